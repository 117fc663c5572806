#' Minimise a function within bounds, by a limited-memory quasi-Newton method
#'
#' Parameters are measured from the start in units of their `step`, and the objective as its change
#' per row, so the path does not depend on the data's units. No coordinate moves more than
#' `longest_step` at once, and a point that cannot be evaluated only shortens the step. All its
#' state is local, so a fit can run inside the user's own optimiser.
#'
#' @param objective List as from `model_objective()`, whose `model` is not used.
#' @param rows Number: how many terms the objective adds.
#' @param tol,max_iter As in `gp_control()`.
#' @param watch Function of each point tried and its value.
#' @param memory The `memory` of a run on a similar objective, or `NULL`.
#' @return A list: the `outcome`, which is "converged", "max_iter" or "stalled"; and the `memory` of
#'   the curvature.
#' @noRd
minimise <- function(objective, rows, tol, max_iter, watch, memory = NULL) {
  patience <- stopping_rule(objective, tol)
  tol <- (tol %||% patience$tol) * min(1, rows / 1000)
  start <- unname(objective$par)
  bounds <- lapply(objective[c("lower", "upper")], function(bound) (bound - start) / objective$step)
  evaluate <- scaled_objective(objective, rows, tol, watch)
  here <- evaluate(0 * start)
  values <- here$value
  memory <- recall(memory, names(objective$par))
  ending <- function(outcome) {
    list(outcome = outcome, memory = replace(as.list(memory), "names", list(names(objective$par))))
  }
  for (iteration in seq_len(if (is.finite(here$value)) max_iter else 0L)) {
    free <- ifelse(here$slope > 0, here$at > bounds$lower, here$at < bounds$upper)
    direction <- free * newton_direction(memory, free * here$slope)
    promise <- -sum(direction * here$slope)
    if (promise <= if (length(memory$steps) > 0L) tol / 100 else 0) {
      return(ending("converged"))
    }
    there <- line_search(evaluate, here, direction, bounds)
    if (is.null(there)) {
      if (length(memory$steps) == 0L) {
        return(ending(if (sum((free * here$slope)^2) < tol) "converged" else "stalled"))
      }
      memory <- NULL
      next
    }
    memory <- remember(
      memory, there$at - here$at, (there$slope - here$slope) * (there$at != here$at)
    )
    here <- there
    values <- c(here$value, values)
    if (isTRUE(values[patience$steps + 1L] - here$value < tol)) {
      return(ending("converged"))
    }
  }
  ending(if (is.finite(here$value)) "max_iter" else "stalled")
}

# Stop when the objective per row has gained less than `tol` over the last `steps` iterations.
stopping_rule <- function(objective, tol = NULL) {
  if (objective$moves_points) {
    return(list(tol = 1e-3, steps = 10L, loosest = 5e-3))
  }
  rough <- isTRUE(tol >= 1e-3)
  list(tol = 1e-4, steps = if (rough) 3L else 4L, loosest = Inf)
}

# With hundreds of parameters, the objective keeps improving by chance long after predictions have
# settled. Returns a tolerance of about that chance gain per row, over the stopping rule's steps.
settled_gain <- function(objective, rows) {
  rule <- stopping_rule(objective)
  clamp(rule$steps * length(objective$par) / 400 / max(rows, 1000), rule$tol, rule$loosest)
}

# The objective and its slope, in the units of `minimise()`. Their last digits depend on the order
# of sums and on the data's units, and the optimiser would amplify such differences. So both are
# rounded far below the tolerance, which almost always gives the optimiser the very same path.
scaled_objective <- function(objective, rows, tol, watch) {
  coarsen <- function(values, grain) if (grain > 1e-15) round(values / grain) * grain else values
  first <- NULL
  function(at) {
    par <- unname(objective$par) + at * objective$step
    gradient <- objective$gradient(par)
    value <- if (is.null(gradient)) Inf else objective$value(par)
    watch(par, value)
    first <<- first %||% value
    list(
      at = at, value = if (is.finite(value)) coarsen((value - first) / rows, 1e-4 * tol) else Inf,
      slope = coarsen(gradient * objective$step / rows, 1e-4 * sqrt(tol))
    )
  }
}

#' A lower point along the direction, clamped to the bounds, or `NULL` if none is found
#'
#' A step is shortened if it gains too little, and lengthened if the slope at its end is still
#' nearly as steep as at its start.
#' @noRd
line_search <- function(evaluate, here, direction, bounds) {
  longest <- longest_step / max(abs(direction))
  size <- min(1, longest)
  best <- NULL
  for (trial in 1:12) {
    there <- evaluate(clamp(here$at + size * direction, bounds$lower, bounds$upper))
    step <- there$at - here$at
    slope <- sum(here$slope * step)
    if (there$value < min(here$value + 1e-4 * slope, (best %||% here)$value)) {
      best <- there
      if (size >= longest || sum(there$slope * step) > 0.9 * slope) break
      size <- min(4 * size, longest)
    } else {
      if (!is.null(best) || there$value == here$value) break
      parabola <- -slope / (2 * (there$value - here$value - slope))
      longest <- size <- size * if (is.finite(there$value)) clamp(parabola, 0.1, 0.5) else 0.25
    }
  }
  best
}

#' Add a step, and the change that it made in the slope, to the memory of the curvature
#'
#' Hyperparameters differ in curvature by orders of magnitude, so the recursion starts from a
#' diagonal matrix that is itself updated, as Gilbert and Lemarechal (1989) propose.
#' @noRd
remember <- function(memory, step, change) {
  curvature <- sum(step * change)
  if (curvature <= 1e-10 * sqrt(sum(step^2) * sum(change^2))) {
    return(memory)
  }
  scale <- memory$scale %||% rep(1, length(step))
  scale <- scale * curvature / sum(scale * change^2)
  inverse <- 1 / scale + change^2 / curvature - (step / scale)^2 / sum(step^2 / scale)
  list(
    scale = 1 / pmax(inverse, 0.1 / scale),
    steps = utils::head(c(list(step), memory$steps), 30L),
    changes = utils::head(c(list(change), memory$changes), 30L)
  )
}

# Reuse the remembered curvature for another set of parameters, if at least three are shared. New
# parameters start with the median scale.
recall <- function(memory, names) {
  known <- match(names, memory$names)
  if (length(memory$steps) == 0L || sum(!is.na(known)) < 3L) {
    return(if (identical(memory$names, names)) memory)
  }
  aligned <- function(values, other = 0) replace(values[known], is.na(known), other)
  list(
    scale = aligned(memory$scale, stats::median(memory$scale)),
    steps = lapply(memory$steps, aligned), changes = lapply(memory$changes, aligned)
  )
}

# The two-loop recursion. With nothing remembered, the steepest coordinate moves half a unit.
newton_direction <- function(memory, slope) {
  if (length(memory$steps) == 0L) {
    return(-slope / max(2 * abs(slope), 1e-300))
  }
  gradient <- slope
  pairs <- seq_along(memory$steps)
  curvature <- weight <- numeric(length(pairs))
  for (i in pairs) {
    curvature[[i]] <- sum(memory$steps[[i]] * memory$changes[[i]])
    weight[[i]] <- sum(memory$steps[[i]] * slope) / curvature[[i]]
    slope <- slope - weight[[i]] * memory$changes[[i]]
  }
  slope <- slope * memory$scale
  for (i in rev(pairs)) {
    slope <- slope +
      (weight[[i]] - sum(memory$changes[[i]] * slope) / curvature[[i]]) * memory$steps[[i]]
  }
  if (all(is.finite(slope))) -slope else newton_direction(NULL, gradient) # the memory overflowed
}
