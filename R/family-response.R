# From the user's `family` and response to a bound family and rows that it can read.

#' The user's `family` as a `gp_family`, or `NULL` for a normal response
#' @param frame A frame, whose response decides when `family` is `NULL`.
#' @noRd
bind_family <- function(family, frame) {
  blueprint <- frame$blueprint
  type <- blueprint$types[[blueprint$response]]
  labelled <- type$kind %in% c("factor", "ordered")
  levels <- response_levels(type, frame$y)
  family <- if (is.null(family) && labelled) usual_family(type, levels) else as_family(family)
  check_response_kind(family, type, blueprint$response)
  if (!labelled && !has_classes(family)) {
    return(family)
  }
  check_classes(family, levels, frame)
  family$levels <- as.character(levels)
  family$codes <- if (labelled) match(levels, type$levels) else levels
  family$counts_rows <- TRUE
  if (family$name == "multinomial") family$latents <- length(levels)
  family
}

# The classes that have rows, in the order that glm() gives them.
response_levels <- function(type, y) {
  if (is.null(type$levels)) {
    return(if (!is.matrix(y)) sort(unique(y)))
  }
  order <- if (type$kind == "ordered") type$levels else type$declared %||% sort(type$levels)
  order[order %in% type$levels[unique(y)]]
}

usual_family <- function(type, levels) {
  if (length(levels) <= 2L) {
    binomial_family("logit")
  } else if (type$kind == "ordered") {
    family_ordinal()
  } else {
    family_multinomial()
  }
}

is_normal <- function(family) is.null(suppressMessages(as_family(family)))

family_makers <- function() {
  list(
    gaussian = stats::gaussian, binomial = stats::binomial, poisson = stats::poisson,
    Gamma = stats::Gamma, negbin = family_negbin, beta = family_beta, student = family_student,
    ordinal = family_ordinal, multinomial = family_multinomial
  )
}

as_family <- function(family) {
  makers <- family_makers()
  found <- if (is_string(family)) makers[[sub("^family_", "", family)]] %||% family else family
  if (is.function(found)) found <- tryCatch(found(), error = function(error) family)
  if (is.null(found) || inherits(found, "gp_family")) {
    return(found)
  }
  if (!inherits(found, "family") || !is_string(found$family) || !is_string(found$link)) {
    reject("family", paste("a family or one of", enumerate(names(makers), "\"", 20L)), family)
  }
  from_glm_family(found$family, found$link)
}

from_glm_family <- function(name, link) {
  if (name == "Gamma" && link == "inverse") {
    inform("link", "Using the log link. Write `Gamma(\"log\")` to silence this message.")
    link <- "log"
  }
  links <- list(
    gaussian = "identity", binomial = c("logit", "probit", "cloglog"), poisson = "log",
    Gamma = "log"
  )[[name]]
  if (is.null(links)) {
    abort(
      "unsupported", "There is no ", name, " family. For extra spread use `family_negbin()` with ",
      "counts and `family_beta()` with proportions. See `?families`."
    )
  }
  if (!link %in% links) {
    abort(
      "unsupported", "The ", name, " family has no ", link, " link. Use ", enumerate(links), "."
    )
  }
  switch(name,
    binomial = binomial_family(link),
    poisson = poisson_family(),
    Gamma = gamma_family()
  )
}

check_response_kind <- function(family, type, name) {
  binomial <- inherits(family, "family_binomial")
  if (type$kind == "matrix" && !binomial) {
    abort(
      "column", "The response `", name, "` must be one column of numbers, unless it holds ",
      "successes and failures for `family = binomial()`, or normal responses in memory."
    )
  }
  if (type$kind %in% c("factor", "ordered") && !binomial && !has_classes(family)) {
    abort(
      "column", "The response `", name, "` is a factor or text, but the ",
      family$label %||% "normal",
      " family needs numbers. Leave `family` out to fit classes."
    )
  }
}

most_classes <- 100L

check_classes <- function(family, levels, frame) {
  name <- frame$blueprint$response
  if (length(levels) == 1L) refuse_single_class(name, levels)
  if (length(levels) > most_classes) {
    abort(
      "column", "The response `", name, "` has ", format_count(length(levels)), " classes, and ",
      "the most is ", most_classes, ". Merge rare classes, or fit numbers as numbers."
    )
  }
  if (length(levels) > 2L && !has_classes(family)) {
    abort(
      "data", "`", name, "` has ", length(levels), " classes, ", enumerate(levels, "\""),
      ", and `binomial()` takes two. Use `family_multinomial()` or `family_ordinal()`."
    )
  }
  if (family$name == "multinomial" && !is.null(frame$offset)) {
    abort("unsupported", "An offset would move all classes alike. Put the variable in `trend`.")
  }
}

refuse_single_class <- function(name, level) {
  abort(
    "data", "`", name, "` has the single class ", enumerate(level, "\""), " in every row, so ",
    "there is nothing to tell apart."
  )
}

#' Put rows' responses in a family's terms, and refuse those that it cannot give
#' @param data List with an encoded `y`, perhaps `weights`, and the `rows`' numbers for messages.
#' @return The list, with classes counted from zero, and successes as proportions with weights.
#' @noRd
observe_rows <- function(family, data, blueprint) {
  if (is.null(family)) {
    return(data)
  }
  y <- data$y
  refuse <- function(bad, shown, wanted, kind = "data") {
    if (any(bad)) {
      abort(
        kind, "With the ", family$label, " family, `", blueprint$response, "` must be ", wanted,
        ", but is ", enumerate(shown[bad], "", 3L), " in row ", enumerate(data$rows[bad], "", 3L),
        "."
      )
    }
  }
  if (is.matrix(y)) {
    bad <- rowSums(y < 0 | abs(y - round(y)) > 1e-8) > 0
    refuse(bad, paste0("(", y[, 1L], ", ", y[, 2L], ")"), "whole numbers of at least 0")
    data$weights <- rowSums(y) * (data$weights %||% 1)
    data$y <- y[, 1L] / pmax(rowSums(y), 1)
  } else if (!is.null(family$codes)) {
    data$y <- match(y, family$codes) - 1
    labels <- blueprint$types[[blueprint$response]]$levels
    wanted <- paste("one of", enumerate(family$levels, "\""))
    refuse(is.na(data$y), labels[y] %||% y, wanted, "level")
  } else {
    refuse(!valid_response(family, y, data$weights %||% 1), signif(y, 9L), family$wanted)
  }
  data
}

# Rows of weight zero are not fitted, so an impossible response there only has no residual.
observe_frame <- function(family, frame) {
  idle <- frame[["idle"]]
  if (!is.null(family) && any(idle$usable)) {
    frame$idle$y <- tryCatch(
      observe_rows(family, idle, frame$blueprint)$y,
      leangp_error = function(error) rep(NA_real_, length(idle$rows))
    )
  }
  observe_rows(family, frame, frame$blueprint)
}

#' Responses in a family's terms as the user gave them
#' @noRd
decode_response <- function(family, y, blueprint) {
  if (is.null(family$levels)) {
    return(y)
  }
  ordered <- family$name == "ordinal" || blueprint$types[[blueprint$response]]$kind == "ordered"
  factor(
    family$levels[y + 1], family$levels, exclude = if (!anyNA(family$levels)) NA, ordered = ordered
  )
}
