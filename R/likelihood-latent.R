# Some rows' latent values are a list, from which a likelihood gives every answer:
#
#   mean, variance   on the link's scale. With several classes these are matrices.
#   weights          the precision of one response, from its weight and any dispersion
#   scatter          the variance of that precision's logarithm, where a dispersion leaves doubt
#   zero             a matrix from `zero_values()`, if the zeros have a part of their own
#   between          the share of `variance` that may be real variation between groups
#   df               the degrees of freedom of the mean's interval, if not the likelihood's
#
# Only the first two are always there. The functions in this file allow missing values.

latent_fields <- c("mean", "variance", "weights", "scatter", "zero", "between", "df")

latent_rows <- function(latent, rows) lapply(only_fields(latent, latent_fields), take_rows, rows)

is_known <- function(latent) do.call(stats::complete.cases, only_fields(latent, latent_fields))

precision_of <- function(latent) latent[["weights"]] %||% rep(1, NROW(latent$mean))

#' Apply a function to the rows that have latent values, and give the others `NA`
#' @param work Function of those rows' `latent` values and their logical index.
#' @param usable Logical: which rows have all else that it needs.
#' @noRd
where_known <- function(latent, work, usable = TRUE) {
  if (!anyNA(only_fields(latent, latent_fields), recursive = TRUE) && all(usable)) {
    return(work(latent, rep_len(TRUE, NROW(latent$mean))))
  }
  known <- is_known(latent) & usable
  found <- work(latent_rows(latent, known), known)
  if (is.list(found)) lapply(found, fill_rows, known) else fill_rows(found, known)
}

#' What the user's weights mean for some observed rows
#'
#' A binomial's weight is its trials, times any frequency. The trials are then its response's mark.
#' Where every row has only successes or only failures, the weights count identical rows.
#' @param seen Numeric: the training responses.
#' @return A list of the `copies` that each row stands for, and the `precision` of one of them.
#' @noRd
weight_roles <- function(likelihood, y, weights, seen = y) {
  weights <- weights %||% rep(1, length(y))
  precision <- if (likelihood$counts_rows) 1 + 0 * weights else weights
  if (likelihood$name == "binomial" && is_marked(y)) {
    precision <- ifelse(is.na(marks_of(y)[, 1L]), weights, marks_of(y)[, 1L])
  } else if (likelihood$name == "binomial" && all(seen == 0 | seen == 1)) {
    precision[which(y == 0 | y == 1)] <- 1
  }
  precision[which(weights == 0)] <- 1
  list(copies = weights / precision, precision = precision)
}

#' Each row's log density, averaged over normal latent values, times its copies
#'
#' @param rows List of `y`, the `limits` of any censoring, `weights` and `copies`. For expectation
#'   propagation it has the `pseudo`-responses' precisions and slopes: see src/families/tilted.h.
#' @param mean,variance Matrices with a column for each class or for the mean, and then for each of
#'   the `sides`. A `variance` of `NULL` asks only for the `value`, at known latent values.
#' @param sides Character: "dispersion", "zero", both or neither.
#' @return A list: the `value`; and the matrices `slope`, its derivatives by the means; `precision`,
#'   minus twice those by the variances; and `by_constants`, those by the parameters' logarithms.
#'   With `pseudo`, `excess` is the part of the value that a lower bound would lack.
#' @noRd
expected_density <- function(likelihood, rows, mean, variance = NULL, sides = NULL) {
  if (is.null(likelihood$density)) {
    abort("unsupported", "This part has no likelihood of its own. Use the whole fit.")
  }
  core <- c(likelihood[c("density", "link", "values", "resolution", "truncated")], list(
    unit = as.list(likelihood$settled)[["unit"]] %||% 1, power = likelihood$scale$power %||% 0,
    inflated = likelihood$zeros == "inflated", has_dispersion = "dispersion" %in% sides,
    has_odds = "zero" %in% sides
  ))
  call_core(core_expected_density(core, rows, mean, variance, likelihood$threads))
}

#' The same for one response at each known latent value, with no extra zeros
#' @param slopes Logical: whether the derivatives are wanted too.
#' @noRd
density_given <- function(likelihood, y, weights, link, slopes = FALSE) {
  rows <- list(
    y = as.double(y), limits = if (likelihood$censored) marks_of(y), weights = as.double(weights),
    copies = rep(1, length(y))
  )
  link <- matrix(link, length(y))
  expected_density(revise(likelihood, zeros = "none"), rows, link, if (slopes) 0 * link)
}
