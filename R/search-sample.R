#' Learn the hyperparameters on a bounded share of a cheap approximation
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
  tol <- control$tol %||% (tuning$sample_tol / care(model))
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
  rows <- observed_count(run$model)
  method <- sprintf("Learned by %s on %s rows.", approx$label, format_count(round(rows)))
  run$model <- resumed_from(model, run$model, control)
  # Groups that the user wrote are there to be read, and crossed ones are few in a sample.
  written <- any(lengths(lapply(model$spec$scales$specials, `[[`, "groups")) > 0L)
  if (inherits(approx, "approx_effects") || (written && inherits(approx, "approx_groups"))) {
    run <- settle_groups(approx, run, control)
    if (rows < observed_count(model)) method <- paste(method, "The groups' sds are from all rows.")
  }
  c(run, list(rows = rows, method = method))
}

#' Learn the groups' variances and the noise closely, on all the rows
#' @param run A run whose model has all the rows, and is not placed.
#' @noRd
settle_groups <- function(approx, run, control) {
  model <- run$model
  table <- model$spec$parameters
  slots <- unlist(lapply(kernel_effects(model$spec$kernel), `[[`, "slots"))
  only <- seq_along(table$name) %in% slots | table$group == "noise"
  placed <- learning(place_approx(approx, model, control), model$spec$learn, only)
  by <- as.list(tuning$group_steps)
  tol <- control$tol %||% absolute_tol(placed, by$gain)
  last <- optimise_model(placed, control, "groups", tol, min(by$most, control$max_iter))
  run$model <- with_parameters(model, last$model, inducing = FALSE)
  replace(run, "trace", list(join_traces(run$trace, last$trace)))
}

learning_approx <- function(model, control, sizes) {
  grouped <- suited_groups(model, control, sizes, slack = tuning$group_slack)
  if (!is.null(grouped)) {
    return(grouped)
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

# Neighbours are found among many more rows, and so see nearly the shortest distances.
learning_sample <- function(approx, model, control, sizes) {
  pool <- model_sample(model, spaced_rows(row_count(model), tuning$pool_times * sizes$learning))
  pool <- place_approx(approx, pool, control)
  size <- learning_rows(pool, sizes)
  approx <- suit_approx(pool$spec$likelihood, approx, pool)
  if (row_count(pool) > size) sample_model(approx, pool, size) else pool
}

# Small blocks of groups are cheap, so more of them can be afforded.
learning_rows <- function(model, sizes) {
  if (is.null(model$placement$partition$by_level) || has_sparse_effects(model)) {
    return(sizes$learning)
  }
  width <- point_count(model) + row_count(model) / model$placement$block_count
  round(sizes$learning * max(1, (1.25 * sizes$block / width)^2))
}

#' An approximation that solves a model's groups exactly, if the inducing points leave little
#' @param loss Number: what they may leave, over the noise variance. `NULL` is the groups' own
#'   variance, which any other approximation would lose.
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
  if (is.null(loss) && layout$sparse_levels > sizes$inducing) { # nothing else could carry them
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
