# Between the user's response and the numbers that a likelihood reads.

is_labelled <- function(type) type$kind %in% c("factor", "ordered")

#' @export
bind_likelihood.gp_family <- function(likelihood, frame) {
  refuse_matrix(frame$blueprint)
  if (is_labelled(response_type(frame$blueprint))) {
    abort(
      "column", "The response `", frame$blueprint$response, "` is a factor or text, but the ",
      likelihood$label, " family needs numbers. Leave `family` out to fit classes."
    )
  }
  likelihood
}

refuse_matrix <- function(blueprint) {
  if (response_type(blueprint)$kind == "matrix") {
    abort(
      "column", "The response `", blueprint$response, "` must be one column of numbers, unless ",
      "it holds successes and failures for `family = binomial()`, or normal responses in memory."
    )
  }
}

#' Give a likelihood the classes of a frame's response
#' @noRd
with_classes <- function(likelihood, frame) {
  refuse_matrix(frame$blueprint)
  name <- frame$blueprint$response
  type <- response_type(frame$blueprint)
  levels <- response_levels(type, frame$y)
  if (length(levels) == 1L) refuse_single_class(name, levels)
  if (length(levels) > most_classes) {
    abort(
      "column", "The response `", name, "` has ", format_count(length(levels)), " classes, and ",
      "the most is ", most_classes, ". Merge rare classes, or fit the response as numeric."
    )
  }
  codes <- if (is_labelled(type)) match(levels, type$levels) else levels
  revise(likelihood, levels = as.character(levels), codes = codes, counts_rows = TRUE)
}

most_classes <- 100L

# The classes that have rows, in the order that glm() gives them.
response_levels <- function(type, y) {
  if (is.null(type$levels)) {
    return(sort(unique(y)))
  }
  order <- if (type$kind == "ordered") type$levels else type$declared %||% sort(type$levels)
  order[order %in% type$levels[unique(y)]]
}

refuse_single_class <- function(name, level) {
  abort(
    "data", "`", name, "` has the single class ", enumerate(level, "\""), " in every row, so ",
    "there is nothing to tell apart."
  )
}

#' Put rows' responses in a likelihood's terms, and refuse those that it cannot give
#' @param data List with an encoded `y`, perhaps `weights`, and the `rows`' numbers for messages.
#' @return The list, with classes counted from zero, and successes as proportions whose weights
#'   are their trials, as `weight_roles()` describes.
#' @noRd
observe_rows <- function(likelihood, data, blueprint) {
  y <- data$y
  refuse <- function(bad, shown, wanted, kind = "data") {
    if (any(bad)) {
      abort(
        kind, "With the ", likelihood$label, " family, `", blueprint$response, "` must be ", wanted,
        ", but is ", enumerate(shown[bad], "", 3L), " in row ", enumerate(data$rows[bad], "", 3L),
        "."
      )
    }
  }
  if (is.matrix(y)) {
    bad <- rowSums(y < 0 | abs(y - round(y)) > 1e-8) > 0
    refuse(bad, paste0("(", y[, 1L], ", ", y[, 2L], ")"), "whole numbers of at least 0")
    trials <- rowSums(y)
    data$y <- with_marks(y[, 1L] / pmax(trials, 1), cbind(trials))
    data$weights <- trials * (data$weights %||% 1)
  } else if (!is.null(likelihood$codes)) {
    data$y <- match(y, likelihood$codes) - 1
    labels <- response_type(blueprint)$levels
    wanted <- paste("one of", enumerate(likelihood$levels, "\""))
    refuse(is.na(data$y), labels[y] %||% y, wanted, "level")
  } else {
    valid <- valid_response(likelihood, y, data$weights %||% 1)
    if (likelihood$zeros != "none") valid <- valid | y == 0
    refuse(!valid, signif(y, 9L), likelihood$wanted)
  }
  data
}

# Rows of weight zero are not fitted, so an impossible response there only has no residual.
observe_frame <- function(likelihood, frame) {
  idle <- frame[["idle"]]
  if (any(idle$usable)) {
    frame$idle$y <- tryCatch(
      observe_rows(likelihood, idle, frame$blueprint)$y,
      leangp_error = function(error) rep(NA_real_, length(idle$rows))
    )
  }
  observe_rows(likelihood, frame, frame$blueprint)
}

#' Responses in a likelihood's terms as the user gave them
#' @noRd
decode_response <- function(likelihood, y, blueprint, levels = likelihood$levels) {
  if (is.null(levels)) {
    return(y)
  }
  ordered <- inherits(likelihood, "family_ordinal") || response_type(blueprint)$kind == "ordered"
  factor(levels[y + 1], levels, exclude = if (!anyNA(levels)) NA, ordered = ordered)
}

#' The same for responses that were observed, and so may be censored
#' @noRd
decode_observed <- function(likelihood, y, blueprint) {
  if (is_censored(blueprint)) as_surv(y) else decode_response(likelihood, unmarked(y), blueprint)
}

likeliest_class <- function(likelihood, expected, blueprint) {
  plain <- if (response_type(blueprint)$kind == "logical") c("FALSE", "TRUE") else c("0", "1")
  likeliest <- max.col(class_shares(likelihood, expected), "first") - 1
  decode_response(likelihood, likeliest, blueprint, likelihood$levels %||% plain)
}
