#' Put the trend in a well-conditioned form
#'
#' The engine sees orthogonal trend columns, and a response with their least-squares fit removed.
#' This changes no result, and keeps the digits of data that lie far from zero.
#'
#' @param data List with `h`, `y` and `offset`.
#' @return A list of the columns' `centre`, the `map` to orthogonal columns, the least-squares
#'   coefficients `removed`, and the position of the `intercept`, if any.
#' @noRd
trend_basis <- function(data) {
  h <- data$h
  intercept <- which(colnames(h) == "(Intercept)")
  centre <- if (length(intercept) > 0L) unname(colMeans(h)) else numeric(ncol(h))
  centre[intercept] <- 0
  basis <- list(
    centre = centre, map = diag(ncol(h)), removed = numeric(ncol(h)), intercept = intercept
  )
  if (ncol(h) > length(intercept)) {
    triangle <- qr.R(qr(trend_columns(basis, h), tol = 0))
    basis$map <- backsolve(triangle, diag(ncol(h))) * sqrt(nrow(h))
  }
  columns <- trend_columns(basis, h)
  for (pass in 1:2) { # the second recovers what rounding lost in the first
    rest <- detrended(basis, data, columns)
    basis$removed <- basis$removed + drop(crossprod(columns, rest)) / nrow(h)
  }
  basis
}

trend_columns <- function(basis, h) {
  if (any(basis$centre != 0)) h <- h - rep(basis$centre, each = nrow(h))
  unname(h %*% basis$map)
}

detrended <- function(basis, data, columns) {
  data$y - (data$offset %||% 0) - drop(columns %*% basis$removed)
}

#' The engine's `targets`: the trend's columns and the detrended response
#' @noRd
trend_targets <- function(basis, data) {
  columns <- trend_columns(basis, data$h)
  cbind(columns, detrended(basis, data, columns), deparse.level = 0L)
}

#' The matrix that takes the engine's trend coefficients to the user's
#' @noRd
trend_to_user <- function(basis) {
  map <- basis$map
  map[basis$intercept, ] <- map[basis$intercept, ] - drop(basis$centre %*% map)
  map
}

#' Which of a model's `targets` are the response, or trend columns that its rows determine
#' @noRd
determined_positions <- function(targets) {
  decomposition <- qr(targets[, -ncol(targets), drop = FALSE])
  c(decomposition$pivot[seq_len(decomposition$rank)], ncol(targets))
}
