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
    likelihood$latents > 1L && any(banded, joint),
    "A ", label, " fit has no interval or joint covariance. Use `se.fit` or `simulate()`."
  )
  refuse(
    has_classes(likelihood) && type == "response" && banded,
    "Class probabilities have `se.fit`. For an interval, ask for `type = \"link\"`."
  )
  refuse(
    joint && type == "response" && likelihood$link != "identity",
    "The joint covariance is on the link scale. Ask for `type = \"link\"`, or use `simulate()`."
  )
}

#' @export
draw_responses.gp_family <- function(likelihood, link, weights, blueprint) {
  drawn <- list(mean = link, variance = link)
  y <- where_known(drawn, usable = !is.na(weights), function(at, known) {
    levels <- stats::runif(sum(known))
    if (any(known)) response_given(likelihood, at$mean, weights[known])$quantile(levels) else levels
  })
  type <- response_type(blueprint)
  if (type$kind != "matrix") {
    return(decode_response(likelihood, y, blueprint))
  }
  `colnames<-`(round(cbind(y, 1 - y) * round(weights)), type$labels)
}

# As in glm(), these are not divided by the family's dispersion.
#' @export
response_residuals.gp_family <- function(likelihood, type, y, weights, expected) {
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
      reach <- if (likelihood$discrete) 50 else Inf
      saturated <- density(clamp(link$linkfun(y), -reach, reach))
      sign(y - expected) * sqrt(2 * pmax(saturated - density(at), 0))
    }
  )
  replace(found, idle, 0) * conventions(likelihood)$residual_scale
}

# A discrete response takes a random place within its own step.
#' @export
quantile_residuals.gp_family <- function(likelihood, y, weights, latent) {
  weights <- response_weights(likelihood, replace(weights, weights == 0, 1), length(y))
  below <- predictive_cdf(likelihood, y, weights, latent)
  if (likelihood$discrete) {
    before <- predictive_cdf(likelihood, y - response_grain(likelihood, weights), weights, latent)
    below <- before + stats::runif(length(y)) * (below - before)
  }
  stats::qnorm(clamp(below, 1e-16, 1 - 1e-16))
}
