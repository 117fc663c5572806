#' Choose up to `m` inducing points by one of `inducing_rules`
#' @return A matrix.
#' @noRd
choose_inducing <- function(model, rule, m, control) {
  if (rule == "kmeans") {
    centres <- kmeans_points(model$x, kernel_metric(model), m, control$threads)
    return(derive_inputs(model$scales$derived, centres))
  }
  if (rule == "random") {
    return(model$x[distinct_random_rows(model$x, m), , drop = FALSE])
  }
  points <- model$x[greedy_rows(model, rule, m, control), , drop = FALSE]
  if (rule == "entropy") unique(points) else points # noisy copies of a point can each be chosen
}

#' Choose rows by a greedy rule
#'
#' The rules hold a factor with a column for each point, so large data offer a sample of their rows.
#'
#' @param rule String: "variance" or one of `greedy_rules`.
#' @param m Integer: how many rows to choose.
#' @return Up to `m` row numbers in the order chosen; fewer if the kernel tells no more apart.
#' @noRd
greedy_rows <- function(model, rule, m, control) {
  n <- nrow(model$x)
  most <- max(floor(2e7 / m), 2 * m)
  offered <- if (n > most) sort(random_rows(n, most)) else seq_len(n)
  model <- learning(model_rows(model, offered), setdiff(model$learn, "inducing"))
  chosen <- if (rule == "info_gain") {
    # DTC must count what its points miss as noise. Given less, the rule chases outlying rows.
    model <- learning(set_noise(model, max(model$noise_sd, model$scales$noise)), "noise")
    alternate_selection(model, rule, m, "noise", control)
  } else if (rule == "variational" && length(model$learn) > 0L) {
    alternate_selection(model, rule, m, "variational", control)
  } else {
    select_rows(for_core(model), rule, m, control$threads)
  }
  offered[chosen]
}

#' @param kept Integer: rows to start from.
#' @param candidates Integer: rows drawn at each step. The best of 59 is among the best 5% of all
#'   with probability 0.95.
#' @noRd
select_rows <- function(model, rule, m, threads, kept = integer(), candidates = 59L) {
  if (rule %in% c("variance", "entropy")) {
    return(call_core(core_pivot_rows(model, m, 1e-10, rule == "entropy", threads)))
  }
  call_core(core_greedy_rows(model, rule, kept, m, candidates, new_seeds(), threads))
}

#' Select rows and learn in turn
#'
#' The set doubles between rounds of learning, so it is rebuilt only a few times.
#' @param residual String: the objective to learn by, as in `new_approx()`.
#' @noRd
alternate_selection <- function(model, rule, m, residual, control) {
  model <- model_sample(model, TRUE)
  model[c("residual", "scheme")] <- list(residual, "full")
  rows <- integer()
  for (size in unique(ceiling(m / c(4, 2, 1)))) {
    rows <- select_rows(for_core(model), rule, size, control$threads, rows)
    if (size < m) {
      model$inducing <- model$x[rows, , drop = FALSE]
      model <- optimise_model(model, control, "selection", max_iter = 2L)$model
    }
  }
  rows
}
