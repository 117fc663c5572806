# A fit's `sides` are its latent functions other than the mean's: see model-sides.R. Each has the
# shape of a fit, so that the verbs that describe one function serve it too. The uncertainty of its
# trend lies in its `moves`, which it shares with the whole fit.

#' A side that is placed but not yet solved
#' @param frame The side's own frame.
#' @param earlier Its part of a start, or `NULL`.
#' @noRd
new_side <- function(name, frame, earlier, request, control) {
  start <- if (identical(earlier$inputs, frame$blueprint$inputs) && ncol(frame$x) > 0L) earlier
  part <- revise(if (name == "zero") binomial_family("logit") else poisson_family(), density = NULL)
  kernel <- choose_kernel(NULL, start, NULL)
  frame <- with_tables(with_plan(frame, start$derived), kernel$source)
  trend <- trend_basis(list(h = frame$h, y = numeric(nrow(frame$h))))
  # A logarithm has no units, so its scale is one.
  rows <- new_rows(frame$x, cbind(rep_len(c(-1, 1), nrow(frame$x))))
  scales <- data_scales(rows, frame$blueprint, 1)
  prior <- if (has_only_groups(frame$blueprint)) "flat" else "weak"
  spec <- start_spec(kernel, part, prior, scales, start, write_out)
  model <- new_model(spec, rows, new_placement(frame$x[0L, , drop = FALSE], control$jitter))
  placed <- place_side(learning(set_values(model, spec$parameters$value), "kernel"), control)
  side <- new_fit(revise(request, source = rows_in_memory), frame, trend, placed)
  side$tempering <- start$tempering %||% 1
  if (identical(names(earlier$coefficients), colnames(frame$h)) && ncol(frame$h) > 0L) {
    side$trend$removed <- solve(trend_to_user(trend), unname(earlier$coefficients))
    attr(side, "started") <- TRUE
  }
  side
}

#' Place a side's function, which the data inform too weakly for many inducing points to pay
#' @return A list of the `model` and its `approx`.
#' @noRd
place_side <- function(model, control) {
  by <- as.list(tuning$side_points)
  m <- min(by$each * sum(!model$spec$scales$categorical) + by$least, by$most, row_count(model))
  approx <- if (lacks_kernel(model$spec$scales)) {
    no_approx()
  } else if (length(group_layout(model)$sparse) > 0L) {
    approx_effects(m, by$loss)
  } else {
    approx_vfe(m)
  }
  model <- with_seed(1L, place_approx(approx, model, control))
  if (!is.null(approx[["m"]])) approx$m <- point_count(model)
  list(model = model, approx = approx)
}

#' Solve a side for its pseudo-responses, with its trend held
#' @param joint List of a `model` with sides, and the `latent` that it was solved with.
#' @param rows Integer: which of the side's rows those are for.
#' @noRd
solve_side <- function(side, name, joint, rows) {
  own <- joint$model$spec$sides[[name]]
  side$trend$removed <- own$coefficients
  column <- 1L + match(name, kernel_sides(joint$model))
  parts <- lapply(stats::setNames(nm = names(idle_latent)), function(part) {
    values <- matrix(idle_latent[[part]], side$n, 1L)
    if (is.na(column)) values else replace(values, rows, joint$latent[[part]][, column])
  })
  side$latent <- do.call(new_latent, parts)
  if (!is.na(column)) side$model <- set_values(side$model, own$spec$parameters$value)
  held <- point_count(side$model) + seq_along(own$coefficients)
  found <- solve_regression(training_model(side), threads_of(side), function(sums) {
    diag(sums$gram)[held] <- 1e100
    sums
  })
  found$posterior$root[, held] <- 0
  revise(side, posterior = found$posterior, log_lik = NA_real_, tempering = own$tempering)
}

