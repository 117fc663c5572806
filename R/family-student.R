#' @rdname families
#' @export
family_student <- function(df = NULL) {
  new_likelihood(
    "student", "Student", "identity", "a number",
    df = if (!is.null(df)) check_positive(df), counts_rows = FALSE,
    scale = new_scale("scale", -1 / 2)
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

# The variance may be infinite, so Pearson residuals are divided by the scale instead.
#' @export
response_given.family_student <- function(likelihood, link, weights) {
  scale <- scaled_value(likelihood, weights)
  df <- likelihood$values[[2L]]
  list(
    variance = scale^2, cdf = function(y) stats::pt((y - link) / scale, df),
    quantile = function(level) link + scale * stats::qt(level, df),
    information = (df + 1) / (df + 3) / scale^2
  )
}

#' @export
sigma_of.family_student <- function(likelihood) likelihood$values[[1L]]
