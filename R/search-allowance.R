#' Widen a run's model for having estimated its own hyperparameters
#'
#' As in a linear model with q more coefficients, the residuals are too small by a factor of
#' (n - p - q) / (n - p), predictions err by a further q / n, and intervals are Student's. Only a
#' kernel with parts that were searched for, on few rows, is free enough for `chance_factor()` to
#' matter.
#'
#' @param n Number: the rows that it was learned from.
#' @noRd
allow_for_learning <- function(run, n, control) {
  model <- run$model
  learned <- all_learned(model)$spec
  whole <- "kernel" %in% learned$learn && learns_noise(learned) && !any(learned$parameters$given)
  scalable <- length(custom_terms(learned$kernel)) == 0L
  if (!identical(learned$prior, "weak") || !whole || !scalable || is.null(run$trace)) {
    return(run)
  }
  rest <- max(n - ncol(model$rows$targets) + 1, 1)
  q <- determined_count(learned$parameters) - 1
  searched <- n <= tuning$kurtosis_rows && length(node_of(model)$features) > 0L
  q <- min(if (searched) q * chance_factor(model, control) else q, rest / 2)
  run$model <- amplify(model, sqrt(rest / (rest - q) * (1 + q / n)))
  run$model$spec$likelihood$interval_df <- max(rest - q, 1)
  run
}

#' How many times more a parameter gains by chance than it would under normal errors
#'
#' Where a few rows hold most of the error, those few determine the variances. Takeuchi's criterion
#' then counts each parameter (kurtosis - 1) / 2 times.
#' @noRd
chance_factor <- function(model, control) {
  if (!is_dense(model) || !model$spec$likelihood$conjugate) {
    return(1)
  }
  solution <- solve_model(model, control)
  model <- solution$model
  found <- engine_leave_out(model, solution$posterior, control$threads)
  squares <- (model_response(model) - found$mean)^2 / (pmax(found$variance, 0) + row_noise(model))
  kurtosis <- mean(squares^2, na.rm = TRUE) / mean(squares, na.rm = TRUE)^2
  if (is.finite(kurtosis)) clamp((kurtosis - 1) / 2, 1, tuning$most_chance) else 1
}
