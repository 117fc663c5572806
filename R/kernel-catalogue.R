#' Kernels
#'
#' A kernel is the prior covariance of the function at two points. Kernels combine by `+` and `*`,
#' and `2 * kernel_se()` has twice the covariance. For other kernels, see [kernel_custom()] and
#' [kernel_table()].
#'
#' In the table, \eqn{\delta_k} is the difference between the two points in predictor \eqn{k}, and
#' \eqn{r^2 = \sum_k (\delta_k / \ell_k)^2}. The parameters are `lengthscale` (\eqn{\ell}),
#' `signal_sd` (\eqn{s}), `period` (\eqn{p}) and `slope_sd` (\eqn{b}). The abbreviations `se` and
#' `rq` stand for squared exponential and rational quadratic.
#'
#' | Kernel | Covariance |
#' |---|---|
#' | `kernel_se()` | \eqn{s^2 \exp(-r^2 / 2)} |
#' | `kernel_matern(1/2)` | \eqn{s^2 \exp(-r)} |
#' | `kernel_matern(3/2)` | \eqn{s^2 (1 + \sqrt{3} r) \exp(-\sqrt{3} r)} |
#' | `kernel_matern(5/2)` | \eqn{s^2 (1 + \sqrt{5} r + 5 r^2 / 3) \exp(-\sqrt{5} r)} |
#' | `kernel_matern(nu)` | \eqn{2 s^2 (u/2)^\nu K_\nu(u) / \Gamma(\nu)}, \eqn{u^2 = 2 \nu r^2} |
#' | `kernel_rq()` | \eqn{s^2 (1 + r^2 / (2 \alpha))^{-\alpha}} |
#' | `kernel_periodic()` | \eqn{s^2 \exp(-2 \sum_k \sin^2(\pi \delta_k / p_k) / \ell_k^2)} |
#' | `kernel_linear()` | \eqn{\sum_k b_k^2 (x_k - c_k)(x'_k - c_k)}, \eqn{c} the training mean |
#' | `kernel_constant()` | \eqn{s^2} |
#'
#' An unordered factor is one predictor, with \eqn{\delta = 1} between different levels. Its
#' length-scale thus sets one similarity for every pair of levels, whatever their order or the
#' contrasts. The periodic and linear kernels take numeric predictors only, and by default ignore
#' factors.
#'
#' A product of kernels has only one overall scale, so the `signal_sd` of its right-hand term stays
#' at 1 unless you give it. In a sum or product, [hyperparameters()] prefixes each parameter's name
#' with the name of its term.
#'
#' @param lengthscale,period,slope_sd Positive numbers in the units of the data: one for all
#'   predictors, or one for each, in order or by name. The periodic kernel's length-scale has no
#'   units. Like all parameters here they are starting values, and `NULL` chooses a starting value
#'   from the data.
#' @param signal_sd Positive number: the function's prior standard deviation.
#' @param nu Number: the smoothness, from 0.05 to 50, which is held fixed. `NULL` or `NA` estimates
#'   it. For values other than 1/2, 3/2 and 5/2, the covariance comes from a look-up table that is
#'   accurate to about ten digits.
#' @param alpha Positive number: small values mix a wide range of length-scales.
#' @param ard Logical: whether each predictor has its own parameters (automatic relevance
#'   determination). With `FALSE` the predictors should have the same units.
#' @param inputs Character: the predictors that the kernel uses, by default all.
#' @param fix Character: parameters to hold at their starting values, such as `"period"`, or
#'   `"lengthscale.age"` for one predictor.
#' @param lower,upper Named numbers: bounds on parameters, named as for `fix`.
#' @param projection Integer or `NULL`: the number of estimated linear combinations that replace the
#'   numeric predictors in the kernel, so that \eqn{r = |P'(\delta / \ell)|}. The entries of \eqn{P}
#'   are named `loading.<input>.<number>`. A few combinations suit data with many correlated
#'   predictors. With two spatial coordinates, `2` allows anisotropy at any angle, which
#'   [summary()][summary.sparse_gp] reports.
#' @return A `gp_kernel`, for the `kernel` argument of [sparse_gp()].
#' @examples
#' air <- data.frame(year = c(time(AirPassengers)), passengers = c(AirPassengers))
#' seasonal <- kernel_se() * kernel_periodic(period = 1, fix = "period")
#' fit <- sparse_gp(log(passengers) ~ year, air, kernel = kernel_linear() + seasonal)
#' hyperparameters(fit)
#' @name kernels
NULL

