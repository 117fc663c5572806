#' Fit a Gaussian process regression
#'
#' Fits \eqn{y_i = h_i'\beta + f(x_i) + \epsilon_i}, where \eqn{f} is a Gaussian process and the
#' noise is independent, exactly or by a sparse approximation. With a `family`, the same sum sets
#' the response's mean through a link. [approx_auto()] says what the default does.
#'
#' Everything that you pass or see is in the units of your data. Randomness follows [set.seed()].
#'
#' @section Learning:
#' Hyperparameters maximise the approximation's marginal likelihood, times any prior, by a
#' quasi-Newton method with bounds and analytic gradients. Values that you do not give start from a
#' pilot: an exact GP on at most 1,000 random rows, in which guesses with much, some and little
#' noise race. On large data the early steps use growing samples.
#'
#' The weak prior is on the logarithms of the hyperparameters, each measured from a typical value in
#' the data's own units. Like ones, such as a term's length-scales, are tied: their mean has a
#' Student density with 4 degrees of freedom and scale 1.5, and each one's departure from it has
#' scale 0.55, or 0.8 for an sd. With \eqn{d} inputs, the scale for a mean length that is short
#' shrinks by \eqn{d^{3/4}}, since isolated rows would pass for noise. The trend has a flat prior,
#' which makes the likelihood the restricted one (REML).
#'
#' When that prior is used and everything is learned from the data, the sds are also widened for the
#' number of hyperparameters that the data determined, and intervals are Student's. If
#' [kernel_auto()] has added parts on few rows, and the leave-one-out errors have heavy tails, each
#' counts up to five times. Other fits keep the textbook formulas, which treat the hyperparameters
#' as known.
#'
#' If a few responses lie wildly far from the rest, the default warns, and learns its kernel without
#' them. They stay in the fit and inflate its noise, which [family_student()] avoids.
#'
#' @param formula Formula for the response and the kernel's inputs. `y ~ .`, transformations,
#'   factors and `offset()` work as in [lm()]. The kernel lets all inputs interact, so `a * b` means
#'   the same as `a + b`. It may also have [terms and groups][leangp-formula],
#'   [places][leangp-spatial] and [several responses][leangp-responses].
#' @param data Data frame that holds the variables, or [gp_shards()].
#' @param x Matrix, data frame or vector of inputs. Or, with no `y`, a `ts`, whose input is `time`.
#' @param y Vector: the response. Or a matrix of several.
#' @param approx An `approx_*()` value, or its name as a string, such as `"fitc"`.
#' @param kernel A [kernel][kernels]. `NULL` is [kernel_auto()] under [approx_auto()], and otherwise
#'   a Matern 5/2.
#' @param trend One-sided formula for the mean; `~ 0` is a mean of zero. Its coefficients are
#'   estimated by generalised least squares, and their uncertainty enters predictions.
#' @param noise_sd Number: the starting noise sd. Row `i` has variance `noise_sd^2 / weights[i]`.
#'   A vector with a value for each row is known noise, which is never learned.
#' @param learn Character: any of `"kernel"`, `"noise"` and `"inducing"`. The rest stay as given, so
#'   `character()` learns nothing. `NULL` is what suits the approximation.
#' @param start An earlier fit, whose kernel and noise are the starting values, or [last_start()].
#' @param weights Numeric: each row's relative precision. Rows of weight zero are left out.
#' @param subset Logical or integer: the rows to use.
#' @param na.action Function or its name, as in [lm()]. With `na.pass`, rows with missing inputs
#'   are fitted and predicted: a missing number becomes its median and sets a further input
#'   `is.na(x)`, and a missing label is a level. The response, trend and groups must be complete.
#' @param control A [gp_control()].
#' @param ... Passed to the method. Any that it does not know are an error.
#' @param family The response's distribution: see [families]. `gaussian()`, `binomial()`,
#'   `poisson()` and `Gamma()` may be given in any way that [glm()] accepts. `NULL` is binomial,
#'   ordinal or multinomial for a factor, and otherwise normal.
#' @param dispersion One-sided formula: the inputs on which the noise of a normal response depends.
#'   Its log variance is then a second Gaussian process, fitted in turn with the mean, and
#'   prediction intervals follow it. [sigma()] is the root mean square over the rows.
#' @param prior String: `"weak"`, or `"none"` for plain maximum likelihood. `NULL` is `"none"` if
#'   you name a kernel for a normal response, and otherwise `"weak"`. [logLik()] never includes it.
#' @return A fit of class `sparse_gp`, which [saveRDS()] can store. Read it through
#'   [predict()][predict.sparse_gp], [summary()][summary.sparse_gp] and the
#'   [other methods][hyperparameters].
#' @seealso [leangp-approximations] to choose one yourself, [leangp-columns] for how columns are
#'   read, and [leangp-conditions] for the classes of errors and warnings.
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
                              dispersion = ~1, prior = NULL) {
  call <- match.call()
  control <- as_control(control)
  rows <- open_rows(data, control)
  on.exit(if (!rows$lent) close_rows(rows))
  frame <- read_frame(
    rows, formula, data, trend, call[["weights"]], call[["subset"]],
    if (!missing(na.action)) na.action, is_normal(family)
  )
  run_call(
    call, frame, rows, approx, kernel, noise_sd, learn, start, prior, control, ...,
    family = family, .spread = dispersion_frame(dispersion, data, frame)
  )
}

