#' @rdname families
#' @export
family_student <- function(df = NULL) {
  new_family(
    "student", "Student", "identity", "a number",
    df = if (!is.null(df)) check_positive(df), counts_rows = FALSE, heavy = TRUE
  )
}

#' @export
valid_response.family_student <- function(likelihood, y, weights) is.finite(y)

# Outliers start at the median, because a fit that started at an outlier would stay near it.
#' @export
working_response.family_student <- function(likelihood, y, weights) {
  usual <- range(usual_values(y))
  replace(y, y < usual[[1L]] | y > usual[[2L]], stats::median(y))
}

#' @export
own_parameters.family_student <- function(likelihood, y, weights, scales) {
  join_parameters(
    family_parameter("scale", NULL, scales$noise / 3, 1e-4 * scales$noise, 100 * scales$noise),
    family_parameter("df", likelihood$df, 4, 1, 200)
  )
}

# The noise is normal with a random precision. Giving that its own variational distribution puts the
# mean squared error in place of the squared error, and keeps an outlier's precision positive.
#' @export
expected_density.family_student <- function(likelihood, y, weights, mean, variance) {
  scale2 <- likelihood$values[[1L]]^2 / weights
  df <- likelihood$values[[2L]]
  squared <- (y - mean)^2 + variance
  precision <- (df + 1) / (df * scale2 + squared)
  excess <- log1p(squared / (df * scale2))
  by_scale <- precision * squared - 1
  list(
    value = -lbeta(df / 2, 1 / 2) - (log(df * scale2) + (df + 1) * excess) / 2,
    slope = precision * (y - mean), precision = precision,
    gradient = c(
      sum(by_scale), sum(by_scale + df * (digamma((df + 1) / 2) - digamma(df / 2) - excess)) / 2
    )
  )
}

# The variance may be infinite, so Pearson residuals are divided by the scale instead.
#' @export
response_given.family_student <- function(likelihood, link, weights) {
  scale <- likelihood$values[[1L]] / sqrt(weights)
  df <- likelihood$values[[2L]]
  list(
    variance = scale^2, cdf = function(y) stats::pt((y - link) / scale, df),
    quantile = function(level) link + scale * stats::qt(level, df)
  )
}

#' @export
conventions.family_student <- function(likelihood) {
  revise(NextMethod(), sigma = likelihood$values[[1L]])
}

#' @export
scale_of.family_student <- function(likelihood) new_scale("scale", -1 / 2)
