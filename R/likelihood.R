#' Make a likelihood
#'
#' A likelihood says how responses follow from latent values. It is plain data. Its log density is
#' in `src/families`, and its class answers the generics below. Censoring, truncation and extra
#' zeros are fields, which the code that uses a family wraps round it.
#'
#' @param name,label,link Strings: the suffix of its class `family_<name>`, the name shown, and a
#'   link for `link_functions()`.
#' @param wanted String: what a response must be.
#' @param ... The user's settings, and any fields of the class's own.
#' @param parents Character: classes whose methods it inherits.
#' @param density String: the name of its log density in the core. It is `NULL` for a side, which is
#'   only a part of a likelihood.
#' @param discrete Logical: whether responses are whole numbers, or whole numbers of trials.
#' @param counts_rows Logical: whether a weight is a frequency, rather than a precision.
#' @param conjugate Logical: whether one regression on the working responses gives the posterior.
#' @param scale List from `new_scale()`, if `dispersion` can vary its first parameter.
#' @return A `gp_family`. Its `zeros` are "none", "hurdle" or "inflated", with the formula `zero`.
#'   It may be `truncated` at zero, `censored` or `quasi`. Binding it to data gives it the family
#'   that was `asked` for; any class `levels` and their `codes`; the number of `latents` that share
#'   the kernel; whether its scale `varies`; and any values that are `settled` before the fit. In a
#'   model it has its parameters' `values`; the `floor` under its noise sd; the `resolution`, a
#'   variance below which errors are not seen; the `interval_df` of Student intervals; whether
#'   means are `plug_in`, as in `glm()`; and the `threads` on which it may compute.
#' @noRd
new_likelihood <- function(name, label, link, wanted, ..., parents = NULL, density = name,
                           discrete = FALSE, counts_rows = TRUE, conjugate = FALSE, scale = NULL) {
  fields <- list(
    name = name, label = label, link = link, wanted = wanted, density = density,
    discrete = discrete, counts_rows = counts_rows, conjugate = conjugate, scale = scale,
    zeros = "none", zero = NULL, truncated = FALSE, censored = FALSE, quasi = FALSE, asked = NULL,
    levels = NULL, codes = NULL, latents = 1L, varies = FALSE, settled = NULL, values = numeric(),
    floor = 0, resolution = 0, interval_df = Inf, plug_in = FALSE, threads = 1L, ...
  )
  structure(fields, class = c(paste0("family_", name), parents, "gp_family"))
}

#' @param name String: the parameter's name among the hyperparameters.
#' @param power Number: the power of a row's precision to which it is proportional.
#' @param moves_mean Logical: whether the expected response depends on it.
#' @noRd
new_scale <- function(name, power, moves_mean = FALSE) as.list(environment())

# In the generics, `y`, `link` and `weights` have a value for each row, and classes count from zero.
# The `weights` multiply the precision of one response, and are never frequencies.

#' Give a likelihood what it needs of a frame's response, or refuse that response
#' @noRd
bind_likelihood <- function(likelihood, frame) UseMethod("bind_likelihood")

#' Whether each response is possible
#' @noRd
valid_response <- function(likelihood, y, weights) UseMethod("valid_response")

#' A finite latent value that suits each response, from which to start
#' @param weights Numeric: here, the user's own.
#' @noRd
working_response <- function(likelihood, y, weights) UseMethod("working_response")

#' The family's entries in the table of parameters, or `NULL`
#' @param weights Numeric: here, the user's own.
#' @param scales List from `data_scales()`, for the working response.
#' @noRd
own_parameters <- function(likelihood, y, weights, scales) UseMethod("own_parameters")

#' @export
own_parameters.gp_family <- function(likelihood, y, weights, scales) NULL

family_parameter <- function(name, given, usual, lower, upper) {
  value <- given %||% usual
  new_parameters(
    name, value, pmin(lower, value), pmax(upper, value), "shape",
    given = !is.null(given), held = !is.null(given), group = "noise"
  )
}

#' The response's distribution at known latent values
#' @return A list of its `variance`, and the functions `cdf(y)`, `quantile(level)` and `draw()`.
#'   Only one of the last two is needed. Counts also have the function `log_zero()`.
#' @noRd
response_given <- function(likelihood, link, weights) UseMethod("response_given")

#' The expected response at known latent values, which for classes is a matrix of probabilities
#' @noRd
mean_given <- function(likelihood, link, weights = 1) UseMethod("mean_given")

#' @export
mean_given.gp_family <- function(likelihood, link, weights = 1) inverse_link(likelihood, link)

