# The training rows that a fit keeps, and how they line up with the user's.

#' A fit's rows
#' @param sample Logical: whether the few rows that a fit to shards keeps will do.
#' @noRd
training_data <- function(fit, sample = FALSE) {
  if (!sample && !holds_rows(fit)) {
    abort("unsupported", "This needs the training rows, which a fit to shards does not hold.")
  }
  data <- if (is.null(fit$data$added)) fit$data else join_added_rows(fit$data)
  whole <- is.matrix(data$x) && is.matrix(data$h) && is.numeric(data$y) &&
    all(c(nrow(data$h), length(data$y)) == nrow(data$x)) && ncol(data$h) == length(fit$trend$centre)
  check_whole(data = whole)
  data
}

#' A data frame of the raw variables for a fit's training rows, which `predict()` accepts
#' @noRd
training_variables <- function(fit) {
  decode_variables(fit$blueprint, training_data(fit, sample = TRUE))
}

#' The same, with the variables that only its sides use
#' @noRd
whole_variables <- function(fit) {
  table <- training_variables(fit)
  for (side in Filter(function(side) side$n == fit$n, fit$sides)) {
    others <- training_variables(side)
    table[names(others)] <- others
  }
  table
}

# The rows wait in a list, so that the cost does not grow with those already there.
append_rows <- function(fit, new) {
  data <- fit$data
  before <- sum(fit$n, length(data$na_action), length(data[["idle"]]$places))
  fit$n <- fit$n + length(new$y)
  if (!holds_rows(fit)) {
    fit$shards$jacobian <- c(fit$shards$jacobian, log_jacobian(likelihood_of(fit), new$y))
    return(fit)
  }
  new$labels <- new$rows <- data$n_given + which(new$usable)
  if (inherits(data$na_action, "exclude")) {
    data$na_action <- structure(c(data$na_action, before + which(!new$usable)), class = "exclude")
    new$labels <- data$n_given + seq_along(new$usable)
  }
  data$n_given <- data$n_given + length(new$usable)
  data$added <- c(data$added, list(new[!names(new) %in% c("usable", "sides")]))
  revise(fit, data = data)
}

join_added_rows <- function(data) {
  parts <- c(list(data), data$added)
  data[data_fields] <- lapply(data_fields, join_field, parts = parts)
  if (!is.null(data$weights)) {
    data$weights <- unlist(lapply(parts, function(part) part$weights %||% rep(1, length(part$y))))
  }
  if (!is.null(data[["labels"]])) data$labels <- join_field(parts, "labels")
  variables <- lapply(parts, `[[`, "variables")
  for (name in names(data$variables)) data$variables[[name]] <- join_field(variables, name)
  data[names(data) != "added"]
}

#' Join a fit's rows, for an approximation that must solve them all again
#' @noRd
with_all_rows <- function(fit) {
  fit$data <- training_data(fit)
  if (!is.null(fit$model$placement$merged)) {
    fit$model <- placing(fit$model, merged = find_repeats(fit$data$x))
  }
  inform(
    "refit", "Solving all ", format_count(fit$n), " rows again: ", fit$approx$label,
    " has no cheaper update."
  )
  fit
}

#' The rows that a fit gives values for when there is no `newdata`
#' @return A list: which are `complete`, and for those `x`, `h`, `offset` and `variables`; and for
#'   all of them `y`, and any `weights` and `relative` variances.
#' @noRd
shown_rows <- function(fit) {
  data <- training_data(fit)
  idle <- data[["idle"]]
  own <- pad_rows(
    fit, seq_along(data$y), length(data$y) + replace(cumsum(idle$usable), !idle$usable, NA)
  )
  if (any(idle$usable)) {
    idle$weights <- numeric(length(idle$rows))
    if (!is.null(data[["relative"]])) idle$relative <- idle$weights + 1
    fields <- setdiff(data_fields, "rows")
    data[fields] <- lapply(fields, join_field, parts = list(data, idle))
    data$variables <- Map(function(...) bind_rows(list(...)), data$variables, idle$variables)
  }
  complete <- !is.na(own)
  rows <- data[c("x", "h", "offset")]
  variables <- data$variables
  if (!is.null(idle)) {
    rows <- lapply(rows, take_rows, own[complete])
    variables <- lapply(variables, take_rows, own[complete])
  }
  c(rows, list(
    variables = variables, y = data$y[own], weights = data$weights[own],
    relative = data[["relative"]][own], complete = complete
  ))
}

