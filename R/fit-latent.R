# A fit's latent values at encoded rows. Every verb is built on these and on the likelihood.

#' One latent function's `mean`, and its `variance` and `covariance` if wanted
#' @param rows List of `x`, `h` and `offset`, for complete rows.
#' @param want String: "mean", "variance" or "covariance".
#' @param ... Passed to `predict_approx()`.
#' @noRd
predict_encoded <- function(fit, rows, want, ...) {
  h <- trend_columns(fit$trend, rows$h)
  found <- predict_approx(fit$approx, fit, rows$x, h, want, ...)
  found$mean <- found$mean + drop(h %*% fit$trend$removed) + (rows$offset %||% 0)
  if (want == "covariance") found$variance <- diag(found$covariance)
  if (anyNA(found$mean) || anyNA(found$variance)) {
    abort(
      "damaged", "Some predictions are not numbers: the fit is damaged, or the inputs overflow."
    )
  }
  calibrated(found, fit)
}

#' `predict_encoded()` for every latent value, as from `over_latent_fits()`
#' @noRd
latent_at <- function(fit, rows, want, ...) {
  found <- over_latent_fits(fit, function(one) predict_encoded(one, rows, want, ...))
  if (want != "mean") found$between <- new_level_variance(fit, rows$x)
  found
}

#' The prior variance of each row's effects for levels that are new, if its mean could be capped
#' @noRd
new_level_variance <- function(fit, x) {
  capped <- likelihood_of(fit)$link %in% c("log", "Box-Cox")
  effects <- if (capped) kernel_effects(fit$model$spec$kernel)
  add_all(lapply(effects, function(term) {
    seen <- apply(training_data(fit, sample = TRUE)$x[, term$groups, drop = FALSE], 2L, max)
    new <- colSums(t(x[, term$groups, drop = FALSE]) > seen) > 0
    new * rowSums((effect_multipliers(term, x) %*% effect_root(term))^2)
  }))
}

#' One latent function's moves at encoded rows, as from `summary_moves()`
#' @noRd
encoded_moves <- function(fit, rows) {
  summary_moves(fit, function(moved) predict_encoded(moved, rows, "mean")$mean)
}

#' `latent_at()` for all the user's rows, with `NA` for incomplete ones
#'
#' A covariance includes the fit's moves. The variances, which predictions need, do not.
#' @param newdata As in `predict()`.
#' @noRd
predict_latent <- function(fit, newdata, want, ...) {
  rows <- asked_rows(fit, newdata)
  if (want != "covariance") {
    return(lapply(latent_at(fit, rows, want, ...), fill_rows, rows$complete))
  }
  what <- paste("The joint covariance of", format_count(nrow(rows$x)), "rows")
  check_memory(3 * as.double(nrow(rows$x))^2, what, "`se.fit = TRUE`, or fewer rows", fit$control)
  found <- predict_encoded(before_moves(fit), rows, want, ...)
  moves <- encoded_moves(fit, rows)
  if (!is.null(moves)) found$covariance <- found$covariance + tcrossprod(moves)
  lapply(found, fill_incomplete, rows$complete)
}

leave_out_modelled <- function(fit) {
  data <- fit$data <- training_data(fit)
  base <- drop(trend_columns(fit$trend, data$h) %*% fit$trend$removed) + (data$offset %||% 0)
  copies <- training_copies(fit)
  over_latent_fits(fit, function(one) {
    found <- with_other_copies(one, leave_out_rows(one), copies)
    variance <- replace(pmax(found$variance, 0), is.na(found$mean), NA)
    mean <- replace(found$mean + base, is.na(found$mean), NA)
    calibrated(list(mean = mean, variance = variance), fit)
  })
}

#' Leave out each row of a fit whose rows may be merged
#'
#' A row that was merged with others cannot be left out by dropping the merged row, so its own
#' contribution is removed from the posterior instead.
#' @return As `leave_out_approx()`.
#' @noRd
leave_out_rows <- function(fit) {
  found <- leave_out_approx(fit$approx, fit)
  merged <- fit$model$placement$merged
  if (is.null(merged)) {
    return(found)
  }
  found <- lapply(found, `[`, merged)
  rows <- which(tabulate(merged)[merged] > 1L)
  data <- take_data(fit$data, rows)
  h <- trend_columns(fit$trend, data$h)
  distinct <- find_repeats(cbind(merged[rows], h)) %||% seq_along(rows)
  first <- lapply(list(x = data$x, h = h), take_rows, !duplicated(distinct))
  whole <- predict_approx(fit$approx, fit, first$x, first$h, "variance")
  whole <- lapply(whole, `[`, distinct)
  rest <- 1 - whole$variance / regression_noise(likelihood_of(fit), data)
  rest[rest < 1e-9] <- NA
  y <- detrended(fit$trend, working_data(likelihood_of(fit), data), h)
  found$mean[rows] <- y - (y - whole$mean) / rest
  found$variance[rows] <- whole$variance / rest
  found
}

#' Convert predictions that leave out all copies of a row to ones that leave out a single copy
#'
#' Leaving out one of c copies moves a prediction by the share (1 - h) / (c - h) of what leaving out
#' all does, where h is the row's leverage. Leaving out all raises the variance by h^2 / (1 - h)
#' times the pseudo-response's, which gives h.
#' @param found List as from `leave_out_approx()`.
#' @noRd
with_other_copies <- function(fit, found, copies) {
  fitted <- fitted_rows(fit)
  several <- which(copies[fitted] > 1)
  if (length(several) == 0L) {
    return(found)
  }
  rows <- fitted[several]
  data <- take_data(fit$data, rows)
  whole <- predict_approx(fit$approx, fit, data$x, trend_columns(fit$trend, data$h), "variance")
  rise <- (found$variance[rows] - whole$variance) * fit$latent$precision[several, fit$latent$column]
  leverage <- 2 / (1 + sqrt(1 + 4 / pmax(rise, 0)))
  share <- (1 - leverage) / (copies[rows] - leverage)
  between <- function(out, kept) replace(out, rows, kept + share * (out[rows] - kept))
  Map(between, found, whole[names(found)])
}

#' Some rows' `x` and `h`, and then the first row with a step of a usual size in each of the trend's
#' orthogonal columns
#' @noRd
with_trend_steps <- function(fit, rows) {
  p <- ncol(rows$h)
  own <- seq_len(nrow(rows$x))
  rows <- take_data(rows[c("x", "h")], c(own, rep(1L, p)))
  if (p > 0L) rows$h[-own, ] <- rows$h[-own, ] + backsolve(fit$trend$map, diag(p))
  rows
}
