#' @rdname families
#' @export
family_beta <- function(precision = NULL) {
  new_likelihood(
    "beta", "beta", "logit", "strictly between 0 and 1",
    precision = if (!is.null(precision)) check_positive(precision),
    scale = new_scale("precision", 1)
  )
}

#' @export
valid_response.family_beta <- function(likelihood, y, weights) y > 0 & y < 1

#' @export
working_response.family_beta <- function(likelihood, y, weights) {
  stats::qlogis(clamp(y, stats::median(y) / 50, 1 - stats::median(1 - y) / 50))
}

#' @export
own_parameters.family_beta <- function(likelihood, y, weights, scales) {
  if (max(y) < 1e-40) abort("data", "The proportions are too near zero. Use `Gamma()`.")
  usual <- 4 / (scales$response^2 * mean(y) * (1 - mean(y)))
  family_parameter("precision", likelihood$precision, usual, 1e-2, 1e8)
}

#' @export
response_given.family_beta <- function(likelihood, link, weights) {
  total <- scaled_value(likelihood, weights)
  link <- clamp(link, -100, 100)
  a <- total * stats::plogis(link)
  b <- total * stats::plogis(-link)
  list(
    variance = a * b / total^2 / (1 + total),
    cdf = function(y) stats::pbeta(y, a, b),
    # qbeta() warns that it lacks full precision within rounding of 0 or 1.
    quantile = function(level) suppressWarnings(stats::qbeta(level, a, b)),
    draw = function() stats::rbeta(length(a), a, b)
  )
}