#' @rdname kernels
#' @export
kernel_se <- function(lengthscale = NULL, signal_sd = NULL, ard = TRUE, inputs = NULL,
                      fix = NULL, lower = NULL, upper = NULL, projection = NULL) {
  parameters <- stationary_parameters(lengthscale, signal_sd)
  new_kernel(
    "se", "squared exponential", parameters, ard, inputs, fix, lower, upper,
    projection = projection
  )
}

#' @rdname kernels
#' @export
kernel_matern <- function(nu = 5 / 2, lengthscale = NULL, signal_sd = NULL, ard = TRUE,
                          inputs = NULL, fix = NULL, lower = NULL, upper = NULL,
                          projection = NULL) {
  parameters <- stationary_parameters(lengthscale, signal_sd)
  if (is_number(nu) && nu %in% c(0.5, 1.5, 2.5)) {
    type <- sprintf("matern%d2", 2 * nu)
    label <- sprintf("Matern %d/2", 2 * nu)
    return(new_kernel(type, label, parameters, ard, inputs, fix, lower, upper, TRUE, projection))
  }
  nu <- check_smoothness(nu)
  parameters$nu <- kernel_parameter(nu, "shape")
  kernel <- new_kernel(
    "matern", paste(c("Matern", signif(nu %||% numeric(), 4L)), collapse = " "), parameters, ard,
    inputs, c(fix, if (!is.null(nu)) "nu"), lower, upper, TRUE, projection
  )
  asked <- function(side, k) if ("nu" %in% names(side)) side[["nu"]] else smoothness_limits[[k]]
  bounds <- c(asked(kernel$lower, 1L), asked(kernel$upper, 2L))
  bounds <- clamp(bounds, smoothness_limits[[1L]], smoothness_limits[[2L]])
  kernel$lower["nu"] <- bounds[[1L]]
  kernel$upper["nu"] <- bounds[[2L]]
  kernel
}

smoothness_limits <- c(0.05, 50)

check_smoothness <- function(nu) {
  if (is.null(nu) || identical(nu, NA) || identical(nu, NA_real_)) {
    return(NULL)
  }
  if (!is_number(nu) || nu < smoothness_limits[[1L]] || nu > smoothness_limits[[2L]]) {
    reject("nu", "a number from 0.05 to 50 (`kernel_se()` is the limit), or `NULL` to learn it", nu)
  }
  nu
}

#' @rdname kernels
#' @export
kernel_rq <- function(lengthscale = NULL, signal_sd = NULL, alpha = NULL, ard = TRUE,
                      inputs = NULL, fix = NULL, lower = NULL, upper = NULL, projection = NULL) {
  parameters <- stationary_parameters(lengthscale, signal_sd)
  parameters$alpha <- kernel_parameter(alpha, "shape")
  new_kernel(
    "rq", "rational quadratic", parameters, ard, inputs, fix, lower, upper,
    projection = projection
  )
}

#' @rdname kernels
#' @export
kernel_periodic <- function(period = NULL, lengthscale = NULL, signal_sd = NULL, ard = TRUE,
                            inputs = NULL, fix = NULL, lower = NULL, upper = NULL) {
  parameters <- list(
    lengthscale = kernel_parameter(lengthscale, "shape", per_input = TRUE),
    period = kernel_parameter(period, "period", per_input = TRUE),
    signal_sd = kernel_parameter(signal_sd, "signal")
  )
  new_kernel("periodic", "periodic", parameters, ard, inputs, fix, lower, upper, factors = FALSE)
}

#' @rdname kernels
#' @export
kernel_linear <- function(slope_sd = NULL, ard = TRUE, inputs = NULL,
                          fix = NULL, lower = NULL, upper = NULL) {
  parameters <- list(slope_sd = kernel_parameter(slope_sd, "slope", per_input = TRUE))
  new_kernel("linear", "linear", parameters, ard, inputs, fix, lower, upper, factors = FALSE)
}

#' @rdname kernels
#' @export
kernel_constant <- function(signal_sd = NULL, fix = NULL, lower = NULL, upper = NULL) {
  parameters <- list(signal_sd = kernel_parameter(signal_sd, "signal"))
  new_kernel("constant", "constant", parameters, fix = fix, lower = lower, upper = upper)
}

stationary_parameters <- function(lengthscale, signal_sd) {
  list(
    lengthscale = kernel_parameter(lengthscale, "length", per_input = TRUE),
    signal_sd = kernel_parameter(signal_sd, "signal")
  )
}
