gamma_family <- function() new_family("gamma", "Gamma", "log", "positive", counts_rows = FALSE)

#' @export
valid_response.family_gamma <- function(likelihood, y, weights) y > 0

# The logarithm has a long lower tail when the shape is small.
#' @export
working_response.family_gamma <- function(likelihood, y, weights) log(y + stats::median(y) / 20)

#' @export
own_parameters.family_gamma <- function(likelihood, y, weights, scales) {
  family_parameter("shape", NULL, 5 / scales$noise^2, 1e-3 / mean(weights), 1e8 / mean(weights))
}

#' @export
expected_density.family_gamma <- function(likelihood, y, weights, mean, variance) {
  shape <- likelihood$values * weights
  error <- log(y) - mean
  ratio <- bounded_exp(error + variance / 2)
  misfit <- shape * (error - ratio + 1)
  list(
    value = stats::dgamma(1, shape, shape, log = TRUE) + misfit - log(y),
    slope = shape * (ratio - 1), precision = shape * ratio,
    gradient = sum(shape * (log(shape) - digamma(shape)) + misfit)
  )
}

#' @export
response_given.family_gamma <- function(likelihood, link, weights) {
  shape <- likelihood$values * weights
  scale <- exp(link) / shape
  list(
    variance = shape * scale^2, cdf = function(y) stats::pgamma(y / scale, shape),
    quantile = function(level) scale * stats::qgamma(level, shape)
  )
}

#' @export
conventions.family_gamma <- function(likelihood) {
  scale <- 1 / sqrt(likelihood$values)
  revise(NextMethod(), sigma = scale, residual_scale = scale, stats_family = stats::Gamma("log"))
}

#' @export
scale_of.family_gamma <- function(likelihood) new_scale("shape", 1)
