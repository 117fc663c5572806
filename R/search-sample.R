#' Learn the hyperparameters with a cheap approximation, on a sample of bounded size
#'
#' @param model A model with no blocks or neighbours.
#' @param sizes List from `auto_sizes()`.
#' @return A run with that model at new values, the `rows` that it saw, and a sentence on the
#'   `method`.
#' @noRd
learn_by_sample <- function(model, control, sizes) {
  model <- pilot_model(with_large_factors(model), control, sizes$pilot)
  run <- list(model = model)
  if (length(model$spec$learn) == 0L || control$max_iter == 0L) {
    return(run)
  }
  if (is_noise_free(model, control)) {
    return(c(run, method = "Learned exactly on a sample, which showed no noise."))
  }
  approx <- learning_approx(model, control, sizes)
  model$search$barred <- union(model$search$barred, approx[["barred"]])
  tol <- control$tol %||% (tuning$sample_tol / care(model))
  if (inherits(approx, "approx_markov") && is_lone_series(model$spec)) {
    return(learn_on_all(approx, run, control, tol))
  }
  draw <- function() learning_sample(approx, model, control, sizes)
  pooled <- min(row_count(model), tuning$pool_times * sizes$learning)
  sample <- adapt_start(draw(), control, pooled)
  run <- optimise_model(sample, control, "fit", max(tol, tuning$rough_tol))
  run <- with_restarts(run, control, function(run, stage) {
    optimise_model(perturbed_model(run$model), control, stage)
  })
  run <- grow_kernel(run, control, second_parts(model), tuning$trial_steps[["short"]])
  if (metric_moved(run$model) || run$outcome != "converged") {
    model <- resumed_from(model, run$model, control)
    run <- continue_run(run, optimise_model(draw(), control, "fit", tol))
  }
  back_to_all_rows(approx, model, run, control, tol)
}

#' Carry a run on a sample over to the whole model, and finish on all its rows what needs them
#' @noRd
back_to_all_rows <- function(approx, model, run, control, tol) {
  rows <- observed_count(run$model)
  method <- sprintf("Learned by %s on %s rows.", approx$label, format_count(round(rows)))
  run$model <- resumed_from(model, run$model, control)
  # The groups' sds are refined on all the rows if the user named the groups, and so will read their
  # sds, or if the groups are crossed, since a sample holds few rows of each crossed group.
  written <- any(lengths(lapply(model$spec$scales$specials, `[[`, "groups")) > 0L)
  if (inherits(approx, "approx_markov")) {
    return(learn_on_all(approx, run, control, tol))
  }
  if (inherits(approx, "approx_effects") || (written && inherits(approx, "approx_groups"))) {
    run <- settle_groups(approx, run, control)
    if (rows < observed_count(model)) method <- paste(method, "The groups' sds are from all rows.")
  }
  c(run, list(rows = rows, method = method))
}

learn_on_all <- function(approx, run, control, tol) {
  run <- settle_on_all(approx, run, control, TRUE, max(tol / 3, absolute_tol(run$model, 0.05)))
  replace(run, c("rows", "method"), list(observed_count(run$model), "Learned on all the rows."))
}

#' Learn the groups' variances and the noise closely, on all the rows
#' @noRd
settle_groups <- function(approx, run, control) {
  table <- run$model$spec$parameters
  slots <- unlist(lapply(kernel_effects(run$model$spec$kernel), `[[`, "slots"))
  only <- seq_along(table$name) %in% slots | table$group == "noise"
  settle_on_all(approx, run, control, only, absolute_tol(run$model, tuning$group_steps[["gain"]]))
}

#' Take the last steps of learning on all the rows
#' @param run A run whose model has all the rows, and is not placed.
#' @param only As in `learning()`.
#' @noRd
settle_on_all <- function(approx, run, control, only, tol) {
  model <- run$model
  placed <- learning(place_approx(approx, model, control), model$spec$learn, only)
  most <- min(tuning$group_steps[["most"]], control$max_iter)
  last <- optimise_model(placed, control, "all rows", control$tol %||% tol, most)
  run$model <- with_parameters(model, last$model, inducing = FALSE)
  replace(run, "trace", list(join_traces(run$trace, last$trace)))
}

