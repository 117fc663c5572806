# From latent values, some of which may be missing, to the response's scale.

latent_fields <- c("mean", "variance", "zero", "weights")

latent_rows <- function(latent, rows) lapply(only_fields(latent, latent_fields), take_rows, rows)

is_known <- function(latent) do.call(stats::complete.cases, only_fields(latent, latent_fields))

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

#' The posterior `mean` and `sd` of the expected response
#' @noRd
expected_response <- function(likelihood, latent) UseMethod("expected_response")

#' @export
expected_response.gp_likelihood <- function(likelihood, latent) {
  found <- where_known(latent, function(latent, known) {
    response_moments(likelihood, latent$mean, latent$variance, latent[["weights"]] %||% 1)
  })
  if (has_classes(likelihood)) lapply(found, `colnames<-`, likelihood$levels) else found
}

#' Each class's probability, as a matrix, from the expected response
#' @noRd
class_shares <- function(likelihood, expected) {
  if (has_classes(likelihood)) expected else cbind(1 - expected, expected, deparse.level = 0L)
}

#' A quantile for each row: of a new response with these `weights`, or without them of its mean
#' @noRd
fitted_quantile <- function(likelihood, level, latent, weights, type = "response") {
  if (!is.null(weights)) weights <- response_weights(likelihood, weights, NROW(latent$mean))
  where_known(latent, usable = !is.na(weights %||% 1), function(latent, known) {
    if (!is.null(weights) && any(known)) {
      return(predictive_quantile(likelihood, level, weights[known], latent))
    }
    linked <- type == "link" || !(any(known) || has_classes(likelihood))
    quantile <- if (linked) link_quantile else mean_quantile
    quantile(likelihood, level, latent)
  })
}

link_quantile <- function(likelihood, level, latent) {
  latent$mean + sqrt(latent$variance) * stats::qt(level, likelihood$interval_df)
}

#' A posterior quantile of the expected response
#' @noRd
mean_quantile <- function(likelihood, level, latent) UseMethod("mean_quantile")

#' @export
mean_quantile.gp_likelihood <- function(likelihood, level, latent) {
  mean_given(likelihood, link_quantile(likelihood, level, latent), latent[["weights"]] %||% 1)
}

# Far beyond any count, yet small enough to add up and square.
bounded_exp <- function(exponent) exp(pmin(exponent, 200))

#' The `linkfun`, `linkinv` and `mu.eta` of a likelihood's link
#' @noRd
link_functions <- function(likelihood) UseMethod("link_functions")

# The log link of make.link() never gives less than 2e-16, which would depend on the data's units.
#' @export
link_functions.gp_likelihood <- function(likelihood) {
  if (likelihood$link != "log") {
    return(stats::make.link(likelihood$link))
  }
  list(linkfun = log, linkinv = bounded_exp, mu.eta = bounded_exp)
}

inverse_link <- function(likelihood, link) link_functions(likelihood)$linkinv(link)

#' @export
mean_given.gp_likelihood <- function(likelihood, link, weights = 1) inverse_link(likelihood, link)

#' Quantiles of responses whose latent values are known
#' @noRd
given_quantile <- function(likelihood, level, weights, latent) UseMethod("given_quantile")