#' Give a fit its solved sides, and each of its rows its relative variance
#' @param joint The solution of the model with sides, with its `moves`.
#' @param rows Integer: which of the sides' rows are the fit's.
#' @noRd
with_solved_sides <- function(fit, sides, joint, rows) {
  fitted <- rows[fitted_rows(fit)]
  table <- joint$model$spec$parameters
  fit$df <- fit$df + sum(table$group == "sides" & table$free)
  for (name in names(sides)) {
    side <- solve_side(sides[[name]], name, joint, fitted)
    attr(side, "started") <- NULL
    side$converged <- fit$converged
    side["moves"] <- list(side_moves(side, name, joint, fitted))
    fit$sides[[name]] <- side
  }
  side <- fit$sides[["dispersion"]]
  if (!is.null(side)) {
    relative <- relative_variance(side, latent_at(side, take_data(side$data, rows), "variance"))
    if (!is.null(joint$relative)) relative[fitted_rows(fit)] <- joint$relative
    fit$data$relative <- relative
  }
  fit
}

side_moves <- function(side, name, joint, rows) {
  moves <- joint$moves
  if (is.null(moves)) {
    return(NULL)
  }
  own <- joint$model$spec$sides[[name]]
  none <- moves$table[0L, , drop = FALSE]
  if (is.null(own$spec)) {
    return(new_moves(none, moves$table[own$trend_entries, , drop = FALSE]))
  }
  steps <- lapply(moves$steps, function(step) {
    step$model <- set_values(joint$model, step$values)
    moved <- solve_side(side, name, step, rows)
    new_step(moved$posterior, side, moved$model$spec$kernel, removed = moved$trend$removed)
  })
  new_moves(none, steps = list(steps), mix = moves$mix)
}

#' A fit's model with its rows and any sides on which its likelihood depends, ready to be evaluated
#'
#' The sides' kernels are held.
#' @noRd
joint_model <- function(fit) {
  model <- resume_model(observed_model(fit), fit$latent)
  sides <- Filter(is_side, fit$sides)
  if (likelihood_of(fit)$conjugate || length(sides) == 0L) {
    return(learning(model, fit$learned))
  }
  control <- control_of(fit)
  sides <- lapply(sides, function(side) {
    own <- observed_model(side)
    own$placement <- new_placement(inputs_at(own, 0L), control$jitter)
    side$trend$removed <- side$trend$removed + trend_weights(side)
    with_solution(side, place_side(own, control))
  })
  rows <- which(modelled_rows(likelihood_of(fit), training_data(fit)$y) %||% rep(TRUE, fit$n))
  model <- with_sides(model, sides, rows[fitted_rows(modelled_fit(fit))])
  table <- model$spec$parameters
  learning(model, c(fit$learned, "sides"), table$group != "sides" | table$role == "coefficient")
}

#' A solution without its sides
#' @noRd
mean_solution <- function(solution) {
  classes <- seq_len(solution$model$spec$likelihood$latents)
  parts <- if (!is.null(solution$latent$mean)) names(idle_latent)
  own <- lapply(solution$latent[parts], function(part) part[, classes, drop = FALSE])
  if (length(parts) > 0L) solution$latent[parts] <- own
  revise(solution, model = without_sides(solution$model))
}

#' Give a new fit its moves and its sides
#' @noRd
with_joint_parts <- function(fit, solution, sides) {
  joint <- solution[["joint"]]
  fit["moves"] <- list(own_moves(solution, threads_of(fit)))
  if (length(sides$sides) == 0L) {
    return(fit)
  }
  if (!is.null(joint)) { # under normal errors the mean does not follow the dispersion
    if (!is.null(joint$moves)) fit$moves <- new_moves(0 * joint$moves$table[1L, , drop = FALSE])
    table <- fit$model$spec$parameters
    fit$df <- fit$df - any(table$free & table$role == "noise")
    fit$side_log_lik <- joint$gain
  }
  with_solved_sides(fit, sides$sides, joint %||% solution, sides$rows)
}
