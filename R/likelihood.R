#' Make a likelihood
#'
#' A likelihood says how responses follow from latent values. It is plain data, and answers the
#' generics below. Its class is `likelihood_normal` or one derived from that, or a `gp_family`.
#'
#' @param class Character: its classes, before `gp_likelihood`.
#' @param name,label,link Strings: its name in a start, the name shown, and a link for
#'   `make.link()`.
#' @param wanted String: what a response must be.
#' @param ... The user's settings, and any fields of the class's own.
#' @param discrete Logical: whether responses are whole numbers, or whole numbers of trials.
#' @param counts_rows Logical: whether a weight is a frequency, rather than a precision.
#' @param conjugate Logical: whether one regression on the responses gives the posterior.
#' @param sides Character: the fields of a fit that hold further latent functions with their own
#'   inputs and kernel. Each is a list with that function's `fit`.
#' @return A `gp_likelihood`. Binding it to data gives it any class `levels`, their `codes`, and the
#'   number of `latents` that share the kernel. In a model it has its parameters' `values`; the
#'   `floor` under its noise sd; the `interval_df` of Student intervals; and the `threads` on which
#'   it may compute.
#' @noRd
new_likelihood <- function(class, name, label, link, wanted, ..., discrete = FALSE,
                           counts_rows = TRUE, conjugate = FALSE, sides = character()) {
  fields <- list(
    name = name, label = label, link = link, wanted = wanted, discrete = discrete,
    counts_rows = counts_rows, conjugate = conjugate, sides = sides, levels = NULL, codes = NULL,
    latents = 1L, values = numeric(), floor = 0, interval_df = Inf, threads = 1L, ...
  )
  structure(fields, class = c(class, "gp_likelihood"))
}

# In the generics, `y` and `weights` have a value for each row, and classes count from zero.
# `latent` is a list of each row's `mean` and `variance` on the link's scale, with none missing.
# With several latent values these are matrices. It may have further fields from `side_values()`.

#' Give a likelihood what it needs of a frame's response, or refuse that response
#' @noRd
bind_likelihood <- function(likelihood, frame) UseMethod("bind_likelihood")

#' The likelihood that also has the noise that the user asked for, or an error
#' @param noise_sd As in `sparse_gp()`.
#' @param varies Logical: whether there is a `dispersion` formula.
#' @noRd
with_noise <- function(likelihood, frame, noise_sd, varies) UseMethod("with_noise")

#' Whether each response is possible
#' @noRd
valid_response <- function(likelihood, y, weights) UseMethod("valid_response")

#' A finite latent value that suits each response, from which to start
#' @noRd
working_response <- function(likelihood, y, weights) UseMethod("working_response")

#' The noise sd of the engine's regression at a weight of one, before any floor
#' @noRd
noise_of <- function(likelihood) UseMethod("noise_of")

floored_noise <- function(likelihood) max(noise_of(likelihood), likelihood$floor)

#' The noise variance of each row in that regression
#' @param latent A fit's `latent`.
#' @noRd
regression_noise <- function(likelihood, weights, latent = NULL) UseMethod("regression_noise")

#' The weights of new observations, once they take in any noise that varies
#' @param weights Numeric or `NULL`: the user's weights.
#' @noRd
noise_weights <- function(likelihood, fit, newdata, weights) UseMethod("noise_weights")

#' @export
noise_weights.gp_likelihood <- function(likelihood, fit, newdata, weights) weights

#' The weights that affect a new response's distribution, as frequency weights do not
#' @noRd
response_weights <- function(likelihood, weights, n) {
  rep_len(if (likelihood$counts_rows) 1 else weights %||% 1, n)
}

#' The posterior `mean` and `sd` of the expected response, which for classes are matrices
#' @param weights Numeric: from any dispersion, for a likelihood whose mean depends on its scale.
#' @noRd
response_moments <- function(likelihood, mean, variance, weights = 1) UseMethod("response_moments")

#' The expected response at known latent values
#' @inheritParams response_moments
#' @noRd
mean_given <- function(likelihood, link, weights = 1) UseMethod("mean_given")

#' What a likelihood has that `dispersion` can vary
#' @return `NULL`, or a list: its `name` for users; the `power` of a row's weight to which it is
#'   proportional; and whether it `moves_mean`, as a log-normal's noise does.
#' @noRd
scale_of <- function(likelihood) UseMethod("scale_of")

#' @export
scale_of.gp_likelihood <- function(likelihood) NULL

new_scale <- function(name, power, moves_mean = FALSE) as.list(environment())

#' A likelihood with one more class in front, whose methods then come first
#' @noRd
with_class <- function(likelihood, class) `class<-`(likelihood, union(class, class(likelihood)))

without_class <- function(likelihood, class) {
  `class<-`(likelihood, setdiff(class(likelihood), class))
}

varies <- function(likelihood) inherits(likelihood, "likelihood_varying")

#' Whether responses are normal on the user's own scale
#' @noRd
is_normal <- function(likelihood) likelihood$conjugate && likelihood$link == "identity"

#' Whether a response is zero with some probability, though it is not a count
#' @noRd
has_atom <- function(likelihood) !likelihood$discrete && isTRUE(likelihood[["has_zeros"]])

