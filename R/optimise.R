#' Learn a model's parameters by one run of L-BFGS-B
#'
#' The optimiser sees steps from the start in natural sizes, and the objective's change for each
#' row, so its path does not depend on the data's units.
#'
#' @param learn Character: what to learn.
#' @param setup List from `fit_setup()`.
#' @param stage String that names this run in progress reports and the trace.
#' @param tol,max_iter As in `gp_control()`.
#' @return A list: the best `model`, its negative objective `value`, whether the run `converged`,
#'   and a `trace` data frame of every evaluation's `stage`, `rows` and `objective`.
#' @noRd
optimise_model <- function(model, learn, setup, stage, tol = setup$control$tol,
                           max_iter = setup$control$max_iter) {
  objective <- model_objective(model, learn, setup$scales, setup$threads)
  on.exit(objective$release())
  if (length(objective$par) == 0L || max_iter == 0L) {
    return(list(model = model, value = NA_real_, converged = TRUE, trace = NULL))
  }
  start <- unname(objective$par)
  if (!is.finite(with_rescue(objective$value(start), function() model))) {
    solvable <- evaluate_with_floor(objective$model(start), setup$scales, setup$threads)
    solvable$release()
    solvable$model$noise_floor <- 3 * solvable$model$noise_floor # leaves room to move
    return(optimise_model(solvable$model, learn, setup, stage, tol, max_iter))
  }
  rows <- model_size(model)
  tol <- (tol %||% if (objective$moves_points) 1e-3 else 1e-4) * min(1, rows / 1000)
  search <- new_search(objective, rows, tol, function(count, best) {
    setup$report(
      "Learning (", stage, ", ", format_count(rows), " rows): evaluation ", count, ", objective ",
      format(-best, nsmall = 2L)
    )
  })
  converged <- with_rescue(run_search(search, objective, max_iter), search$best_model)
  list(
    model = search$best_model(), value = min(search$values()), converged = converged,
    trace = data.frame(stage = stage, rows = rows, objective = -search$values())
  )
}

run_search <- function(search, objective, max_iter) {
  tryCatch(
    {
      result <- stats::optim(
        numeric(length(objective$par)), search$fn, search$gr,
        method = "L-BFGS-B",
        lower = (objective$lower - objective$par) / objective$step,
        upper = (objective$upper - objective$par) / objective$step,
        control = list(maxit = max_iter, lmm = 30L, factr = 1e3, pgtol = 0)
      )
      result$convergence != 1L
    },
    leangp_settled = function(condition) TRUE
  )
}

# Wraps an objective for optim(): remembers the best point, rejects failed steps, and signals
# `leangp_settled` when the last few successful steps have gained less than `tol` a row.
new_search <- function(objective, rows, tol, report) {
  start <- best <- unname(objective$par)
  window <- if (objective$moves_points) 10L else 4L
  values <- records <- numeric()
  slope <- NULL
  fn <- function(steps) {
    par <- start + steps * objective$step
    gradient <- objective$gradient(par)
    value <- if (is.null(gradient)) Inf else objective$value(par)
    if (value < min(values, Inf)) {
      best <<- par
      records <<- c(records, value)
    }
    values <<- c(values, value)
    report(length(values), min(values))
    count <- length(records)
    if (count == 0L || (count > window && records[[count - window]] - min(values) < tol * rows)) {
      signalCondition(structure(list(), class = c("leangp_settled", "condition")))
    }
    # A failed step is shown as a plateau above the start, from which the line search backs away.
    slope <<- if (is.finite(value)) {
      coarsen(gradient * objective$step / rows, 1e-4 * sqrt(tol))
    } else {
      0 * steps
    }
    if (is.finite(value)) coarsen(min((value - values[[1L]]) / rows, 1e10), 1e-4 * tol) else 1
  }
  list(
    fn = fn, gr = function(steps) slope, values = function() values,
    best_model = function() objective$model(best)
  )
}

# The optimiser would amplify the last digits, which depend on the order of sums and on the data's
# units. Rounding far below the tolerance almost always gives it the very same path.
coarsen <- function(values, grain) if (grain > 1e-15) round(values / grain) * grain else values

#' Join two runs, of which the second continued the first
#' @noRd
continue_run <- function(earlier, later) {
  later$trace <- rbind(earlier$trace, later$trace)
  later
}
