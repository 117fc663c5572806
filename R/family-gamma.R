gamma_family <- function() {
  new_likelihood(
    "gamma", "Gamma", "log", "positive", counts_rows = FALSE, scale = new_scale("shape", 1)
  )
}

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
response_given.family_gamma <- function(likelihood, link, weights) {
  shape <- scaled_value(likelihood, weights)
  scale <- exp(link) / shape
  list(
    variance = shape * scale^2, cdf = function(y) stats::pgamma(y / scale, shape),
    quantile = function(level) scale * stats::qgamma(level, shape),
    draw = function() scale * stats::rgamma(length(link), shape)
  )
}

#' @export
sigma_of.family_gamma <- function(likelihood) 1 / sqrt(likelihood$values)
