# Evaluating a model on a grid from sums over its rows, which are made once.

#' A model on a grid, with the sums of its regressions. Under a family they are for its present
#' pseudo-responses.
#' @noRd
with_sums <- function(model, threads) {
  if (!is.null(kept_sums(model))) {
    return(model)
  }
  source <- model$rows$source
  sums <- if (with_workers(source)) {
    add_all(ask_pool(source$pool, "grid_sums", model = share_rows(source, model)))
  } else {
    grid_sums(model, threads)
  }
  model$rows$summed <- list(from = summed_from(model), sums = sums)
  model
}

#' Whether a model's evaluations can all use the same sums
#' @noRd
sums_once <- function(model, control) {
  held <- control$holds_pseudo && !with_workers(model$rows$source) && length(model$spec$sides) == 0L
  has_grid(model) && (model$spec$likelihood$conjugate || held)
}

held_regressions <- function(model) {
  likelihood <- model$spec$likelihood
  pseudo <- if (!likelihood$conjugate) starting_pseudo(model)
  lapply(seq_len(likelihood$latents), function(k) latent_model(model, pseudo, k))
}

grid_sums <- function(model, threads) {
  lapply(held_regressions(model), function(one) call_core(core_sum_grid(core_model(one), threads)))
}

task_grid_sums <- function(state, own, model) {
  state$model <- model
  over_pieces(state, function(piece, number) grid_sums(piece_model(state, piece), state$threads))
}

task_supports <- function(state, own, columns, categorical) {
  lapply(seq_along(state$pieces), function(number) {
    column_supports(load_piece(state, number)$rows$x, columns, categorical)
  })
}

#' As `evaluate_model()` for a trial, with the `coefficients` of `core_grid_objective()`
#' @noRd
evaluate_summed <- function(model, threads) {
  sums <- kept_sums(model)
  likelihood <- model$spec$likelihood
  if (!likelihood$conjugate) {
    sums <- Map(with_trend_prior, sums, list(model), seq_along(sums))
    model <- with_normal_errors(model)
  }
  found <- call_core(core_grid_objective(core_model(model), sums, threads))
  if (!likelihood$conjugate) found$noise <- 0 * likelihood$values
  list(
    value = found$value, coefficients = found$coefficients, release = function() NULL,
    gradient = function(moves_points) found[c("kernel", "noise", "inducing")]
  )
}
