# `predict()` for the quantiles of new responses, and their chances of exceeding some times.

#' @param at Numeric or `NULL`: the user's `p` or `times`.
#' @param doubts Logical: whether their uncertainty is wanted.
#' @return A list as for `predicted_values()`.
#' @noRd
distribution_values <- function(fit, newdata, type, at, weights, doubts, ...) {
  likelihood <- likelihood_of(fit)
  if (has_classes(likelihood)) abort("unsupported", "Classes are predicted only by probabilities.")
  at <- in_response_unit(at, fit$blueprint, "times")
  if (type == "quantile") at <- vapply(at %||% c(0.1, 0.5, 0.9), check_probability, 0, "p")
  if (!is.numeric(at) || length(at) == 0L || !all(is.finite(at))) {
    reject(if (type == "quantile") "p" else "times", "one or more finite numbers", at)
  }
  asked <- read_rows(fit, newdata, "variance", weights, noise = TRUE, ...)
  df <- if (doubts) row_df(fit, newdata) %||% likelihood$interval_df
  found <- lapply(stats::setNames(nm = at), function(value) {
    quantity <- distribution_quantity(type, value)
    mean <- quantity_at(likelihood, asked$latent, quantity)
    c(list(mean = mean), if (doubts) distribution_doubts(asked, type, quantity, value, mean, df))
  })
  gather <- function(part) {
    columns <- lapply(found, part)
    if (length(columns) == 1L) columns[[1L]] else do.call(cbind, columns)
  }
  list(
    mean = gather(function(one) one$mean), sd = gather(function(one) one$sd),
    quantile = function(level) gather(function(one) one$quantile(level))
  )
}

distribution_quantity <- function(type, value) {
  answer <- if (type == "quantile") predictive_quantile else exceedance
  function(likelihood, latent) {
    if (length(latent$mean) > 0L) answer(likelihood, value, latent) else numeric()
  }
}

#' The `sd` of a true quantile or chance, and its confidence limits as `quantile()`
#'
#' A quantile may be a step function. It rises with the chance of exceeding it, which is smooth.
#' @param estimate Numeric: the prediction, which the limits are to enclose.
#' @noRd
distribution_doubts <- function(asked, type, quantity, value, estimate, df) {
  likelihood <- likelihood_of(asked$fit)
  known <- at_known_values(quantity)
  if (type == "quantile") value <- stats::na.omit(quantity_at(likelihood, asked$latent, known))
  chance <- at_known_values(distribution_quantity("survival", value))
  path <- latent_path(asked, linearise(asked, chance))
  at <- function(count) quantity_at(likelihood, path(count), known)
  if (type == "survival" && !likelihood$plug_in) { # a slope overstates the doubt about a chance
    counts <- stats::qnorm(stats::ppoints(20L))
    chances <- do.call(cbind, lapply(counts / sqrt(mean(counts^2)), at))
    sd <- sqrt(rowMeans((chances - rowMeans(chances))^2))
  } else {
    reach <- if (type == "quantile" && likelihood$discrete) 2 else 0.1
    sd <- abs(at(reach) - at(-reach)) / (2 * reach)
  }
  list(
    sd = if (type == "survival") pmin(sd, 0.5) else sd,
    quantile = function(level) (if (level < 0.5) pmin else pmax)(at(stats::qt(level, df)), estimate)
  )
}
