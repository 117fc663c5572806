# All that the likelihood needs of some rows, beside the mean's latent values: the precision of a
# response, and any part for the zeros. See likelihood-latent.R.

#' Read the user's rows, and predict each latent function that bears on them
#' @param newdata,weights As in `predict()`.
#' @param want String: "mean" or "variance", for the mean's latent function.
#' @param noise Logical: whether new responses are wanted, and not only their mean.
#' @param sides Character: the sides that are needed.
#' @return A list: the `fit`; the rows' `latent` values, with `NA` for incomplete rows; and the
#'   `parts`, "main" and those sides, each with its `fit`, its encoded `rows` and their `variance`.
#' @noRd
read_rows <- function(fit, newdata, want, weights = NULL, noise = FALSE, ...,
                      sides = if (noise) names(fit$sides) else mean_sides(fit)) {
  weighs <- noise || "dispersion" %in% sides || isTRUE(likelihood_of(fit)$scale$moves_mean)
  if (is.null(newdata) && has_stale_dispersion(fit)) sides <- setdiff(sides, "dispersion")
  parts <- c(
    list(main = read_part(fit, newdata, want, ...)),
    lapply(fit$sides[sides], read_part, newdata, "variance")
  )
  latent <- only_fields(parts$main, latent_fields)
  if (weighs) {
    latent$weights <- new_precision(fit, newdata, weights, NROW(latent$mean), noise) /
      rows_noise(fit, parts$main$rows, latent)
  }
  list(fit = fit, latent = with_side_values(fit, latent, parts[-1L]), parts = parts)
}

#' What growth and calibration multiply the noise variance by, at some of the user's `rows`
#' @param latent Their latent values, if those are at hand. `rows` is evaluated only if needed.
#' @noRd
rows_noise <- function(fit, rows, latent = NULL) {
  own <- function() {
    known <- !is.null(latent[["variance"]])
    if (known) latent_rows(latent, rows$complete) else predict_encoded(fit, rows, "variance")
  }
  factor <- grown_variance(likelihood_of(fit), rows$x) * noise_factor(fit, rows, own())
  if (length(factor) == 1L) factor else fill_rows(factor, rows$complete)
}

read_part <- function(fit, newdata, want, ...) {
  rows <- asked_rows(fit, newdata)
  check_estimable(fit, rows)
  found <- lapply(latent_at(fit, rows, want, ...), fill_rows, rows$complete)
  c(found, list(fit = fit, rows = rows))
}

# Rows that are added to a normal fit do not join its dispersion, and keep their own variances.
has_stale_dispersion <- function(fit) isTRUE(fit$sides[["dispersion"]]$n != fit$n)

#' Complete some rows' `latent` values with a named list of their sides' own
#' @noRd
with_side_values <- function(fit, latent, sides) {
  zero <- sides[["zero"]]
  dispersion <- sides[["dispersion"]]
  if (!is.null(zero)) latent$zero <- zero_values(likelihood_of(fit$sides$zero), zero)
  if (!is.null(dispersion)) {
    latent$weights <- latent$weights / relative_variance(fit$sides$dispersion, dispersion)
    latent$scatter <- counted_variance(dispersion)
  }
  latent
}

#' The precision of one new response at each of the user's `n` rows, before any side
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
  if (is.null(newdata) && has_stale_dispersion(fit)) {
    precision <- precision / shown_rows(fit)$relative
  }
  precision / response_variances(likelihood, newdata)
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

#' Complete the latent values of some observed `rows`
#' @param latent_of Function of a side and its name, which gives its latent values at those rows.
#' @param fresh Logical: whether the rows are new to the fit.
#' @noRd
with_row_values <- function(fit, latent, rows, latent_of, fresh = FALSE) {
  sides <- fit$sides
  if (!fresh && has_stale_dispersion(fit)) sides$dispersion <- NULL else rows$relative <- NULL
  latent$weights <- row_roles(fit, rows)$precision / noise_factor(fit, rows, latent)
  with_side_values(fit, latent, Map(latent_of, sides, names(sides)))
}

#' The latent values of a fit's own rows, with no padding
#' @param rows Which of them.
#' @noRd
training_latent <- function(fit, rows = TRUE) {
  data <- function(part) take_data(training_data(part, sample = TRUE), rows)
  own <- function(part, ...) latent_at(part, data(part), "variance")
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
  with_row_values(fit, found, data, function(side, name) leave_out_modelled(side))
}

#' Each row's log density given its `latent` value from `leave_out_latent()`
#' @noRd
left_out_density <- function(fit, latent) {
  y <- training_data(fit)$y
  where_known(latent, function(latent, known) {
    predictive_log_density(likelihood_of(fit), y[known], latent)
  })
}