#' Which rows the latent function explains, or `NULL` if all
#' @noRd
modelled_rows <- function(likelihood, y) UseMethod("modelled_rows")

#' @export
modelled_rows.gp_likelihood <- function(likelihood, y) NULL

#' What the latent value means, for the axis of a plot
#' @param response String.
#' @noRd
latent_name <- function(likelihood, response) UseMethod("latent_name")

#' @export
latent_name.gp_likelihood <- function(likelihood, response) {
  link <- likelihood$link
  if (link == "identity") response else paste0(sub(".* ", "", link), "(mean of ", response, ")")
}

#' The distribution of new responses
#' @noRd
predictive_log_density <- function(likelihood, y, weights, latent) {
  UseMethod("predictive_log_density")
}

predictive_quantile <- function(likelihood, level, weights, latent) UseMethod("predictive_quantile")

#' The chance that a new response comes `before` each one seen, and that it is `up_to` that one
#'
#' They differ for a count, an exact zero or a censored response.
#' @noRd
predictive_span <- function(likelihood, y, weights, latent) UseMethod("predictive_span")

#' Each response's place in that distribution, as a standard normal value
#' @noRd
quantile_residuals <- function(likelihood, y, weights, latent) UseMethod("quantile_residuals")

#' One new response for each row, as the user would give it
#' @param drawn Latent values with no variance. These and the `weights` may be missing.
#' @noRd
draw_responses <- function(likelihood, drawn, weights, blueprint) UseMethod("draw_responses")

#' Residuals of one of the `residual_types`
#' @noRd
response_residuals <- function(likelihood, type, y, weights, latent) {
  UseMethod("response_residuals")
}

residual_types <- c("response", "pearson", "deviance", "working")

#' Refuse a prediction that the likelihood cannot give
#' @param type,interval Strings, as in `predict()`.
#' @param se,joint Logical: whether standard errors, and the joint covariance, are wanted.
#' @noRd
check_prediction <- function(likelihood, type, se, interval, joint) UseMethod("check_prediction")

#' All the hyperparameters, as users see them
#' @param spec List from `new_spec()`.
#' @noRd
reported_values <- function(likelihood, spec) UseMethod("reported_values")

#' @export
reported_values.gp_likelihood <- function(likelihood, spec) parameter_values(spec)

#' The trend's coefficients as users see them
#' @param trends List: for each latent value, its named `estimate` and their `covariance`.
#' @return One such list.
#' @noRd
reported_trend <- function(likelihood, trends) UseMethod("reported_trend")

#' @export
reported_trend.gp_likelihood <- function(likelihood, trends) trends[[1L]]

#' A fit's log likelihood for the user's responses, which the engine may have seen transformed
#' @noRd
whole_log_lik <- function(likelihood, fit) UseMethod("whole_log_lik")

#' @export
whole_log_lik.gp_likelihood <- function(likelihood, fit) fit$log_lik

#' What a transformation adds to the log density of some responses, in all, or `NULL`
#' @noRd
log_jacobian <- function(likelihood, y) UseMethod("log_jacobian")

#' @export
log_jacobian.gp_likelihood <- function(likelihood, y) NULL

#' How results are reported: as `lm()` does for normal responses, and as `glm()` does for others
#' @return A list: `sigma`, and the `residual_scale` by which residuals are standardised; the
#'   `family` that summaries name, and the `stats_family` that `family()` gives; the `residuals` on
#'   offer, the usual one first; the `left_out` columns of `loo_predict()`; the `component` in which
#'   `tidy()` puts its parameters; and whether the errors are `constant_normal`.
#' @noRd
conventions <- function(likelihood) UseMethod("conventions")

#' Whether a likelihood predicts a probability for each of several classes
#' @noRd
has_classes <- function(likelihood) inherits(likelihood, "family_classes")

is_classifier <- function(likelihood) inherits(likelihood, c("family_classes", "family_binomial"))

#' How many observations each row stands for
#' @param seen Numeric: the training responses.
#' @noRd
row_copies <- function(likelihood, y, weights, seen = y) UseMethod("row_copies")

#' @export
row_copies.gp_likelihood <- function(likelihood, y, weights, seen = y) {
  rep_len(if (likelihood$counts_rows) weights %||% 1 else 1, length(y))
}

#' Split weights by role, for a family in which they are frequencies unless its scale varies
#' @return A list of each row's `copies`, and the `precision` that multiplies that of the family.
#' @noRd
weight_roles <- function(likelihood, weights) {
  roles <- list(weights, rep(1, length(weights)))
  stats::setNames(if (likelihood$counts_rows) roles else rev(roles), c("copies", "precision"))
}

#' Such a family's one parameter, which is each row's own if the scale varies
#' @noRd
scaled_value <- function(likelihood, weights) {
  likelihood$values * if (likelihood$counts_rows) 1 else weights
}

#' The weight of one of a row's `copies`
#' @noRd
single_weights <- function(likelihood, weights, copies) {
  response_weights(likelihood, (weights %||% 1) / replace(copies, copies == 0, 1), length(copies))
}
