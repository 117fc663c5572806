#' @rdname families
#' @export
family_beta <- function(precision = NULL) {
  new_family(
    "beta", "beta", "logit", "strictly between 0 and 1",
    precision = if (!is.null(precision)) check_positive(precision)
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

beta_shapes <- function(total, link) {
  link <- clamp(link, -100, 100)
  list(a = total * stats::plogis(link), b = total * stats::plogis(-link))
}

#' @export
expected_density.family_beta <- function(likelihood, y, weights, mean, variance) {
  total <- rep_len(scaled_value(likelihood, weights), length(y))
  common <- total * digamma(total)
  copies <- weight_roles(likelihood, weights)$copies
  integrated_density(mean, variance, function(rows, link) {
    at <- beta_shapes(total[rows], link)
    by_a <- log(y[rows]) - digamma(at$a)
    by_b <- log1p(-y[rows]) - digamma(at$b)
    copies[rows] * cbind(
      stats::dbeta(y[rows], at$a, at$b, log = TRUE), (by_a - by_b) * at$a * at$b / total[rows],
      at$a * by_a + at$b * by_b + common[rows]
    )
  })
}

#' @export
response_given.family_beta <- function(likelihood, link, weights) {
  total <- scaled_value(likelihood, weights)
  at <- beta_shapes(total, link)
  list(
    variance = at$a * at$b / total^2 / (1 + total) / weight_roles(likelihood, weights)$copies,
    cdf = function(y) stats::pbeta(y, at$a, at$b),
    # qbeta() warns that it lacks full precision within rounding of 0 or 1.
    quantile = function(level) suppressWarnings(stats::qbeta(level, at$a, at$b))
  )
}

#' @export
scale_of.family_beta <- function(likelihood) new_scale("precision", 1)
