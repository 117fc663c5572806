#' Fit a Gaussian process regression
#'
#' Fits \eqn{y_i = h_i'\beta + f(x_i) + \epsilon_i}, where the trend \eqn{h_i'\beta} is a linear
#' model (by default a constant), and the noise \eqn{\epsilon_i} is normal and independent. The
#' function \eqn{f} is a Gaussian process (GP), a random function whose covariance is called its
#' kernel. The fit is exact or uses a sparse approximation. With a `family`, the trend plus \eqn{f}
#' sets the response's mean through a link, as in [glm()]. [approx_auto()] says what the default
#' does.
#'
#' All arguments and results are in the units of your data. Randomness follows [set.seed()].
#'
#' @section Learning:
#' The hyperparameters are the kernel's parameters and the noise's standard deviation (sd). To learn
#' them is to estimate them by maximising the marginal likelihood times any prior. Starting values
#' that you do not give come from a pilot fit to a random sample of the rows.
#'
#' Unless you name a kernel, the hyperparameters have a weak prior, and the intervals are widened to
#' allow for having estimated them (see [approx_auto()]). With a named kernel and a normal response,
#' the fit is plain maximum likelihood, and its intervals follow the textbook formulas, which treat
#' the hyperparameters as known.
#'
#' @param formula Formula for the response and the predictors, which are also called the kernel's
#'   inputs. `y ~ .`, transformations, factors and `offset()` work as in [lm()]. The kernel lets all
#'   predictors interact, so `a * b` means the same as `a + b`. The formula may also have
#'   [smooth terms and groups][leangp-formula], [locations][leangp-spatial] and
#'   [several responses][leangp-responses].
#' @param data Data frame that holds the variables, or [gp_shards()].
#' @param x Matrix, data frame or vector of predictors. With no `y`, it may be a `ts` or `zoo`
#'   series, which is then the response, with `time` as the predictor.
#' @param y Vector of responses, or a matrix with a column for each of several responses.
#' @param approx An `approx_*()` value, or its name as a string, such as `"fitc"`.
#' @param kernel A [kernel][kernels]. `NULL` means [kernel_auto()] under [approx_auto()], and
#'   otherwise a Matern 5/2.
#' @param trend One-sided formula for the linear part of the mean; `~ 0` is a mean of zero. Its
#'   coefficients are estimated by generalised least squares, and their uncertainty enters
#'   predictions.
#' @param noise_sd Number: the starting value of the noise sd. Row `i` has noise variance
#'   `noise_sd^2 / weights[i]`. Zero means that there is no noise, so the fit passes through every
#'   row if its approximation can. A vector gives each row's known noise sd, which is never learned.
#' @param learn Character: what to estimate, from `"kernel"`, `"noise"` and `"inducing"` (the
#'   positions of the inducing points). The rest stay as given, so `character()` learns nothing.
#'   `NULL` uses the approximation's default.
#' @param start An earlier fit, whose kernel and noise are the starting values; [last_start()]; or
#'   parameters that you have optimised through [gp_objective()].
#' @param weights Numeric: each row's relative precision, or under some [families] its frequency.
#'   Rows of weight zero are left out.
#' @param subset Logical or integer: the rows to use.
#' @param na.action Function or its name, as in [lm()]. With `na.pass`, rows with missing predictors
#'   are fitted and predicted. A missing value of a numeric predictor `x` is replaced by the median
#'   and flagged by an extra predictor, `is.na(x)`. In a factor, missing values form a level. The
#'   response, trend and groups must be complete.
#' @param control A [gp_control()].
#' @param ... Passed to the method. Unknown arguments are an error.
#' @param family The response's distribution: see [families]. `gaussian()`, `binomial()`,
#'   `poisson()` and `Gamma()` may be given in any way that [glm()] accepts. `NULL` means binomial,
#'   ordinal or multinomial for a factor response, and otherwise normal. `"auto"` chooses from the
#'   data.
#' @param dispersion One-sided formula: the predictors on which the noise depends, or on which a
#'   family's shape, size, precision or dispersion depends. The logarithm of that parameter is then
#'   a second latent function, which is fitted together with the mean. It is linear if `formula` has
#'   no kernel or only groups, apart from any `s()` terms and groups of its own. Otherwise it is a
#'   Gaussian process, which shrinks to a constant if the data support no more. `predict(type =
#'   "dispersion")` gives its values, and [sigma()] is the root mean square over the rows. Binomial,
#'   Poisson, ordinal and multinomial responses have no such parameter.
#' @param prior String: `"weak"`, or `"none"` for plain maximum likelihood. `NULL` means `"none"` if
#'   you name a kernel for a normal response, and otherwise `"weak"`. The exception is a formula
#'   with only groups (random effects), which uses the restricted likelihood (REML) and no prior. If
#'   `start` is a fit and you name no kernel, that fit's prior is kept. [logLik()] never includes
#'   the prior.
#' @param offset Numeric: added to the formula as `offset()`, so its variables are also looked for
#'   in new data.
#' @return A fit of class `sparse_gp`, which [saveRDS()] can store. Read it through
#'   [predict()][predict.sparse_gp], [summary()][summary.sparse_gp] and the
#'   [other methods][hyperparameters].
#' @seealso [leangp-approximations] to choose an approximation yourself, [leangp-columns] for how
#'   columns are read, and [leangp-conditions] for the classes of errors and warnings.
#' @examples
#' fit <- sparse_gp(Ozone ~ Temp + Wind, airquality)
#' summary(fit)
#' predict(fit, data.frame(Temp = 80, Wind = 8), interval = "prediction")
#'
#' sparse_gp(dist ~ speed, cars, dispersion = ~speed)
#' sparse_gp(am ~ wt + hp, mtcars, family = binomial)
#' sparse_gp(faithful$eruptions, faithful$waiting, approx_fitc(8), kernel_se())
#' @export
sparse_gp <- function(x, ...) {
  # As with lm(), named arguments may come in any order, and a pipe may supply the data.
  if (missing(x) && ...length() == 0L) abort("argument", "Give a formula, or `x` and `y`.")
  formula <- match("formula", ...names())
  UseMethod(
    "sparse_gp",
    if (!is.na(formula)) stats::as.formula(...elt(formula)) else if (missing(x)) ..1 else x
  )
}