learning_approx <- function(model, control, sizes) {
  exact <- suited_chain(model, control, sizes) %||%
    suited_groups(model, control, sizes, slack = tuning$group_slack)
  if (!is.null(exact)) {
    return(exact)
  }
  if (has_feature(model, "seasons")) {
    return(approx_pic(sizes$block, "variance", block_size = sizes$block))
  }
  # In many dimensions a few neighbours miss most of what informs a row, and bias the length-scales.
  if (sum(model$spec$scales$kind == "input") <= tuning$neighbour_dimensions) {
    return(approx_vecchia(neighbours = sizes$neighbours))
  }
  block_approx(revise(sizes, block = as.integer(sizes$block * sqrt(care(model)))))
}

# A class or a count says less about the latent function than a measurement does, so a family is
# learned from larger blocks and to a finer tolerance.
care <- function(model) if (model$spec$likelihood$conjugate) 1 else tuning$family_care

# Neighbours or blocks are placed in a pool of many more rows than the sample keeps, so that the
# sample has nearly the shortest distances in the data.
learning_sample <- function(approx, model, control, sizes) {
  pool <- spaced_sample(model, tuning$pool_times * sizes$learning)
  pool <- place_approx(approx, pool, control)
  size <- learning_rows(pool, sizes)
  approx <- suit_approx(approx, pool)
  if (row_count(pool) > size) sample_model(approx, pool, size) else pool
}

# The sample's size. Blocks of small groups are cheap, so the sample can then have more rows.
learning_rows <- function(model, sizes) {
  if (is.null(model$placement$partition$by_level) || has_sparse_effects(model)) {
    return(sizes$learning)
  }
  width <- point_count(model) + row_count(model) / model$placement$block_count
  round(sizes$learning * max(1, (1.25 * sizes$block / width)^2))
}

#' An approximation that solves the groups exactly, if inducing points can span the other terms
#' @param loss Number: the variance that the points may leave unexplained, over the noise variance.
#'   `NULL` allows as much as the groups' own variance, which any other approximation would lose.
#' @param slack Number: above one while only learning, which allows more loss and fewer points.
#' @return A `gp_approx`, or `NULL`.
#' @noRd
suited_groups <- function(model, control, sizes, loss = NULL, slack = 1) {
  if (is.null(grouping_columns(model))) {
    return(NULL)
  }
  layout <- group_layout(model)
  approx <- if (length(layout$sparse) == 0L) {
    approx_groups(if (slack > 1) sizes$block else sizes$rank, slack * sizes$loss)
  } else {
    approx_effects(if (slack > 1) sizes$block %/% 2L else sizes$rank, slack * sizes$loss)
  }
  # The other approximations have too few inducing points to represent this many levels.
  if (is.null(loss) && layout$sparse_levels > sizes$inducing) {
    return(approx)
  }
  effects <- kernel_effects(model$spec$kernel)
  sds <- vapply(effects, function(term) effect_size(term, model$spec$scales), 0)
  own <- sum(sds^2) / mean(row_noise(model))
  left <- span_population(approx, model, control, layout)$left
  if (left < (loss %||% max(own, approx$loss))) approx
}

# The sd that a random term has at a typical row.
effect_size <- function(term, scales) {
  numeric <- effect_constants(term)["kind", ] == 0
  sds <- term$values[seq_along(numeric)] * factor_where(numeric, scales$spread[term$columns])
  sqrt(sum(sds^2))
}

#' A Kalman filter, if it takes the roughest terms and a few inducing points can span the rest
#' @return A `gp_approx`, or `NULL`.
#' @noRd
suited_chain <- function(model, control, sizes) {
  chain <- choose_chain(model)
  # Small groups are solved as exactly in blocks, and large factors by a sparse factor.
  others <- setdiff(grouping_columns(model), chain$group)
  levels <- vapply(c(chain$group, others), function(column) max(model$rows$x[, column]), 0)
  by <- as.list(tuning$chain)
  if (is.null(chain) || any(levels > pmin(row_count(model) / 32, c(
    if (!is.null(chain$group)) Inf, rep(by$points / 2, length(others))
  )))) {
    return(NULL)
  }
  approx <- revise(approx_markov(), most = by$points, loss = sizes$loss, tolerance = 1e-5)
  states <- chain_states(split_chain(model$spec$kernel, chain)$taken, approx$tolerance)
  if (states <= by$states && span_beside_chain(approx, model, chain, control)$left < sizes$loss) {
    approx
  }
}
