# Reading and writing the solved model within a fit. Approximations predict from a fit, so this file
# is in a lower layer than they are. A posterior is as from `core_posterior()`: the trend's
# coefficients are minus the entries of its `w` before the last, and the last rows of its `root` are
# a square root of their covariance.

#' The fields of a model that a fit keeps. Its rows are in the fit's `data`.
#' @noRd
saved_model <- function(model) {
  list(
    spec = model$spec[c("kernel", "parameters", "likelihood", "prior")],
    placement = model$placement[names(formals(new_placement))]
  )
}

#' Write a solution, or some of one, into a fit
#' @param solution List from `solve_approx()`.
#' @noRd
with_solution <- function(fit, solution) {
  fields <- intersect(solution_fields, names(solution))
  fit[fields] <- solution[fields]
  if (!is.null(solution$model)) fit$model <- saved_model(solution$model)
  fit$approx$bound <- NULL
  if (holds_rows(fit) && !fit$approx$adds_up) fit["sums"] <- list(NULL)
  fit
}

likelihood_of <- function(fit) fit$model$spec$likelihood

spec_of <- function(fit) do.call(new_spec, c(fit$model$spec, list(scales = fit$scales)))

threads_of <- function(fit) thread_count(fit$control$threads)

#' The source of a fit's rows
#' @noRd
source_of <- function(fit) {
  if (is.null(fit[["shards"]])) rows_in_memory else structure(list(), class = "rows_shards")
}

#' Whether a fit holds all its rows, rather than a few for plots
#' @noRd
holds_rows <- function(fit) inherits(source_of(fit), "rows_memory")

#' A fit's model with some `rows`, or with none for predictions that need only the posterior
#' @noRd
model_of <- function(fit, rows = NULL) {
  rows <- rows %||% new_rows(
    matrix(0, 0L, length(fit$scales$inputs)), matrix(0, 0L, length(fit$trend$centre) + 1L)
  )
  new_model(spec_of(fit), rows, do.call(new_placement, fit$model$placement))
}

#' A fit for each latent value, with that value's posterior
#' @noRd
latent_fits <- function(fit) {
  posteriors <- fit$latent$posteriors
  if (is.null(posteriors)) {
    return(list(fit))
  }
  lapply(seq_along(posteriors), function(k) {
    revise(fit, posterior = posteriors[[k]], latent = revise(fit$latent, column = k))
  })
}

#' Gather what each latent value's fit gives
#' @param work Function of such a fit, which returns a list of vectors.
#' @return That list, of matrices with a column for each class if there are several latent values.
#' @noRd
over_latent_fits <- function(fit, work) {
  if (is.null(fit$latent$posteriors)) {
    return(work(fit))
  }
  by_class <- function(...) `colnames<-`(cbind(...), likelihood_of(fit)$levels)
  do.call(Map, c(by_class, lapply(latent_fits(fit), work)))
}

#' The same for work that returns a matrix, or a list of them, which gain a dimension for the class
#'
#' Each matrix's attribute `"constant"` is gathered too.
#' @noRd
stack_latent_fits <- function(fit, work) {
  if (is.null(fit$latent$posteriors)) {
    return(work(fit))
  }
  stack <- function(...) {
    parts <- stats::setNames(list(...), likelihood_of(fit)$levels)
    structure(stack_matrices(parts), constant = unlist(lapply(parts, attr, "constant")))
  }
  found <- lapply(latent_fits(fit), work)
  if (is.list(found[[1L]])) do.call(Map, c(stack, found)) else do.call(stack, found)
}

#' The positions of the trend in the posterior, and its coefficients there
#' @noRd
trend_positions <- function(fit) {
  p <- length(fit$trend$centre)
  length(fit$posterior$w) - p - 1L + seq_len(p)
}

trend_weights <- function(fit) -fit$posterior$w[trend_positions(fit)]

#' A square root of the covariance of those coefficients
#' @noRd
trend_root <- function(fit) fit$posterior$root[trend_positions(fit), , drop = FALSE]

#' The degrees of freedom of a fit's intervals, which are infinite if those are normal
#' @noRd
interval_df <- function(fit) likelihood_of(fit)$interval_df

#' Predict by the engine from a fit's posterior
#' @param sets Each point's block or neighbours, a kept factor, or `NULL`.
#' @noRd
engine_predict <- function(fit, model, x, h, sets, want) {
  code <- want_code(want)
  call_core(core_predict(core_model(model), fit$posterior, x, h, sets, code, threads_of(fit)))
}

complete_prediction <- function(mean, fit, model, x, h, sets, want) {
  found <- list(mean = mean + drop(h %*% trend_weights(fit)))
  if (want != "mean") found[[want]] <- engine_predict(fit, model, x, h, sets, want)[[want]]
  found
}

predict_in_blocks <- function(fit, model, x, h, labels, want) {
  mean <- call_core(core_block_means(core_model(model), fit$posterior, x, labels, threads_of(fit)))
  complete_prediction(mean, fit, model, x, h, labels, want)
}

#' How many rows a fit's likelihood has
#' @noRd
counted_rows <- function(fit) {
  subset <- fit$model$placement$subset
  if (is.null(subset)) fit$n else length(subset)
}

solution_fields <- c("approx", "posterior", "log_lik", "sums", "latent", "path")

#' Which of a fit's rows are in its likelihood
#' @noRd
fitted_rows <- function(fit) fit$model$placement$subset %||% seq_len(fit$n)

#' Whether a part of a fit is a side, rather than a hurdle's zero part, which is a fit of its own
#' @noRd
is_side <- function(fit) is.null(likelihood_of(fit)$density)

#' The sides on which the expected response depends
#' @noRd
mean_sides <- function(fit) {
  sides <- names(fit$sides)
  sides[sides != "dispersion" | isTRUE(likelihood_of(fit)$scale$moves_mean)]
}

#' The trend's coefficients for the user's columns, other than aliased ones
#' @noRd
trend_coefficients <- function(fit) {
  drop(trend_to_user(fit$trend) %*% (fit$trend$removed + trend_weights(fit)))
}

#' The control with which to work on a fit again
#' @noRd
control_of <- function(fit) at_work(do.call(gp_control, fit$control))
