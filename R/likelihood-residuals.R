# Residuals, and the other conventions of `lm()` and `glm()`.

residual_types <- c("response", "pearson", "deviance", "working")

#' How results are reported: as `lm()` does for normal responses, and as `glm()` does for others
#' @return A list: the `residual_scale` by which residuals are standardised; the
#'   `family` that summaries name, and the `stats_family` that `family()` gives; the `residuals` on
#'   offer, the usual one first; the `left_out` columns of `loo_predict()`; the `component` in which
#'   `tidy()` puts its parameters; and whether the errors are `constant_normal`.
#' @noRd
conventions <- function(likelihood) {
  normal <- is_normal(likelihood)
  whole <- likelihood$zeros == "none"
  direct <- likelihood$conjugate && whole
  scaled <- whole & (likelihood$quasi | likelihood$name %in% c("gamma", "tweedie"))
  residuals <- if (normal) residual_types else union("deviance", c(residual_types, "quantile"))
  list(
    residual_scale = if (direct) noise_of(likelihood) else if (scaled) sigma_of(likelihood) else 1,
    family = if (!normal) likelihood, stats_family = stats_family(likelihood),
    residuals = if (whole) residuals else c("pearson", "response", "quantile"),
    left_out = c("fit", "se.fit", "log_density"[!normal & !likelihood$quasi]),
    component = if (likelihood$conjugate) "noise" else "family",
    constant_normal = direct & !likelihood$varies & likelihood$name != "responses"
  )
}

stats_family <- function(likelihood) {
  name <- if (is_normal(likelihood)) "gaussian" else sub("^Poisson", "poisson", likelihood$label)
  known <- name %in% c("gaussian", "binomial", "poisson", "Gamma", "quasibinomial", "quasipoisson")
  if (known) do.call(getExportedValue("stats", name), list(likelihood$link)) else likelihood
}

#' What the latent value means, for the axis of a plot
#' @param response String.
#' @noRd
latent_name <- function(likelihood, response) {
  link <- sub(".* ", "", likelihood$link)
  if (link == "identity") {
    return(response)
  }
  if (link == "Box-Cox" && power_of(likelihood) == 0) link <- "log"
  apart <- likelihood$zeros != "none"
  direct <- apart || likelihood$conjugate || likelihood$censored
  paste0(link, "(", if (!direct) "mean of ", response, ")", if (apart) ", zeros apart")
}

#' Residuals of one of the `residual_types`. As in `glm()`, they are not divided by `sigma()`.
#' @param copies Numeric: how many observations each row stands for.
#' @noRd
response_residuals <- function(likelihood, type, y, copies, latent) {
  if (has_classes(likelihood)) {
    return(class_residuals(likelihood, type, y, copies, latent))
  }
  weights <- precision_of(latent)
  expected <- expected_response(likelihood, latent)$mean
  if (type == "response") {
    return(y - expected)
  }
  if (!is.null(latent$zero)) {
    chance <- latent$zero[, 3L]
    variance <- part_variance(likelihood, latent$mean, weights) +
      chance * part_mean(likelihood, latent$mean, weights)^2
    return((y - expected) * sqrt(copies / (1 - chance) / variance))
  }
  if (likelihood$conjugate) {
    errors <- working_response(likelihood, y, NULL) - latent$mean
    return(if (type == "working") errors else errors * sqrt(copies * weights))
  }
  if (likelihood$censored) {
    return(censored_residuals(likelihood, type, y, copies, latent))
  }
  link <- link_functions(likelihood)
  at <- link$linkfun(expected)
  density <- function(link) density_given(likelihood, y, weights, link)$value
  found <- switch(type,
    working = return((y - expected) / link$mu.eta(at)),
    pearson = (y - expected) / sqrt(part_variance(likelihood, at, weights)),
    deviance = {
      reach <- if (likelihood$discrete) 50 else if (has_atom(likelihood)) 5000 else Inf
      saturated <- density(clamp(link$linkfun(unmarked(y)), -reach, reach))
      sign(y - expected) * sqrt(2 * pmax(saturated - density(at), 0))
    }
  )
  found * sqrt(copies) * if (likelihood$quasi) 1 else conventions(likelihood)$residual_scale
}

# Only classes on one latent scale have an order, which gives a residual its sign.
class_residuals <- function(likelihood, type, y, copies, latent) {
  expected <- expected_response(likelihood, latent)$mean
  seen <- col(expected) == y + 1
  low <- likelihood$latents == 1L & y + 1 < drop(expected %*% seq_len(ncol(expected)))
  switch(type,
    response = seen - expected,
    pearson = (seen - expected) * sqrt(copies / expected),
    deviance = ifelse(low, -1, 1) * sqrt(-2 * copies * log(rowSums(seen * expected))),
    abort("unsupported", "Classes have no working residuals. Try `type = \"response\"`.")
  )
}

# As in survreg(), the Pearson residuals are of the recorded values.
censored_residuals <- function(likelihood, type, y, copies, latent) {
  weights <- precision_of(latent)
  sd <- sigma_of(likelihood) / sqrt(weights)
  if (type == "pearson") {
    return((working_response(likelihood, unmarked(y), NULL) - latent$mean) / sd)
  }
  found <- density_given(likelihood, y, weights, latent$mean, slopes = TRUE)
  if (type == "working") {
    return(c(found$slope / pmax(found$precision, 1e-300)))
  }
  limits <- link_limits(likelihood, y)
  width <- (limits$upper - limits$lower) / sd
  # The latent value that makes a finite interval likeliest, in sds above its lower end.
  best <- if (likelihood$density == "normal") width / 2 else log(expm1(width) / width)
  best <- limits$lower + sd * replace(best, width == 0, 0)
  bounded <- is.finite(best)
  top <- density_given(likelihood, y, weights, ifelse(bounded, best, latent$mean))$value
  sign(c(found$slope)) * sqrt(2 * copies * pmax(bounded * top - found$value, 0))
}

#' Responses' limits on the link's scale
#' @noRd
link_limits <- function(likelihood, y) {
  limits <- limits_of(y)
  if (likelihood$link == "log") lapply(limits, function(limit) log(pmax(limit, 0))) else limits
}

#' Each response's place in its predictive distribution, as a standard normal value
#'
#' A count, a zero or a censored response is placed uniformly at random within its jump of the
#' distribution function.
#' @noRd
quantile_residuals <- function(likelihood, y, latent) {
  if (likelihood$conjugate && is.null(latent$zero)) {
    latent$weights <- precision_of(latent)
    errors <- working_response(likelihood, y, NULL) - latent$mean
    return(errors / predictive_sd(likelihood, latent))
  }
  span <- predictive_span(likelihood, y, latent)
  width <- span$up_to - span$before
  place <- span$before + if (any(width > 0)) stats::runif(length(y)) * width else 0
  stats::qnorm(clamp(place, 1e-16, 1 - 1e-16))
}