#' @rdname sparse_gp
#' @export
sparse_gp.formula <- function(formula, data = NULL, approx = approx_auto(), kernel = NULL,
                              trend = ~1, noise_sd = NULL, learn = NULL, start = NULL, weights,
                              subset, na.action, control = gp_control(), ..., family = NULL,
                              dispersion = ~1, prior = NULL, offset) {
  call <- match.call()
  data <- as_sf_table(data)
  formula <- with_offset(formula, call[["offset"]])
  control <- as_control(control)
  source <- open_rows(data, control)
  on.exit(if (!source$lent) close_rows(source))
  frame <- read_frame(
    source, formula, data, trend, call[["weights"]], call[["subset"]],
    if (!missing(na.action)) na.action, stacks_responses(family), control,
    listed_levels(kernel %||% as_start(start)$kernel), is.null(kernel)
  )
  answer_request(frame = note_unused_geometry(frame, data), new_request(
    call, source, approx, kernel, noise_sd, learn, start, prior, control, ...,
    family = family, noise_frame = dispersion_frame(dispersion, data, frame), .data = data
  ))
}

#' @rdname sparse_gp
#' @export
sparse_gp.default <- function(x, y, approx = approx_auto(), kernel = NULL, trend = ~1,
                              noise_sd = NULL, learn = NULL, start = NULL, weights = NULL,
                              subset = NULL, na.action = NULL, control = gp_control(), ...,
                              family = NULL, dispersion = ~1, prior = NULL) {
  series <- NULL
  if (!missing(x) && missing(y) && is_one_ts(x)) {
    series <- unpack_series(x)
    y <- series$y
    x <- series$x
  }
  if (missing(x) || missing(y)) abort("argument", "Give a formula, or both `x` and `y`.")
  if (is_string(x) && grepl("~", x, fixed = TRUE)) {
    abort("formula", "The formula is a string. Wrap it in `as.formula()`.")
  }
  control <- as_control(control)
  source <- open_rows(x, control)
  on.exit(if (!source$lent) close_rows(source))
  frame <- frame_from_xy(
    x, y, trend, weights, subset, na.action, stacks_responses(family), control,
    listed_levels(kernel %||% as_start(start)$kernel)
  )
  frame$blueprint$periods <- series$periods
  call <- match.call()
  answer_request(frame = frame, new_request(
    call, source, approx, kernel, noise_sd, learn, start, prior, control, ...,
    family = family, noise_frame = dispersion_frame(dispersion, x, frame), .data = x
  ))
}

#' Answer the user's call. Only the final fit is checked, not the intermediate ones.
#' @noRd
answer_request <- function(request, frame) {
  on.exit(release_scratch())
  request["noise_sd"] <- list(in_response_unit(request$noise_sd, frame$blueprint, "noise_sd"))
  found <- list(family = request$family)
  if (identical(request$family, "auto")) found <- find_family(request, frame)
  if (!is.null(found$why)) inform("family", found$why)
  fit <- fit_request(replace(request, "family", list(found$family)), frame)
  if (!is.null(found$why)) fit$choice <- paste(c(fit$choice, found$why), collapse = " ")
  if (is.null(request$objective)) report_failures(fit, request$control)
  fit
}
