pilot_rows <- 1000L

#' Find starting values by an exact GP on a sample of rows
#'
#' Sparse objectives have poor local optima, such as calling everything noise, which a start from an
#' exact GP avoids. There is no pilot when the user has given every value that is to be learned.
#'
#' @param setup List from `fit_setup()`.
#' @param rows Integer: the size of the sample.
#' @return The setup's model with new values.
#' @noRd
pilot_model <- function(setup, rows = pilot_rows) {
  model <- setup$model
  if (!needs_pilot(setup) || setup$control$max_iter == 0L) {
    return(model)
  }
  small <- scan_lengthscales(pilot_sample(model, rows), setup)
  learn <- union(setup$learn, setup$pilot)
  run <- optimise_model(small, learn, setup, "pilot", tol = 1e-3, max_iter = 100L)
  run <- try_other_starts(run, small, learn, setup, tol = 1e-3, max_iter = 100L)
  with_parameters(model, run$model, inducing = FALSE)
}

is_own_pilot <- function(approx, setup) approx$name == "exact" && nrow(setup$model$x) <= pilot_rows

needs_pilot <- function(setup) {
  length(setup$pilot) > 0L || any(unguided(setup$model$kernel, setup)) ||
    ("noise" %in% setup$learn && !setup$noise_given)
}

# The kernel's parameters that are to be learned and that the user has not given.
unguided <- function(kernel, setup) {
  kernel$table$free & !kernel$table$given & "kernel" %in% c(setup$learn, setup$pilot)
}

pilot_sample <- function(model, rows) {
  n <- nrow(model$x)
  as_exact(determined_trend(model_rows(model, if (n > rows) sort(random_rows(n, rows)) else TRUE)))
}

# A sample may miss a rare level of a factor in the trend.
determined_trend <- function(model) {
  model$targets <- model$targets[, determined_positions(model$targets), drop = FALSE]
  model
}

determined_positions <- function(targets) {
  decomposition <- qr(targets[, -ncol(targets), drop = FALSE])
  c(decomposition$pivot[seq_len(decomposition$rank)], ncol(targets))
}

#' Shorten the starting length-scales together, if the likelihood prefers it
#'
#' From a long start, a quickly varying function looks like noise. The scan stops at the spacing of
#' the rows, below which the kernel itself would be noise.
#' @noRd
scan_lengthscales <- function(model, setup) {
  table <- model$kernel$table
  scanned <- unguided(model$kernel, setup) & table$role == "length"
  spacing <- 3 * model_size(model)^(-1 / ncol(model$x))
  factors <- 3^-(0:5)
  factors <- factors[factors == 1 | factors >= spacing]
  if (!any(scanned) || length(factors) == 1L) {
    return(model)
  }
  candidates <- lapply(factors, function(factor) {
    model$kernel <- set_kernel(model$kernel, pmax(table$value * factor^scanned, table$lower))
    model
  })
  candidates[[which.min(vapply(candidates, model_value, 0, setup$threads))]]
}
