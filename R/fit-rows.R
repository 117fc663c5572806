#' A fit's model with its rows, ready for the core: under a family, with its pseudo-responses
#' @noRd
training_model <- function(fit) pseudo_model(observed_model(fit), fit[["latent"]])

observed_model <- function(fit) {
  data <- training_data(fit)
  model <- c(fit_model(fit), family_rows(fit$model$family, data, fit$trend))
  model <- merge_sites(model, checked_sites(model$sites, nrow(data$x)))
  if (is.null(model$subset)) model else model_rows(model, checked_rows(model$subset, nrow(data$x)))
}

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
  if (!whole) abort("damaged", "The fit is damaged in `data`. Fit it again.")
  data
}

checked_rows <- function(rows, n) {
  if (!is.integer(rows) || anyNA(rows) || any(rows < 1L | rows > n)) {
    abort("damaged", "The fit is damaged: it names rows that it does not have.")
  }
  rows
}

checked_sites <- function(sites, n) {
  if (!is.null(sites) && (length(sites) != n || is.unsorted(unique(checked_rows(sites, n))))) {
    abort("damaged", "The fit is damaged in `sites`. Fit it again.")
  }
  sites
}

#' A fit's model without rows, for predictions that need only the posterior
#' @noRd
global_model <- function(fit) {
  model <- fit_model(fit)
  model$x <- matrix(0, 0L, length(fit$scales$inputs))
  model$targets <- matrix(0, 0L, length(fit$trend$centre) + 1L)
  model
}

#' Spread the complete rows' values over all rows, with `NA` between
#' @noRd
fill_rows <- function(values, complete) {
  if (all(complete)) values else take_rows(values, replace(cumsum(complete), !complete, NA))
}

#' As `fill_rows()`, where a matrix is a covariance, whose columns are spread too
#' @noRd
fill_incomplete <- function(values, complete) {
  values <- fill_rows(values, complete)
  if (is.matrix(values) && !all(complete)) t(fill_rows(t(values), complete)) else values
}

#' The noise variance of observations with these weights
#' @noRd
fit_noise <- function(fit, weights) row_noise(c(fit$model, list(weights = weights)))
