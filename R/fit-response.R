# All that the likelihood needs of some rows, beside the mean's latent values: the precision of a
# response, and any part for the zeros. See likelihood-latent.R.

#' The latent values of the user's rows, with `NA` for incomplete ones
#' @param newdata,weights As in `predict()`.
#' @param noise Logical: whether new responses are wanted, and not only their mean.
#' @noRd
response_latent <- function(fit, newdata, want, weights = NULL, noise = FALSE, ...) {
  latent <- predict_latent(fit, newdata, want, ...)
  if (noise || isTRUE(likelihood_of(fit)$scale$moves_mean)) {
    latent$weights <- new_precision(fit, newdata, weights, NROW(latent$mean), noise)
  }
  zero <- fit$sides[["zero"]]
  if (!is.null(zero)) {
    latent$zero <- zero_values(likelihood_of(zero), predict_latent(zero, newdata, "variance"))
  }
  latent
}

#' The precision of one new response at each of the user's `n` rows
#'
#' A training row of weight zero has a mean, but no new response if that weight is a precision.
#' @noRd
new_precision <- function(fit, newdata, weights, n, noise) {
  likelihood <- likelihood_of(fit)
  precision <- rep_len(check_new_weights(weights %||% 1, n), n)
  if (is.null(weights) && is.null(newdata)) {
    rows <- shown_rows(fit)
    precision <- weight_roles(likelihood, rows$y, rows$weights, fit$data$y)$precision
    if (noise) precision[which(rows$weights == 0)] <- NA
  }
  if (likelihood$counts_rows) precision <- rep(1, n)
  precision / response_variances(likelihood, newdata) / (relative_at(fit, newdata) %||% 1)
}

check_new_weights <- function(weights, n) {
  if (!is.numeric(weights) || !length(weights) %in% c(1L, n) || any(weights <= 0, na.rm = TRUE)) {
    reject("weights", "positive, with one value or one for each row", weights)
  }
  weights
}

#' The relative noise variance of each new row of a long table of several responses, or else one
#' @noRd
response_variances <- function(likelihood, newdata) {
  if (is.null(likelihood[["stacked"]]) || is.null(newdata)) {
    return(1)
  }
  likelihood$relative[match(newdata[[likelihood$stacked]], likelihood$labels)]
}

#' The relative variance that a dispersion gives to rows with these `latent` values of its own
#' @noRd
relative_variance <- function(side, latent) {
  pmax(expected_response(likelihood_of(side), latent)$mean, 1e-10)
}

#' The same at the user's rows, or `NULL` if the fit has no dispersion
#'
#' Rows that are added to a normal fit do not join its dispersion, and keep their own variances.
#' @noRd
relative_at <- function(fit, newdata) {
  side <- fit$sides[["dispersion"]]
  if (is.null(side)) {
    return(NULL)
  }
  if (is.null(newdata) && side$n != fit$n) {
    return(shown_rows(fit)$relative)
  }
  relative_variance(side, predict_latent(side, newdata, "variance"))
}

#' Complete the latent values of some of a fit's own `rows`
#' @param latent_of Function of a side, which gives its latent values at those rows.
#' @noRd
with_row_values <- function(fit, latent, rows, latent_of) {
  side <- fit$sides[["dispersion"]]
  if (identical(side$n, fit$n)) rows$relative <- relative_variance(side, latent_of(side))
  latent$weights <- row_roles(fit, rows)$precision
  zero <- fit$sides[["zero"]]
  if (!is.null(zero)) latent$zero <- zero_values(likelihood_of(zero), latent_of(zero))
  latent
}

#' The latent values of a fit's own rows, with no padding
#' @param rows Which of them.
#' @noRd
training_latent <- function(fit, rows = TRUE) {
  data <- function(part) take_data(training_data(part, sample = TRUE), rows)
  own <- function(part) latent_at(part, data(part), "variance")
  with_row_values(fit, own(fit), data(fit), own)
}

#' The latent values of each fitted row given the others, or `NA` if they cannot say
#'
#' Of a row that stands for several observations, one is left out.
#' @noRd
leave_out_latent <- function(fit) {
  part <- modelled_fit(fit)
  data <- training_data(fit)
  found <- leave_out_modelled(part)
  if (part$n < fit$n) {
    others <- predict_encoded(fit, take_data(data, !attr(part, "rows")), "variance")
    found <- Map(among_all_rows, list(part), found, others[names(found)])
    names(found) <- c("mean", "variance")
  }
  with_row_values(fit, found, data, leave_out_modelled)
}

#' Each row's log density given its `latent` value from `leave_out_latent()`
#' @noRd
left_out_density <- function(fit, latent) {
  y <- training_data(fit)$y
  where_known(latent, function(latent, known) {
    predictive_log_density(likelihood_of(fit), y[known], latent)
  })
}

#' How the expected response at the user's rows changes with each of a fit's moves
#' @param latent List from `response_latent()`.
#' @return A list with a vector, or for classes a matrix, for each move.
#' @noRd
response_moves <- function(fit, newdata, latent) {
  likelihood <- likelihood_of(fit)
  moves <- moves_of(fit)
  if (is.null(moves)) {
    return(list())
  }
  likelihood$plug_in <- likelihood$plug_in || likelihood$latents > 1L # which is far quicker
  own <- latent_moves(fit, newdata)
  joined <- Filter(is_side, fit$sides[mean_sides(fit)])
  sides <- lapply(joined, function(side) latent_moves(side, newdata)[[1L]])
  centre <- expected_response(likelihood, latent)$mean
  step <- 1e-5
  lapply(seq_len(ncol(moves$values)), function(k) {
    moved <- latent
    moved$mean <- latent$mean + step * (unlist(lapply(own, function(part) part[, k])) %||% 0)
    if (!is.null(sides$dispersion)) {
      moved$weights <- latent$weights * exp(-step * sides$dispersion[, k])
    }
    if (!is.null(sides$zero)) {
      odds <- list(mean = latent$zero[, 1L] + step * sides$zero[, k], variance = latent$zero[, 2L])
      moved$zero <- zero_values(likelihood_of(joined$zero), odds)
    }
    values <- likelihood$values * exp(step * moves$values[, k])
    (expected_response(revise(likelihood, values = values), moved)$mean - centre) / step
  })
}

#' Each latent value's moves at the user's rows, as a list of matrices or of `NULL`
#' @noRd
latent_moves <- function(fit, newdata) {
  rows <- if (!is.null(fit$moves)) asked_rows(fit, newdata)
  lapply(latent_fits(fit), function(one) {
    found <- encoded_moves(one, rows)
    if (!is.null(found)) fill_rows(found, rows$complete)
  })
}
