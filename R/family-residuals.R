#' `residuals()` for a fit with a family
#' @noRd
family_residuals <- function(fit, type) {
  family <- fit$model$family
  type <- check_choice(type %||% "deviance", c(residual_types, "quantile"))
  rows <- shown_rows(fit)
  latent <- link_moments(fit, NULL)
  weights <- rows$weights %||% rep(1, length(rows$y))
  where_known(latent, usable = !is.na(rows$y), function(latent, known) {
    y <- rows$y[known]
    if (type == "quantile") {
      return(quantile_residuals(family, y, weights[known], latent))
    }
    expected <- expected_response(family, latent)$mean
    find <- if (has_classes(family)) class_residuals else number_residuals
    find(family, type, y, weights[known], expected)
  })
}

residual_types <- c("response", "pearson", "deviance", "working")

# As in glm(), a Gamma's residuals are not divided by its dispersion.
number_residuals <- function(family, type, y, weights, expected) {
  link <- link_functions(family)
  at <- link$linkfun(expected)
  unit <- if (family$name == "gamma") 1 / family$values else 1
  density <- function(link) expected_density(family, y, weights, link, 0)$value
  found <- switch(type,
    response = y - expected,
    working = (y - expected) / link$mu.eta(at),
    pearson = (y - expected) * sqrt(unit / response_given(family, at, weights)$variance),
    deviance = {
      reach <- if (family$discrete) 50 else Inf
      saturated <- density(clamp(link$linkfun(y), -reach, reach))
      sign(y - expected) * sqrt(2 * unit * pmax(saturated - density(at), 0))
    }
  )
  if (type %in% c("pearson", "deviance")) replace(found, weights == 0, 0) else found
}

class_residuals <- function(family, type, y, weights, shares) {
  seen <- col(shares) == y + 1
  side <- if (family$latents == 1L) ifelse(y + 1 < shares %*% seq_len(ncol(shares)), -1, 1) else 1
  switch(type,
    response = seen - shares,
    pearson = (seen - shares) * sqrt(weights / shares),
    deviance = as.vector(side) * sqrt(-2 * weights * log(rowSums(seen * shares))),
    abort("unsupported", "Classes have no working residuals. Try `type = \"response\"`.")
  )
}

#' Each response's place in its predictive distribution, as a standard normal value
#' @param share Numeric, between 0 and 1: how far up a discrete response's own step to go.
#' @noRd
quantile_residuals <- function(family, y, weights, latent, share = stats::runif(length(y))) {
  weights <- response_weights(family, replace(weights, weights == 0, 1), length(y))
  below <- predictive_cdf(family, y, weights, latent)
  if (family$discrete) {
    before <- predictive_cdf(family, y - response_grain(family, weights), weights, latent)
    below <- before + share * (below - before)
  }
  stats::qnorm(clamp(below, 1e-16, 1 - 1e-16))
}
