#' Minimise a function by one run of L-BFGS-B
#'
#' The optimiser sees steps from the start in natural sizes, and the objective's change for each
#' row, so its path does not depend on the data's units.
#'
#' @param objective List as from `model_objective()`, whose `model` is not used.
#' @param rows Number: how many terms the objective adds.
#' @param tol,max_iter As in `gp_control()`.
#' @param watch Function of the best point and all values so far, called after each evaluation.
#' @return Logical: whether the run converged.
#' @noRd
minimise <- function(objective, rows, tol, max_iter, watch) {
  tol <- (tol %||% if (objective$moves_points) 1e-3 else 1e-4) * min(1, rows / 1000)
  run_search(new_search(objective, rows, tol, watch), objective, max_iter)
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
new_search <- function(objective, rows, tol, watch) {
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
    watch(best, values)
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
  list(fn = fn, gr = function(steps) slope)
}

# The optimiser would amplify the last digits, which depend on the order of sums and on the data's
# units. Rounding far below the tolerance almost always gives it the very same path.
coarsen <- function(values, grain) if (grain > 1e-15) round(values / grain) * grain else values
