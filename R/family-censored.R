# Responses that are known only to lie between limits. On the link's scale each is the latent value
# plus an error of a standard form: normal, or for the Weibull the logarithm of an exponential.

#' @rdname families
#' @export
family_weibull <- function() {
  weibull <- new_likelihood(
    "weibull", "Weibull", "log", "positive", scale = new_scale("shape", 1 / 2, moves_mean = TRUE)
  )
  revise(weibull, censored = TRUE)
}

#' The form of a likelihood that reads a frame's `Surv()` response, or an error
#' @noRd
censored_form <- function(likelihood, frame) {
  response <- frame$blueprint$response
  if (!likelihood$name %in% c("normal", "lognormal", "weibull") || likelihood$zeros != "none") {
    abort(
      "unsupported", "The ", likelihood$label, " family cannot fit the censored response `",
      response, "`. Use `gaussian()`, `family_lognormal()` or `family_weibull()`."
    )
  }
  limits <- link_limits(likelihood, frame$y)
  open <- c(all(limits$upper == Inf), all(limits$lower == -Inf))
  if (all(is.infinite(limits$upper - limits$lower)) && any(open)) {
    abort(
      "data", "`", response, "` is censored in every row, all on the same side, so nothing says ",
      "how ", c("large", "small")[open][[1L]], " it is."
    )
  }
  if (likelihood$censored) likelihood else censored_normal(likelihood)
}

censored_normal <- function(likelihood) {
  revise(
    likelihood,
    label = paste("censored", likelihood$label), censored = TRUE, conjugate = FALSE,
    wanted = if (likelihood$link == "log") "positive" else likelihood$wanted
  )
}

#' @export
valid_response.family_weibull <- function(likelihood, y, weights) {
  valid_response.family_normal(likelihood, y, weights)
}

#' @export
working_response.family_weibull <- function(likelihood, y, weights) log(y)

#' @export
own_parameters.family_weibull <- function(likelihood, y, weights, scales) {
  family_parameter("shape", NULL, 2 / scales$noise, 1e-2 / scales$noise, 1e3 / scales$noise)
}

#' @export
response_given.family_weibull <- function(likelihood, link, weights) {
  shape <- scaled_value(likelihood, weights)
  list(
    variance = (bounded_exp(link) / shape)^2, # to first order
    cdf = function(y) -expm1(-exp((log(y) - link) * shape)),
    quantile = function(level) bounded_exp(link + log(-log1p(-level)) / shape)
  )
}

#' @export
mean_given.family_weibull <- function(likelihood, link, weights = 1) {
  bounded_exp(link + lgamma(1 + 1 / scaled_value(likelihood, weights)))
}

#' @export
sigma_of.family_weibull <- function(likelihood) 1 / likelihood$values
