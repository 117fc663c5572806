# Responses that are normal once transformed. The engine sees a normal likelihood, and so every
# approximation applies. These methods carry its answers back to the user's scale.

#' @rdname families
#' @export
family_lognormal <- function() transformed_family("lognormal", "log-normal", "log")

#' @rdname families
#' @export
family_boxcox <- function(lambda = NULL) {
  lambda <- if (!is.null(lambda)) check_number(lambda)
  transformed_family("boxcox", "Box-Cox normal", "Box-Cox", lambda = lambda)
}

transformed_family <- function(name, label, link, ...) {
  new_family(
    name, label, link, positive_amount, ...,
    counts_rows = FALSE, conjugate = TRUE,
    parents = c("likelihood_transformed", "likelihood_normal")
  )
}

positive_amount <- "positive (for zeros, see `family_tweedie()` and `family_hurdle()`)"

#' The Box-Cox power, which is zero for a logarithm
#' @noRd
power_of <- function(likelihood) as.list(likelihood[["settled"]])[["lambda"]] %||% 0

box_cox <- function(y, power) if (power == 0) log(y) else expm1(power * log(y)) / power

# Values past the end of the transformation's range give the end of the response's.
box_cox_log <- function(link, power) if (power == 0) link else log1p(pmax(power * link, -1)) / power

#' @export
link_functions.family_boxcox <- function(likelihood) {
  power <- power_of(likelihood)
  inverse <- function(link) bounded_exp(box_cox_log(link, power))
  list(
    linkfun = function(y) box_cox(y, power), linkinv = inverse,
    mu.eta = function(link) pmax(inverse(link), 1e-100)^(1 - power)
  )
}

#' @export
valid_response.likelihood_transformed <- function(likelihood, y, weights) y > 0

#' @export
working_response.likelihood_transformed <- function(likelihood, y, weights) {
  box_cox(y, power_of(likelihood))
}

log_slopes <- function(likelihood, y) (power_of(likelihood) - 1) * log(y)

#' @export
log_jacobian.likelihood_transformed <- function(likelihood, y) sum(log_slopes(likelihood, y))

#' @export
predictive_log_density.likelihood_transformed <- function(likelihood, y, weights, latent) {
  transformed <- working_response(likelihood, y, weights)
  predictive_log_density.likelihood_normal(likelihood, transformed, weights, latent) +
    log_slopes(likelihood, y)
}

#' @export
predictive_cdf.likelihood_transformed <- function(likelihood, y, weights, latent) {
  transformed <- working_response(likelihood, y, weights)
  predictive_cdf.likelihood_normal(likelihood, transformed, weights, latent)
}

#' @export
predictive_quantile.likelihood_transformed <- function(likelihood, level, weights, latent) {
  inverse_link(likelihood, NextMethod())
}

#' @export
draw_responses.likelihood_transformed <- function(likelihood, drawn, weights, blueprint) {
  inverse_link(likelihood, NextMethod())
}

#' @export
quantile_residuals.likelihood_transformed <- function(likelihood, y, weights, latent) {
  transformed <- working_response(likelihood, y, weights)
  quantile_residuals.likelihood_normal(likelihood, transformed, weights, latent)
}

#' @export
response_residuals.likelihood_transformed <- function(likelihood, type, y, weights, latent) {
  if (type == "response") {
    return(y - expected_response(likelihood, latent)$mean)
  }
  transformed <- working_response(likelihood, y, weights)
  response_residuals.likelihood_normal(likelihood, type, transformed, weights, latent)
}

#' @export
response_given.likelihood_transformed <- function(likelihood, link, weights) {
  sd <- floored_noise(likelihood) / sqrt(weights)
  functions <- link_functions(likelihood)
  list(
    variance = (sd * functions$mu.eta(link))^2,
    cdf = function(y) stats::pnorm(functions$linkfun(y), link, sd),
    quantile = function(level) functions$linkinv(stats::qnorm(level, link, sd))
  )
}

#' @export
mean_given.family_lognormal <- function(likelihood, link, weights = 1) {
  bounded_exp(link + likelihood$values^2 / (2 * weights))
}

#' @export
mean_given.family_boxcox <- function(likelihood, link, weights = 1) {
  box_cox_mean(power_of(likelihood), link, likelihood$values^2 / weights)
}

#' The mean of a response whose transformation is normal
#'
#' Under a negative power it is infinite, because of a far tail. So that tail is cut where a
#' log-normal's would be five standard deviations out.
#' @noRd
box_cox_mean <- function(power, mean, variance) {
  sd <- rep_len(sqrt(variance), length(mean))
  most <- box_cox_log(mean, power) + if (power < 0) 5 * sd / pmax(1 + power * mean, 0) else Inf
  most[is.nan(most)] <- Inf
  nodes <- seq(-6, 8, by = 0.25)
  shares <- stats::dnorm(nodes) / sum(stats::dnorm(nodes))
  total <- 0
  for (k in seq_along(nodes)) {
    at <- box_cox_log(mean + sd * nodes[[k]], power)
    total <- total + shares[[k]] * bounded_exp(pmin(at, most))
  }
  total
}

# As under the log link, the latent variance that enters the mean is capped. The sd comes from a
# three-point rule.
#' @export
response_moments.family_boxcox <- function(likelihood, mean, variance, weights = 1) {
  power <- power_of(likelihood)
  counted <- variance
  if (power < 1) counted <- pmin(variance, widest_log_variance * pmax(1 + power * mean, 0)^2)
  at <- function(steps) mean_given(likelihood, mean + steps * sqrt(3 * variance), weights)
  centre <- at(0)
  changes <- cbind(at(-1), at(1)) - centre
  list(
    mean = box_cox_mean(power, mean, counted + likelihood$values^2 / weights),
    sd = sqrt(rowSums(changes^2) / 6 - (rowSums(changes) / 6)^2)
  )
}

#' @export
scale_of.likelihood_transformed <- function(likelihood) new_scale("noise sd", -1 / 2, TRUE)

#' @export
latent_name.likelihood_transformed <- function(likelihood, response) {
  paste0(if (power_of(likelihood) == 0) "log" else "Box-Cox", "(", response, ")")
}

#' @export
format.family_boxcox <- function(x, ...) {
  power <- as.list(x[["settled"]])[["lambda"]] %||% x[["lambda"]]
  paste0(x$label, if (!is.null(power)) paste(" with the power", signif(power, 3L)))
}

#' @export
reported_values.family_boxcox <- function(likelihood, spec) c(NextMethod(), likelihood$settled)

#' @export
conventions.likelihood_transformed <- function(likelihood) {
  usual <- conventions.gp_family(likelihood)
  replace(NextMethod(), c("family", "stats_family", "residuals", "left_out"), list(
    likelihood, likelihood, usual$residuals, usual$left_out
  ))
}

# On the user's scale these are as for any other family.

#' @export
print.likelihood_transformed <- function(x, ...) {
  print.gp_family(x)
  if (length(x$values) > 0L) NextMethod() else invisible(x)
}

#' @export
check_prediction.likelihood_transformed <- function(likelihood, ...) {
  check_prediction.gp_family(likelihood, ...)
}

#' @export
score_rows.likelihood_transformed <- function(likelihood, ...) score_rows.gp_family(likelihood, ...)

#' @export
best_guesses.likelihood_transformed <- function(likelihood, ...) {
  best_guesses.gp_family(likelihood, ...)
}
