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

#' The coefficients of a side's trend that come nearest to giving every row the value one
#' @noRd
unit_trend <- function(side) colMeans(trend_columns(side$trend, training_data(side)$h))

#' Join sides to a model that is not conjugate. Their trends take over from its constants.
#' @param sides Named list of sides.
#' @param rows Which of their rows the model has.
#' @noRd
with_sides <- function(model, sides, rows = TRUE) {
  table <- model$spec$parameters
  for (name in names(sides)) {
    side <- sides[[name]]
    constant <- if (name == "zero") which(table$name == "zero_odds") else match("noise", table$group)
    coefficients <- side$trend$removed
    if (name == "zero" && is.null(side$posterior) && is.null(attr(side, "started"))) {
      # From odds near zero no gradient would lead away.
      coefficients <- unit_trend(side) * log(max(table$value[[constant]], 0.1))
    }
    if (name == "zero") table$value[[constant]] <- 1
    fixed <- name == "dispersion" && table$held[[constant]]
    table$held[[constant]] <- TRUE
    model$spec$sides[[name]] <- list(
      coefficients = coefficients, trend_entries = length(table$name) + seq_along(coefficients),
      spec = NULL, kernel_entries = NULL, placement = NULL, tempering = side$tempering
    )
    table <- join_parameters(table, new_parameters(
      sprintf("%s.%s", name, colnames(side$data$h)), coefficients, -30, 30, "coefficient",
      given = FALSE, held = fixed & seq_along(coefficients) %in% side$trend$intercept,
      group = "sides"
    ))
    data <- training_data(side)
    placement <- side$model$placement
    own <- list(
      x = data$x, h = trend_columns(side$trend, data$h), offset = data$offset,
      levels = placement$effect_levels, labels = placement$labels
    )
    model$rows$sides[[name]] <- lapply(own, take_rows, rows)
  }
  for (name in names(Filter(function(side) !lacks_kernel(side$scales), sides))) {
    side <- model_of(sides[[name]])
    own <- side$spec$parameters
    model$spec$sides[[name]][c("spec", "placement", "kernel_entries")] <- list(
      side$spec, side$placement, length(table$name) + seq_along(own$name)
    )
    own[c("name", "tie")] <- lapply(own[c("name", "tie")], function(text) paste0(name, ".", text))
    table <- join_parameters(table, revise(own, group = rep("sides", length(own$name))))
  }
  model$spec$parameters <- table
  model$rows$marginals <- with_side_marginals(model, sides, rows)
  set_values(model, table$value)
}

# A side that has not been solved starts at its prior, with pseudo-responses that say nothing.
with_side_marginals <- function(model, sides, rows) {
  start <- model$rows$marginals
  kernels <- sides[kernel_sides(model)]
  if (length(kernels) == 0L) {
    return(start)
  }
  parts <- c("mean", "variance", "precision", "pull")[seq_len(ncol(start))]
  do.call(cbind, lapply(seq_along(parts), function(k) {
    others <- lapply(kernels, function(side) {
      take_rows(side$latent[[parts[[k]]]], rows) %||% idle_latent[[parts[[k]]]]
    })
    unname(do.call(cbind, c(list(start[, k]), others)))
  }))
}

#' A model's spec without its sides' entries in the table
#' @noRd
without_sides <- function(model) {
  table <- model$spec$parameters
  model$spec <- revise(
    model$spec,
    parameters = lapply(table, `[`, table$group != "sides"), sides = list(),
    learn = setdiff(model$spec$learn, "sides")
  )
  model$rows["sides"] <- list(NULL)
  model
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
  if (!is.na(column)) side$model$spec[c("kernel", "parameters")] <- own$spec[c("kernel", "parameters")]
  held <- point_count(side$model) + seq_along(own$coefficients)
  found <- solve_regression(training_model(side), threads_of(side), function(sums) {
    diag(sums$gram)[held] <- 1e100
    sums
  })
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
  if (is.null(own$spec)) {
    return(new_moves(moves$table[0L, , drop = FALSE], moves$table[own$trend_entries, , drop = FALSE]))
  }
  steps <- lapply(moves$steps, function(step) {
    step$model <- set_values(joint$model, step$values)
    moved <- solve_side(side, name, step, rows)
    new_step(moved$posterior, side, moved$model$spec$kernel, removed = moved$trend$removed)
  })
  new_moves(moves$table[0L, , drop = FALSE], steps = list(steps), mix = moves$mix)
}

#' A model whose dispersion has a mean of one over its rows, and whose constant makes up for that
#' @param latent The model's `latent`.
#' @noRd
with_unit_dispersion <- function(model, side, latent) {
  own <- model$spec$sides[["dispersion"]]
  table <- model$spec$parameters
  if (is.null(own) || any(table$held[own$trend_entries])) {
    return(model)
  }
  logs <- log_variances(model, latent)
  shift <- log(mean(bounded_exp(logs$mean + counted_variance(logs) / 2)))
  constant <- match("noise", table$group)
  values <- table$value
  values[own$trend_entries] <- own$coefficients - shift * unit_trend(side)
  values[[constant]] <- values[[constant]] * exp(-model$spec$likelihood$scale$power * shift)
  set_values(model, values)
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
  control <- at_work(do.call(gp_control, fit$control))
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
