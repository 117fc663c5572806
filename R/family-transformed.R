# Responses that are normal once transformed.

#' @rdname families
#' @export
family_lognormal <- function() {
  normal_likelihood(name = "lognormal", label = "log-normal", link = "log")
}

#' @rdname families
#' @export
family_boxcox <- function(lambda = NULL) {
  lambda <- if (!is.null(lambda)) check_number(lambda)
  normal_likelihood(name = "boxcox", label = "Box-Cox normal", link = "Box-Cox", lambda = lambda)
}

#' @export
mean_given.family_lognormal <- function(likelihood, link, weights = 1) {
  bounded_exp(link + scaled_value(likelihood, weights)^2 / 2)
}

#' @export
mean_given.family_boxcox <- function(likelihood, link, weights = 1) {
  box_cox_mean(power_of(likelihood), link, scaled_value(likelihood, weights)^2)
}

#' The mean of a response whose transformation is normal
#'
#' Under a negative power it is infinite, because of a far tail. So that tail is cut where a
#' log-normal's would be five standard deviations out. The cut needs closely spaced nodes.
#' @noRd
box_cox_mean <- function(power, mean, variance) {
  sd <- rep_len(sqrt(variance), length(mean))
  most <- box_cox_log(mean, power) + if (power < 0) 5 * sd / pmax(1 + power * mean, 0) else Inf
  most[is.nan(most)] <- Inf
  c(normal_average(mean, sd, width = pmax(sd, 1e-100) / 2.5, function(rows, link) {
    bounded_exp(pmin(box_cox_log(link, power), most[rows]))
  }))
}

# As under the log link, the latent variance that enters the mean is capped. The sd comes from a
# three-point rule.
#' @export
response_moments.family_boxcox <- function(likelihood, latent) {
  power <- power_of(likelihood)
  mean <- latent$mean
  weights <- precision_of(latent)
  counted <- counted_variance(latent, if (power < 1) pmax(1 + power * mean, 0)^2 else Inf)
  at <- function(steps) mean_given(likelihood, mean + steps * sqrt(3 * latent$variance), weights)
  changes <- cbind(at(-1), at(1)) - at(0)
  list(
    mean = box_cox_mean(power, mean, counted + scaled_value(likelihood, weights)^2),
    sd = sqrt(rowSums(changes^2) / 6 - (rowSums(changes) / 6)^2)
  )
}

#' @export
reported_values.family_boxcox <- function(likelihood, spec) c(NextMethod(), likelihood$settled)
