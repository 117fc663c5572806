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
  found
}

#' The same for every latent value, as from `over_latent_fits()`
#' @noRd
latent_at <- function(fit, rows, want, ...) {
  over_latent_fits(fit, function(one) predict_encoded(one, rows, want, ...))
}

#' The same for all the user's rows, with `NA` for incomplete ones
#' @param newdata As in `predict()`.
#' @noRd
predict_latent <- function(fit, newdata, want, ...) {
  if (want == "covariance") {
    n <- if (is.null(newdata)) fit$n else NROW(newdata)
    what <- paste("The joint covariance of", format_count(n), "rows")
    check_memory(3 * as.double(n)^2, what, "`se.fit = TRUE`, or fewer rows", fit$control)
  }
  rows <- asked_rows(fit, newdata)
  over_latent_fits(fit, function(one) {
    found <- predict_encoded(one, rows, want, ...)
    if (all(rows$complete)) found else lapply(found, fill_incomplete, rows$complete)
  })
}

#' The same, plus any side fits (zero part, dispersion) that affect the response's mean
#' @noRd
predict_with_sides <- function(fit, newdata, want, ...) {
  c(predict_latent(fit, newdata, want, ...), sides_at(fit, newdata))
}

sides_at <- function(fit, newdata) {
  side_values(
    fit, function(side) predict_latent(side, newdata, "variance"),
    noise_weights(likelihood_of(fit), fit, newdata, 1)
  )
}

#' The further fields of some rows' latent values
#' @param latent_of Function of a side's fit, which gives its latent values at those rows.
#' @param weights Numeric: the rows' weights from any dispersion. It is evaluated only if needed.
#' @return A list, with perhaps the `zero` part's, from `zero_values()`, and the `weights`.
#' @noRd
side_values <- function(fit, latent_of, weights) {
  sides <- mean_sides(likelihood_of(fit))
  zero <- if ("zero" %in% sides) open_fit(fit$zero$fit)
  c(
    if (!is.null(zero)) list(zero = zero_values(likelihood_of(zero), latent_of(zero))),
    if ("dispersion" %in% sides) list(weights = weights)
  )
}

#' The sides on which the expected response depends
#' @noRd
mean_sides <- function(likelihood) {
  sides <- likelihood$sides
  sides[sides != "dispersion" | isTRUE(scale_of(likelihood)$moves_mean)]
}

#' The latent values of a fit's own rows, with no padding
#' @noRd
training_latent <- function(fit) {
  own <- function(fit) latent_at(fit, training_data(fit), "variance")
  c(own(fit), side_values(fit, own, 1 / fit$dispersion$rows))
}

#' The latent `mean` and `variance` of each fitted row given the others, or `NA` if they cannot say
#'
#' Of a row that stands for several observations, one is left out.
#' @noRd
leave_out_latent <- function(fit) {
  part <- modelled_fit(fit)
  found <- leave_out_modelled(part)
  if (part$n < fit$n) {
    others <- predict_encoded(fit, take_data(training_data(fit), !attr(part, "rows")), "variance")
    found <- Map(among_all_rows, list(part), found, others[names(found)])
    names(found) <- c("mean", "variance")
  }
  c(found, side_values(fit, leave_out_latent, 1 / fit$dispersion$rows))
}

leave_out_modelled <- function(fit) {
  data <- fit$data <- training_data(fit)
  base <- drop(trend_columns(fit$trend, data$h) %*% fit$trend$removed) + (data$offset %||% 0)
  copies <- training_copies(fit)
  over_latent_fits(fit, function(one) {
    found <- with_other_copies(one, leave_out_rows(one), copies)
    variance <- replace(pmax(found$variance, 0), is.na(found$mean), NA)
    list(mean = replace(found$mean + base, is.na(found$mean), NA), variance = variance)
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
  rest <- 1 - whole$variance / regression_noise(likelihood_of(fit), data$weights)
  rest[rest < 1e-9] <- NA
  y <- detrended(fit$trend, working_data(likelihood_of(fit), data), h)
  found$mean[rows] <- y - (y - whole$mean) / rest
  found$variance[rows] <- whole$variance / rest
  found
}

#' Each row's log density given its `latent` value from `leave_out_latent()`
#' @noRd
left_out_density <- function(fit, latent) {
  data <- training_data(fit)
  likelihood <- likelihood_of(fit)
  weights <- single_weights(likelihood, data$weights, training_copies(fit))
  where_known(latent, function(latent, known) {
    predictive_log_density(likelihood, data$y[known], weights[known], latent)
  })
}

#' The weights of new observations, adjusted for any noise variance that differs between rows
#' @noRd
new_weights <- function(fit, newdata, weights, n) {
  own <- if (is.null(weights) && is.null(newdata)) training_data(fit)$weights
  if (!is.null(own)) {
    return(pad_rows(fit, replace(own, own == 0, NA)))
  }
  noise_weights(likelihood_of(fit), fit, newdata, check_new_weights(weights %||% 1, n))
}

check_new_weights <- function(weights, n) {
  if (!is.numeric(weights) || !length(weights) %in% c(1L, n) || any(weights <= 0, na.rm = TRUE)) {
    reject("weights", "positive, with one value or one for each row", weights)
  }
  weights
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
