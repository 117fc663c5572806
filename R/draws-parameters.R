# Draws of the hyperparameters, whose uncertainty matters when the rows are few.

#' The fit solved again at values drawn from their posterior, by a random-walk Metropolis chain
#' @return A list of `count` fits, or of the fit alone if its values were held or rest on many rows.
#' @noRd
plausible_fits <- function(fit, count = 20L, steps = 75L) {
  few <- holds_rows(fit) && fit$n <= 300L && likelihood_of(fit)$conjugate
  if (!few || !inherits(fit$approx, "approx_exact") || !any(fit$model$spec$parameters$free)) {
    return(list(fit))
  }
  control <- at_work(do.call(gp_control, c(fit$control, progress = FALSE)))
  objective <- model_objective(learning(observed_model(fit), fit$learned), control)
  on.exit(objective$release())
  par <- objective$par
  value <- objective$value(par)
  size <- 0.5 / sqrt(length(par))
  lapply(seq_len(count), function(draw) {
    for (step in seq_len(steps)) {
      tried <- par + size * objective$step * stats::rnorm(length(par))
      inside <- all(tried >= objective$lower & tried <= objective$upper)
      found <- if (inside) objective$value(tried) else Inf
      taken <- isTRUE(value - found > log(stats::runif(1L)))
      if (taken) {
        par <<- tried
        value <<- found
      }
      size <<- size * exp((taken - 0.25) / (10 * draw)) # a quarter of the steps should be taken
    }
    with_solution(fit, solve_approx(fit$approx, objective$model(par), control))
  })
}