#' The posterior `mean` and `sd` of that, for normal latent values
#' @param latent List, as likelihood-latent.R describes.
#' @noRd
response_moments <- function(likelihood, latent) UseMethod("response_moments")

#' What `sigma()` gives
#' @noRd
sigma_of <- function(likelihood) UseMethod("sigma_of")

#' @export
sigma_of.gp_family <- function(likelihood) sqrt(likelihood[["pearson"]] %||% 1)

#' All the hyperparameters, as users see them
#' @param spec List from `new_spec()`.
#' @noRd
reported_values <- function(likelihood, spec) UseMethod("reported_values")

#' @export
reported_values.gp_family <- function(likelihood, spec) {
  values <- parameter_values(spec)
  values[names(values) != "zero_odds"]
}

#' The matrix that takes the trend's coefficients, of each class in turn, to those that users see
#' @param terms Character: the names of one class's coefficients.
#' @return A matrix with named rows.
#' @noRd
reported_trend <- function(likelihood, terms) UseMethod("reported_trend")

#' @export
reported_trend.gp_family <- function(likelihood, terms) `rownames<-`(diag(length(terms)), terms)

#' The family's first parameter at each row
#' @noRd
scaled_value <- function(likelihood, weights) {
  likelihood$values[[1L]] * weights^likelihood$scale$power
}

#' The noise sd of the engine's regression at a weight of one, before any floor
#'
#' Under a family, the pseudo-responses' weights are their precisions.
#' @noRd
noise_of <- function(likelihood) if (likelihood$conjugate) likelihood$values else 1

floored_noise <- function(likelihood) max(noise_of(likelihood), likelihood$floor)

#' Whether responses are normal on the user's own scale
#' @noRd
is_normal <- function(likelihood) likelihood$conjugate && likelihood$link == "identity"

#' Whether errors are normal on the link's scale, and seen in full, though their variance may vary
#' @noRd
has_normal_errors <- function(likelihood) {
  identical(likelihood$density, "normal") && !likelihood$censored
}

#' Whether a response is zero with some probability, though it is not a count
#' @noRd
has_atom <- function(likelihood) {
  !likelihood$discrete && (likelihood$zeros != "none" || likelihood$name == "tweedie")
}

#' Which rows the mean's latent function explains, or `NULL` if all
#' @noRd
modelled_rows <- function(likelihood, y) if (likelihood$zeros == "hurdle") y > 0

#' Whether a likelihood predicts a probability for each of several classes
#' @noRd
has_classes <- function(likelihood) inherits(likelihood, "family_classes")

is_classifier <- function(likelihood) inherits(likelihood, c("family_classes", "family_binomial"))

# Far beyond any count, yet small enough to add up and square.
bounded_exp <- function(exponent) exp(pmin(exponent, 200))

#' The `linkfun`, `linkinv` and `mu.eta` of a likelihood's link
#' @noRd
link_functions <- function(likelihood) {
  switch(likelihood$link,
    # The log link of make.link() never gives less than 2e-16, which would depend on the units.
    log = list(linkfun = log, linkinv = bounded_exp, mu.eta = bounded_exp),
    "Box-Cox" = box_cox_link(power_of(likelihood)),
    stats::make.link(if (has_classes(likelihood)) "logit" else likelihood$link)
  )
}

inverse_link <- function(likelihood, link) {
  if (length(link) > 0L) link_functions(likelihood)$linkinv(link) else link # the logit's would fail
}

#' The Box-Cox power, which is zero for a logarithm
#' @noRd
power_of <- function(likelihood) as.list(likelihood$settled)[["lambda"]] %||% 0

box_cox <- function(y, power) if (power == 0) log(y) else expm1(power * log(y)) / power

# Values past the end of the transformation's range give the end of the response's.
box_cox_log <- function(link, power) if (power == 0) link else log1p(pmax(power * link, -1)) / power

box_cox_link <- function(power) {
  inverse <- function(link) bounded_exp(box_cox_log(link, power))
  list(
    linkfun = function(y) box_cox(y, power), linkinv = inverse,
    mu.eta = function(link) pmax(inverse(link), 1e-100)^(1 - power)
  )
}

#' What a transformation adds to the log density of each response, or `NULL` if there is none
#' @noRd
log_slopes <- function(likelihood, y) {
  if (likelihood$conjugate && !is_normal(likelihood)) (power_of(likelihood) - 1) * log(y)
}

log_jacobian <- function(likelihood, y) {
  slopes <- log_slopes(likelihood, y)
  if (!is.null(slopes)) sum(slopes)
}