#' Pad values for the training rows, for those of weight zero and as `na.exclude` asks
#' @param idle Values for the rows of weight zero.
#' @noRd
pad_rows <- function(fit, values, idle = NA) {
  places <- fit$data[["idle"]]$places
  if (!is.null(places)) {
    fitted <- !seq_len(NROW(values) + length(places)) %in% places
    values <- take_rows(values, replace(cumsum(fitted), places, NA))
    if (!is.matrix(values)) values[places] <- idle
  }
  stats::napredict(fit$data$na_action, values)
}

#' Name padded values after the data's rows, as lm() does
#' @noRd
name_rows <- function(fit, values) {
  data <- training_data(fit)
  labels <- as.character(data[["labels"]] %||% pad_rows(fit, data$rows))
  if (is.matrix(values)) `rownames<-`(values, labels) else stats::setNames(values, labels)
}

#' The encoded rows of `newdata`, or a fit's own if it is `NULL`
#' @noRd
asked_rows <- function(fit, newdata) {
  if (!is.null(newdata)) {
    return(encode_new(fit$blueprint, newdata))
  }
  rows <- shown_rows(fit)
  revise(rows, x = without_levels(fit$blueprint, rows$x))
}

#' How many observations each of a fit's rows stands for
#' @noRd
training_copies <- function(fit) {
  data <- training_data(fit, sample = TRUE)
  row_roles(fit, data)$copies
}

#' `weight_roles()` for some of a fit's rows or for new ones, with any dispersion in the `precision`
#' @noRd
row_roles <- function(fit, rows) {
  roles <- weight_roles(likelihood_of(fit), rows$y, rows$weights, fit$data$y)
  relative <- (rows[["relative"]] %||% 1) * grown_variance(likelihood_of(fit), rows$x)
  revise(roles, precision = roles$precision / relative)
}

#' Choose among a fit's rows as if each were repeated once for each observation that it stands for
#' @param choose Function of the number of repeated rows, which returns some of their numbers.
#' @return The numbers of the fit's own rows.
#' @noRd
among_copies <- function(fit, choose) {
  copies <- training_copies(fit)
  if (any(copies != round(copies))) copies <- copies / mean(copies)
  ends <- cumsum(copies)
  findInterval(choose(round(ends[[length(ends)]])) - 0.5, ends) + 1L
}

#' A fit with only the rows that its own latent function explains
#'
#' It lacks a hurdle's zeros, and then the attribute `"rows"` says which rows it has.
#' @noRd
modelled_fit <- function(fit) {
  data <- if (likelihood_of(fit)$zeros == "hurdle") training_data(fit)
  rows <- data$y > 0
  if (all(rows)) {
    return(fit)
  }
  fit$sides$zero <- NULL
  structure(revise(fit, data = frame_rows(data, rows), n = sum(rows)), rows = rows)
}

#' Spread values for the rows of a `modelled_fit()` over all rows
#' @noRd
among_all_rows <- function(fit, values, others = NA) {
  rows <- attr(fit, "rows") %||% TRUE
  values <- fill_rows(values, rows)
  values[!rows] <- others
  values
}

#' A normal fit's rows as the engine saw them, after any transformation of the response
#' @noRd
regression_data <- function(fit, sample = FALSE) {
  working_data(likelihood_of(fit), training_data(modelled_fit(fit), sample))
}
