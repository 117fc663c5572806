#' Learn the hyperparameters on a bounded share of a cheap approximation
#'
#' @param model A model at its pilot values, with no blocks or neighbours.
#' @param sizes List from `auto_sizes()`.
#' @return A run with that model at new values, and a sentence on the `method`.
#' @noRd
learn_cheaply <- function(model, setup, sizes) {
  run <- list(model = model)
  if (length(setup$learn) == 0L || setup$control$max_iter == 0L) {
    return(run)
  }
  # In many dimensions a few neighbours miss most of what informs a row, and bias the length-scales.
  dimension <- effective_dimension(model$kernel, setup$scales)
  approx <- if (dimension <= 3L) {
    approx_vecchia(neighbours = sizes$neighbours)
  } else {
    approx_pic(sizes$block %/% 4L, block_size = sizes$block)
  }
  # Neighbours are found among all of these rows, and so see nearly the shortest distances.
  pool <- determined_trend(model_rows(model, spaced_rows(nrow(model$x), 25 * sizes$learning)))
  for (round in 1:3) {
    if (round > 1L && !metric_moved(run$model, setup$scales)) break
    pool <- place_residual(
      place_points(with_parameters(pool, run$model), approx, setup), approx, setup
    )
    sample <- if (nrow(pool$x) > sizes$learning) subsample_model(pool, sizes$learning) else pool
    stage <- optimise_model(sample, setup$learn, setup, "fit", setup$control$tol %||% 3e-4)
    if (round == 1L) stage <- choose_smoothness(restart_in_place(stage, setup), setup)
    run <- continue_run(run, stage)
  }
  run$method <- sprintf(
    " Learned by %s on %s rows, where the pilot fit found %d of %d inputs to matter.",
    approx$label, format_count(model_size(sample)), dimension, ncol(model$x)
  )
  run$model <- with_parameters(model, run$model, inducing = FALSE)
  run
}

effective_dimension <- function(kernel, scales) {
  shares <- metric_shares(kernel_metric(kernel, scales), scales)
  sum(shares > 0.03 * max(shares))
}

restart_in_place <- function(run, setup) {
  for (restart in seq_len(if (is.null(run$trace)) 0L else setup$control$restarts)) {
    run <- better_run(run, unless_singular(
      optimise_model(
        perturbed_model(run$model, setup), setup$learn, setup, paste("restart", restart)
      )
    ))
  }
  run
}

#' Step down to rougher Matern kernels while the likelihood clearly prefers them
#' @param run A run with a Matern 5/2 kernel, unless the user gave the kernel.
#' @noRd
choose_smoothness <- function(run, setup) {
  if (setup$kernel_given || !"kernel" %in% setup$learn || is.null(run$trace) || setup$scales$flat) {
    return(run)
  }
  for (nu in c(3 / 2, 1 / 2)) {
    # A rougher kernel needs longer length-scales to be as correlated at short distances.
    starts <- lapply(c(1.25, 2.5, 5)^(2.5 - nu), with_smoothness, model = run$model, nu = nu)
    values <- vapply(starts, model_value, 0, setup$threads)
    if (min(values) > run$value + 10 + 0.03 * model_size(run$model)) break
    rougher <- unless_singular(optimise_model(
      starts[[which.min(values)]], setup$learn, setup, paste0("Matern ", 2 * nu, "/2"),
      setup$control$tol %||% 3e-4
    ))
    before <- run$value
    run <- better_run(run, rougher, margin = 1)
    if (run$value == before) break
  }
  run
}

with_smoothness <- function(stretch, model, nu) {
  kernel <- model$kernel
  kernel$source <- kernel_matern(nu)
  kernel$type <- kernel$source$type
  table <- kernel$table
  model$kernel <- set_kernel(
    kernel, pmin(table$value * stretch^(table$role == "length"), table$upper)
  )
  model
}
