#' @export
check_prediction.gp_family <- function(likelihood, type, se, interval, joint) {
  refuse <- function(bad, ...) if (bad) abort("unsupported", ...)
  banded <- interval != "none"
  label <- likelihood$label
  refuse(type == "class" && !is_classifier(likelihood), "The ", label, " family has no classes.")
  refuse(
    type == "class" && any(se, banded, joint),
    "A class has no standard error or interval. Ask for `type = \"response\"`."
  )
  refuse(
    type == "link" && interval == "prediction",
    "A new observation has no link scale. Ask for `type = \"response\"`."
  )
  refuse(
    likelihood$latents > 1L && joint,
    "A ", label, " fit has no joint covariance. Use `se.fit` or `simulate()`."
  )
  refuse(
    has_classes(likelihood) && (interval == "prediction" || type %in% c("quantile", "survival")),
    "Classes are predicted only by probabilities. For their interval, ask for \"confidence\"."
  )
  refuse(
    joint && type == "response" && likelihood$link != "identity",
    "The joint covariance is on the link scale. Ask for `type = \"link\"`, or use `simulate()`."
  )
}

#' @export
draw_responses.gp_family <- function(likelihood, drawn, weights, blueprint) {
  y <- where_known(drawn, usable = !is.na(weights), function(at, known) {
    levels <- stats::runif(sum(known))
    if (any(known)) given_quantile(likelihood, levels, weights[known], at) else levels
  })
  type <- response_type(blueprint)
  if (type$kind != "matrix") {
    return(decode_response(likelihood, y, blueprint))
  }
  `colnames<-`(round(cbind(y, 1 - y) * round(weights)), type$labels)
}

#' @export
given_quantile.gp_family <- function(likelihood, level, weights, latent) {
  response_given(likelihood, latent$mean, weights)$quantile(level)
}

# As in glm(), these are not divided by the family's dispersion.
#' @export
response_residuals.gp_family <- function(likelihood, type, y, weights, latent) {
  expected <- expected_response(likelihood, latent)$mean
  link <- link_functions(likelihood)
  idle <- weights == 0
  weights[idle] <- 1
  at <- link$linkfun(expected)
  density <- function(link) expected_density(likelihood, y, weights, link, 0)$value
  found <- switch(type,
    response = return(y - expected),
    working = return((y - expected) / link$mu.eta(at)),
    pearson = (y - expected) / sqrt(response_given(likelihood, at, weights)$variance),
    deviance = {
      reach <- if (likelihood$discrete) 50 else if (has_atom(likelihood)) 5000 else Inf
      saturated <- density(clamp(link$linkfun(y), -reach, reach))
      sign(y - expected) * sqrt(2 * pmax(saturated - density(at), 0))
    }
  )
  replace(found, idle, 0) * conventions(likelihood)$residual_scale
}

# A count, a zero or a censored response is placed uniformly at random within its jump of the
# distribution function.
#' @export
quantile_residuals.gp_family <- function(likelihood, y, weights, latent) {
  weights <- response_weights(likelihood, replace(weights, weights == 0, 1), length(y))
  span <- predictive_span(likelihood, y, weights, latent)
  width <- span$up_to - span$before
  place <- span$before + if (any(width > 0)) stats::runif(length(y)) * width else 0
  stats::qnorm(clamp(place, 1e-16, 1 - 1e-16))
}

#' @export
predictive_span.gp_family <- function(likelihood, y, weights, latent) {
  before <- up_to <- predictive_cdf(likelihood, y, weights, latent)
  if (likelihood$discrete) {
    before <- predictive_cdf(likelihood, y - response_grain(likelihood, weights), weights, latent)
  }
  list(before = replace(before, has_atom(likelihood) & y == 0, 0), up_to = up_to)
}
