# The rows by which checks judge a fit, each predicted without its own response.

#' A sample of a fit's rows, in which a row with a frequency weight appears that many times
#' @return A list of their `index` among the fit's rows, `y`, and their left-out `latent` values.
#'   It is `NULL` if the errors could say nothing: with classes or a quasi family, with fewer than
#'   ten rows, or if the trend fits exactly.
#' @noRd
left_out_sample <- function(fit, folds = FALSE) {
  likelihood <- likelihood_of(fit)
  data <- fit$data
  classes <- has_classes(likelihood) || is_binary(likelihood, data)
  if (fit$scales$flat || likelihood$quasi || classes) {
    return(NULL)
  }
  whole <- folds || holds_rows(fit) && fit$n <= if (has_own_marginals(fit)) 1000L else 5000L
  index <- sample_copies(training_copies(fit), if (folds) 1e4 else if (whole) 5000L else 1000L)
  modelled <- which(modelled_rows(likelihood, data$y) %||% rep(TRUE, length(data$y)))
  if (!whole) index <- index[!index %in% modelled[fit$model$placement$subset]]
  if (length(index) < 10L) {
    return(NULL)
  }
  leave_out <- if (folds) held_out_latent else leave_out_latent
  latent <- if (whole) latent_rows(leave_out(fit), index) else leave_out_few(fit, index)
  known <- is.finite(latent$mean + latent$variance) & is_known(latent)
  index <- index[known]
  latent <- latent_rows(latent, known)
  if (length(index) >= 10L) list(index = index, y = data$y[index], latent = latent)
}

#' Each left-out response's place in its predictive distribution, as a standard normal value
#' @noRd
left_out_errors <- function(likelihood, left) {
  if (!is.null(left)) {
    errors <- with_seed(1L, quantile_residuals(likelihood, left$y, left$latent))
    clamp(replace(errors, is.na(errors), 0), -1e6, 1e6) # a fit without noise can have an sd of zero
  }
}

# With responses of only 0 and 1, a binomial's weights can only be repeated rows.
is_binary <- function(likelihood, data) {
  is_classifier(likelihood) && all(data$y == 0 | data$y == 1)
}

# Whether the prediction at a training row depends strongly on that row's response. Through inducing
# points alone it barely does.
uses_own_row <- function(fit) {
  placement <- fit$model$placement
  placement$scheme %in% c("blocks", "neighbours") && is.null(placement$subset)
}

# Under a family, such a fit stores each row's latent marginal, which is enough to leave it out.
has_own_marginals <- function(fit) !is.null(fit$latent$mean) && uses_own_row(fit)

#' Leave out a few rows of a large fit, by removing each row's contribution to its own prediction
#' @noRd
leave_out_few <- function(fit, index) {
  part <- modelled_fit(fit)
  places <- among_all_rows(part, seq_len(nrow(part$data$x)))[index]
  own <- !is.na(places)
  found <- lapply(leave_out_few_modelled(part, places[own])[c("mean", "variance")], fill_rows, own)
  if (!all(own)) {
    others <- predict_encoded(fit, take_data(fit$data, index[!own]), "variance")
    found <- Map(replace, found, list(!own), others[names(found)])
  }
  with_row_values(fit, found, take_data(fit$data, index), function(side) {
    leave_out_few_modelled(revise(side, data = training_data(side)), index)
  })
}

leave_out_few_modelled <- function(fit, index) {
  rows <- take_data(fit$data, index)
  if (has_own_marginals(fit)) {
    own <- lapply(fit$latent[c("mean", "variance", "precision", "pull")], `[`, index)
    copies <- pmax(training_copies(fit)[index], 1)
    variance <- own$variance / pmax(1 - own$precision * own$variance / copies, 1e-12)
    base <- drop(trend_columns(fit$trend, rows$h) %*% fit$trend$removed) + (rows$offset %||% 0)
    mean <- base + own$mean - variance * (own$pull - own$precision * own$mean) / copies
    return(list(mean = mean, variance = variance))
  }
  # The means from conjugate gradients are not consistent with the approximate variances.
  if (!is.null(fit$approx[["nearby"]])) fit <- nearby_fit(fit)
  if (!uses_own_row(fit)) {
    return(predict_encoded(fit, rows, "variance"))
  }
  found <- predict_encoded(uncalibrated(fit), rows, "variance")
  rest <- 1 - found$variance / regression_noise(likelihood_of(fit), rows)
  rest[rest < 1e-6] <- NA
  y <- working_data(likelihood_of(fit), rows)$y
  calibrated(list(mean = y - (y - found$mean) / rest, variance = found$variance / rest), fit)
}

#' The left-out errors on the scale that the fit itself assumes, without the calibration's shape
#' @noRd
unshaped_errors <- function(evidence) {
  fit <- evidence$fit
  left <- evidence$left
  if (!has_shape(fit) || is.null(left)) {
    return(evidence$errors)
  }
  factor <- noise_factor(fit, take_data(evidence$data, left$index), left$latent)
  left$latent$weights <- left$latent$weights * factor / variance_factor(fit)
  left_out_errors(evidence$likelihood, left)
}
