#' Widen a model's intervals to allow for its estimated hyperparameters
#'
#' The q hyperparameters count as further coefficients in a linear model with n rows and p trend
#' columns. The residual variance is then too small by a factor of (n - p - q) / (n - p), the
#' variance of prediction errors is larger by a share q / n, and intervals use Student's t. With the
#' automatic kernel, intervals are widened further if they cover too few leave-one-out errors.
#'
#' @param n Number: how many rows the model was learned from.
#' @noRd
allow_for_learning <- function(run, n, control) {
  model <- run$model
  learned <- all_learned(model)$spec
  if (is.null(run$trace) || !is_wholly_learned(learned)) {
    return(run)
  }
  rest <- max(n - ncol(model$rows$targets) + 1, 1)
  q <- determined_count(learned$parameters) - 1 + tuning$step_cost * length(used_steps(learned))
  q <- min(q, rest / 2)
  series <- is_lone_series(learned)
  judged <- has_auto(learned$kernel$source) && (!series || is_dense(model))
  errors <- if (judged) left_out_standardised(model, control)
  shortfall <- if (series) latest_factor(model, errors) else tail_factor(errors)
  run$model <- amplify(model, shortfall * sqrt(rest / (rest - q) * (1 + q / n)))
  if (sum(learned$scales$bare) >= n && is_dense(model)) {
    run$model <- with_evident_noise(run$model, control)
  }
  run$model$spec$likelihood$interval_df <- max(rest - q, 1)
  run
}

# Whether the kernel and the noise were learned under the weak prior, with no value given by the
# user, and with no custom term, which could not be rescaled.
is_wholly_learned <- function(spec) {
  whole <- "kernel" %in% spec$learn && learns_noise(spec) && !any(spec$parameters$given)
  whole && identical(spec$prior, "weak") && length(custom_terms(spec$kernel)) == 0L
}

#' The factor, at least one, by which 95% intervals must grow to cover 95% of standardised errors
#'
#' The target of 95% is lowered by its standard error, so that chance alone seldom widens intervals.
#' @noRd
tail_factor <- function(errors) {
  errors <- errors[is.finite(errors)]
  if (length(errors) == 0L) {
    return(1)
  }
  share <- 0.95 - sqrt(0.95 * 0.05 / length(errors))
  max(stats::quantile(abs(errors), share, names = FALSE) / stats::qnorm(0.975), 1)
}

#' A normal model's standardised leave-one-out errors, or `NULL` under a family
#'
#' Unless the model is an exact GP, only some rows are left out. Without a grid, each of those is
#' predicted from its nearest neighbours.
#' @noRd
left_out_standardised <- function(model, control) {
  if (!model$spec$likelihood$conjugate) {
    return(NULL)
  }
  by <- as.list(tuning$calibration)
  rows <- spaced_rows(row_count(model), by$rows)
  if (is_dense(model) || has_grid(model)) {
    found <- exact_leave_out(model, control, if (has_grid(model)) rows)
    return(found$error / sqrt(found$variance + found$noise))
  }
  trend <- ncol(model_trend(model)) > 1L # neighbours take out an intercept themselves
  found <- unless_singular(local_leave_out(model, rows, by$neighbours, control$threads, trend))
  if (!is.null(found)) found$error / sqrt(found$variance + row_noise(model, rows))
}

#' @param rows Integer: the rows to leave out, if the residual is diagonal and not all are wanted.
#' @noRd
exact_leave_out <- function(model, control, rows = NULL) {
  solution <- solve_model(quickest_exact(model), control)
  model <- if (is.null(rows)) solution$model else model_rows(solution$model, rows)
  found <- engine_leave_out(model, solution$posterior, control$threads)
  list(
    error = model_response(model) - found$mean, variance = pmax(found$variance, 0),
    noise = row_noise(model)
  )
}

#' Attribute at least the share `tuning$wide_noise` of the leave-one-out variance to noise
#'
#' With more inputs than rows, every row is far from the rest, and the likelihood cannot tell the
#' kernel from noise. The kernel shrinks as the noise grows, so that the predictive variance of a
#' left-out row stays about the same.
#' @noRd
with_evident_noise <- function(model, control) {
  found <- exact_leave_out(model, control)
  share <- mean(found$noise / (found$variance + found$noise), na.rm = TRUE)
  least <- tuning$wide_noise
  if (!isTRUE(share < least)) {
    return(model)
  }
  model <- amplify(model, sqrt((1 - least) / (1 - share)))
  table <- model$spec$parameters
  odds <- least / (1 - least) * (1 - share) / share
  set_values(model, table$value * factor_where(table$role == "noise", sqrt(odds)))
}
