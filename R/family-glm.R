# How a family behaves in a model that has no kernel.

#' A likelihood that follows `glm()` where a Gaussian process would differ from it
#' @noRd
as_in_glm <- function(likelihood) {
  if (likelihood$link == "identity") {
    return(likelihood)
  }
  scored <- likelihood$name %in% c("binomial", "poisson", "negbin", "gamma", "tweedie")
  class(likelihood) <- c(if (scored) "family_scored", "family_plug_in", class(likelihood))
  likelihood
}

# The mean is that at the estimated coefficients, and its sd is by the delta method.
#' @export
response_moments.family_plug_in <- function(likelihood, mean, variance, weights = 1) {
  shrink <- 1e-5
  variance <- variance * shrink^2
  class(likelihood) <- class(likelihood)[-seq_len(match("family_plug_in", class(likelihood)))]
  found <- response_moments(likelihood, mean, variance, weights)
  replace(found, "sd", list(found$sd / shrink))
}

# Fisher scoring: the expected information leaves the estimates as they are, and sets their errors.
# Where the data push the trend without limit, the latent variance is not zero, and the family's own
# precision is kept.
#' @export
expected_density.family_scored <- function(likelihood, y, weights, mean, variance) {
  found <- NextMethod()
  if (length(variance) == length(mean) && all(variance == 0) && !is.null(found$precision)) {
    slope <- link_functions(likelihood)$mu.eta(mean)
    expected <- slope * (slope / response_given(likelihood, mean, weights)$variance)
    found$precision <- ifelse(is.finite(expected), expected, found$precision)
  }
  found
}
