#' Learn the hyperparameters on a bounded share of a cheap approximation
#'
#' @param model A model at its pilot values, with no blocks or neighbours.
#' @param sizes List from `auto_sizes()`.
#' @return A run with that model at new values, the `rows` that it saw, and a sentence on the
#'   `method`.
#' @noRd
learn_cheaply <- function(model, control, sizes) {
  run <- list(model = model)
  if (length(model$learn) == 0L || control$max_iter == 0L) {
    return(run)
  }
  approx <- learning_approx(model, control, sizes)
  tol <- control$tol %||% 3e-4
  for (round in 1:3) {
    if (round > 1L && !metric_moved(run$model) && run$outcome == "converged") break
    sample <- learning_sample(approx, with_parameters(model, run$model, FALSE), control, sizes)
    if (round == 1L) {
      sample <- adapt_start(
        shed_effects(sample, control), control, min(nrow(model$x), 25 * sizes$learning)
      )
    }
    stage <- optimise_model(sample, control, "fit", if (round == 1L) max(tol, 1e-3) else tol)
    if (round == 1L) {
      restart <- function(run, stage) optimise_model(perturbed_model(run$model), control, stage)
      stage <- with_restarts(stage, control, restart)
      stage <- grow_kernel(stage, control, second_features(model), 6L)
    }
    run <- continue_run(run, stage)
  }
  run$rows <- observed_count(sample)
  run$method <- sprintf(
    " Learned by %s on %s rows.", approx$label, format_count(round(run$rows))
  )
  run$model <- with_parameters(model, run$model, inducing = FALSE)
  run
}

learning_approx <- function(model, control, sizes) {
  grouped <- suited_groups(model, control, sizes, slack = 5)
  if (!is.null(grouped)) {
    return(grouped)
  }
  if (has_feature(model, "seasons")) {
    return(approx_pic(sizes$block, "variance", block_size = sizes$block))
  }
  # In many dimensions a few neighbours miss most of what informs a row, and bias the length-scales.
  if (effective_dimension(model) <= 3L) {
    return(approx_vecchia(neighbours = sizes$neighbours))
  }
  approx_pic(sizes$block %/% 4L, block_size = sizes$block)
}

# Neighbours are found among many more rows, and so see nearly the shortest distances.
learning_sample <- function(approx, model, control, sizes) {
  pool <- model_sample(model, spaced_rows(nrow(model$x), 25 * sizes$learning))
  pool <- place_approx(approx, pool, control)
  size <- learning_rows(pool, sizes)
  if (nrow(pool$x) > size) sample_model(approx, pool, size) else pool
}

# Small blocks of groups are cheap, so more of them can be afforded.
learning_rows <- function(model, sizes) {
  if (is.null(model$partition$by_level)) {
    return(sizes$learning)
  }
  width <- nrow(model$inducing) + nrow(model$x) / model$block_count
  round(sizes$learning * max(1, (1.25 * sizes$block / width)^2))
}
