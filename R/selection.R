#' Choose up to `m` inducing points by one of `inducing_rules`
#' @return A matrix.
#' @noRd
choose_inducing <- function(model, rule, m, control) {
  if (rule == "kmeans") {
    centres <- kmeans_points(model$rows$x, kernel_metric(model$spec), m, control$threads)
    return(derive_inputs(model$spec$scales$derived, centres))
  }
  if (rule == "random") {
    return(inputs_at(model, distinct_random_rows(model$rows$x, m)))
  }
  points <- inputs_at(model, greedy_rows(model, rule, m, control))
  if (rule == "entropy") unique(points) else points # noisy copies of a point can each be chosen
}

#' Choose rows by a greedy rule
#'
#' The rules hold a factor with a column for each point, so on large data they choose from a sample.
#'
#' @param rule String: "variance" or one of `greedy_rules`.
#' @param m Integer: how many rows to choose.
#' @return Up to `m` row numbers in the order chosen; fewer if the kernel tells no more apart.
#' @noRd
greedy_rows <- function(model, rule, m, control) {
  n <- row_count(model)
  most <- max(floor(2e7 / m), 2 * m)
  offered <- if (n > most) sort(random_rows(n, most)) else seq_len(n)
  model <- holding_points(model_rows(model, offered))
  chosen <- if (rule == "info_gain") {
    # DTC must count what its points miss as noise. With too little noise, the rule picks outliers.
    value <- model$spec$parameters$value
    noise <- model$spec$parameters$role == "noise"
    model <- set_values(model, replace(value, noise, pmax(value[noise], model$spec$scales$noise)))
    alternate_selection(learning(model, "noise", only = noise), rule, m, "noise", control)
  } else if (rule == "variational" && length(model$spec$learn) > 0L) {
    alternate_selection(model, rule, m, "variational", control)
  } else {
    select_rows(model, rule, m, control$threads)
  }
  offered[chosen]
}

#' @param kept Integer: rows to start from.
#' @param candidates Integer: rows drawn at each step. The best of 59 is among the best 5% of all
#'   with probability 0.95.
#' @noRd
select_rows <- function(model, rule, m, threads, kept = integer(), candidates = 59L) {
  if (rule %in% c("variance", "entropy")) {
    return(pivot_rows(model, m, 1e-10, threads, noisy = rule == "entropy"))
  }
  call_core(core_greedy_rows(core_model(model), rule, kept, m, candidates, new_seeds(), threads))
}

#' Select rows and learn in turn
#'
#' The set doubles between rounds of learning, so it is rebuilt only a few times.
#' @param residual String: the objective to learn by, as in `new_approx()`.
#' @noRd
alternate_selection <- function(model, rule, m, residual, control) {
  model <- placing(model_sample(model, TRUE), residual = residual, scheme = "full")
  rows <- integer()
  for (size in unique(ceiling(m / c(4, 2, 1)))) {
    rows <- select_rows(model, rule, size, control$threads, rows)
    if (size < m) {
      model$placement$inducing <- inputs_at(model, rows)
      model <- optimise_model(model, control, "selection", max_iter = 2L)$model
    }
  }
  rows
}

#' The pivots of a Cholesky factor of the kernel matrix, until `most` or a relative tolerance
#' @noRd
pivot_rows <- function(model, most, tol, threads, noisy = FALSE) {
  call_core(core_pivot_rows(core_model(model), most, tol, noisy, threads))
}

#' Up to `most` pivots, and the mean variance that they leave unexplained, relative to the noise's
#'
#' Many rows can reveal a detail with little prior variance, so points are added, up to `most`,
#' until the variance left is below a fiftieth of `loss`.
#' @return A list of the `points` and what is `left`.
#' @noRd
spanning_points <- function(model, most, loss, control) {
  sample <- with_normal_errors(model_rows(model, spaced_rows(row_count(model), 8L * most)))
  least <- max(1e-10, 1e-3 * loss * mean(row_noise(sample)) / model$spec$scales$response^2 / 100)
  pivots <- pivot_rows(sample, most, min(least, 1e-6), control$threads)
  points <- inputs_at(sample, pivots)
  if (length(pivots) == 0L) {
    return(list(points = points, left = 0))
  }
  # The variance left is measured on other rows, since it is zero at the pivots.
  sample$rows["repeats"] <- list(NULL)
  others <- seq_len(row_count(sample))[-pivots]
  probes <- model_rows(sample, others[spaced_rows(length(others), 1000L)])
  probes <- placing(probes, inducing = points, residual = "variational", scheme = "full")
  evaluation <- evaluate_with_floor(probes, control)
  evaluation$release()
  sums <- evaluation$sums()
  left <- (sums$prior_trace - cumsum(diag(sums$gram)[seq_along(pivots)])) / sums$rows
  enough <- min(which(left < loss / 50), length(left))
  list(points = take_rows(points, seq_len(enough)), left = left[[enough]])
}

#' DTC through some of a model's rows
#' @noRd
through_rows <- function(model, rows) {
  placing(model, inducing = inputs_at(model, rows), residual = "noise", scheme = "full")
}