#' @rdname sparse_gp
#' @export
sparse_gp.default <- function(x, y, approx = approx_auto(), kernel = NULL, trend = ~1,
                              noise_sd = NULL, learn = NULL, start = NULL, weights = NULL,
                              subset = NULL, na.action = NULL, control = gp_control(), ...,
                              family = NULL, dispersion = ~1, prior = NULL) {
  if (!missing(x) && missing(y) && stats::is.ts(x) && NCOL(x) == 1L) {
    y <- as.vector(x)
    x <- data.frame(time = as.vector(stats::time(x)))
  }
  if (missing(x) || missing(y)) abort("argument", "Give a formula, or both `x` and `y`.")
  if (is_string(x) && grepl("~", x, fixed = TRUE)) {
    abort("formula", "The formula is a string. Wrap it in `as.formula()`.")
  }
  control <- as_control(control)
  rows <- open_rows(x, control)
  on.exit(if (!rows$lent) close_rows(rows))
  frame <- frame_from_xy(x, y, trend, weights, subset, na.action, is_normal(family))
  call <- match.call()
  run_call(
    call, frame, rows, approx, kernel, noise_sd, learn, start, prior, control, ...,
    family = family, .spread = dispersion_frame(dispersion, x, frame)
  )
}

#' Take a call from its frame to its fit
#' @param .objective Logical: whether to stop at the objective, as `gp_objective()` asks, which thus
#'   reads its arguments in just the same way.
#' @param .spread List from `dispersion_frame()`.
#' @noRd
run_call <- function(call, frame, rows, approx, kernel, noise_sd, learn, start, prior, control,
                     ..., family = NULL, .spread = NULL, .objective = FALSE) {
  check_dots_empty(...)
  on.exit(release_scratch())
  family <- bind_family(family, frame)
  frame <- observe_frame(family, frame)
  approx <- family_approx(as_approx(approx), family)
  check_family(family, frame, approx, rows, noise_sd)
  refit <- function(frame, from = start, what = learn) {
    fit_frame(
      call, frame, rows, approx, kernel, noise_sd, what, from, prior, control, family, .objective
    )
  }
  if (!is.null(frame$responses)) {
    check_responses(noise_sd, !is.null(.spread) || .objective)
    learns <- "noise" %in% (learn %||% c(approx$learn, approx$pilot)) && control$max_iter > 0L
    return(fit_responses(frame, refit, learns, if (has_responses(start)) start$responses))
  }
  if (!is.null(.spread)) {
    check_dispersion(family, noise_sd, .objective)
    return(fit_dispersion(frame, .spread, refit, control))
  }
  usual <- inherits(approx, "approx_auto") && !rows$spread && !.objective &&
    is.null(kernel %||% noise_sd %||% learn %||% start %||% family)
  if (usual) resist_outliers(frame, refit) else refit(frame)
}

#' Fit a frame whose response is in its family's terms
#' @noRd
fit_frame <- function(call, frame, rows, approx, kernel, noise_sd, learn, start, prior, control,
                      family, .objective) {
  start <- as_start(start)
  chosen <- choose_kernel(kernel, start, if (!.objective) approx[["kernel"]])
  prior <- prior %||% if (.objective) "none" else family_prior(family, start)
  prior <- choose_prior(prior, kernel, start)
  if (has_auto(chosen$source)) frame <- with_derived(frame, start$derived)
  noise <- if (is.null(family)) read_noise(noise_sd, frame) else list(value = 1, known = TRUE)
  frame["weights"] <- list(noise$weights %||% frame$weights)
  check_rows(rows, approx, !is.null(noise$weights))
  approx <- resume_points(bind_approx(approx, frame), start, dim(frame$x))
  trend <- family_trend(family, frame)
  model <- frame_model(frame, trend, control$jitter, family)
  scales <- response_scales(model, frame, family)
  spec <- new_spec(chosen, noise, start, prior, scales)
  model <- with_family(c(model, spec), family, start, if (.objective) 1e-12 else control$tol)
  model <- plan_learning(model, approx, learn, !is.null(start))
  model <- attach_rows(rows, model, frame$blueprint, trend)
  if (.objective) {
    rows$lent <- TRUE
    return(user_objective(approx, model, at_work(control)))
  }
  solution <- fit_approx(approx, model, at_work(control))
  fit <- keep_rows(rows, new_fit(lean_call(call), frame, trend, solution, control))
  warn_of_poor_fit(fit, model, solution$outcome %||% "converged", control)
  fit
}

# A call made by do.call() holds values, and a formula among them holds its whole environment.
lean_call <- function(call) {
  call[[1L]] <- quote(sparse_gp)
  for (name in intersect(c("formula", "trend", "dispersion"), names(call))) {
    if (inherits(call[[name]], "formula")) attributes(call[[name]]) <- NULL
  }
  call
}
