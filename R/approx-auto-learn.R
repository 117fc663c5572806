#' Learn the hyperparameters on a bounded share of a cheap approximation
#'
#' @param model A model at its pilot values, with no blocks or neighbours.
#' @param sizes List from `auto_sizes()`.
#' @return A run with that model at new values, and a sentence on the `method`.
#' @noRd
learn_cheaply <- function(model, control, sizes) {
  run <- list(model = model)
  if (length(model$learn) == 0L || control$max_iter == 0L) {
    return(run)
  }
  # In many dimensions a few neighbours miss most of what informs a row, and bias the length-scales.
  dimension <- effective_dimension(model)
  approx <- if (dimension <= 3L) {
    approx_vecchia(neighbours = sizes$neighbours)
  } else {
    approx_pic(sizes$block %/% 4L, block_size = sizes$block)
  }
  # Neighbours are found among all of these rows, and so see nearly the shortest distances.
  pool <- model_sample(model, spaced_rows(nrow(model$x), 25 * sizes$learning))
  for (round in 1:3) {
    if (round > 1L && !metric_moved(run$model)) break
    pool <- place_approx(approx, with_parameters(pool, run$model), control)
    sample <- if (nrow(pool$x) > sizes$learning) sample_model(approx, pool, sizes$learning) else pool
    stage <- optimise_model(sample, control, "fit", control$tol %||% 3e-4)
    if (round == 1L) {
      restart <- function(run, stage) optimise_model(perturbed_model(run$model), control, stage)
      stage <- choose_smoothness(with_restarts(stage, control, restart), control)
    }
    run <- continue_run(run, stage)
  }
  run$method <- sprintf(
    " Learned by %s on %s rows, where the pilot fit found %d of %d inputs to matter.",
    approx$label, format_count(model_size(sample)), dimension, ncol(model$x)
  )
  run$model <- with_parameters(model, run$model, inducing = FALSE)
  run
}

effective_dimension <- function(model) {
  shares <- metric_shares(kernel_metric(model), model$scales)
  sum(shares > 0.03 * max(shares))
}

#' Step down to rougher Matern kernels while the likelihood clearly prefers them
#' @param run A run with a Matern 5/2 kernel, unless the user gave the kernel.
#' @noRd
choose_smoothness <- function(run, control) {
  model <- run$model
  if (!model$kernel$open || !"kernel" %in% model$learn || is.null(run$trace) || model$scales$flat) {
    return(run)
  }
  for (nu in c(3 / 2, 1 / 2)) {
    # A rougher kernel needs longer length-scales to be as correlated at short distances.
    starts <- lapply(c(1.25, 2.5, 5)^(2.5 - nu), with_smoothness, model = run$model, nu = nu)
    values <- vapply(starts, model_value, 0, control$threads)
    if (min(values) > run$value + 10 + 0.03 * model_size(run$model)) break
    rougher <- unless_singular(optimise_model(
      starts[[which.min(values)]], control, paste0("Matern ", 2 * nu, "/2"),
      control$tol %||% 3e-4
    ))
    before <- run$value
    run <- better_run(run, rougher, margin = 1)
    if (run$value == before) break
  }
  run
}

with_smoothness <- function(stretch, model, nu) {
  model$kernel$source <- kernel_matern(nu)
  model$kernel$type <- model$kernel$source$type
  table <- model$parameters
  set_values(model, pmin(table$value * stretch^(table$role == "length"), table$upper))
}
