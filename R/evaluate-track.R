# The steps of the search in evaluate-pseudo.R.

#' Record the marginals that a track's pseudo-responses gave, and compute the next step
#' @param marginals List with a result of `core_marginals()` for each latent value.
#' @return The track, with a `report` on its rows. The negative bound is each regression's value
#'   plus its `own` part, less their expected log `density`, whose negative `gradient` is by the
#'   likelihood's constants. `vague` counts the rows where the trend is very uncertain. `products`
#'   holds the inner products of the steps, newest first: see src/families/pseudo.h.
#' @noRd
judge_track <- function(track, model, marginals) {
  found <- do.call(Map, c(list(cbind), marginals))
  vague <- sum(found$trend_variance > 2 * (link_unit(model$spec)^2 + found$variance))
  found$total <- found$variance + found$trend_variance
  if (model$spec$restricted) found$variance <- found$total
  wanted <- wanted_pseudo(model, found$mean, found$variance, present = track$pseudo)
  track$marginals <- found
  judged <- call_core(core_judge_step(track, wanted, model$spec$likelihood$threads))
  track$step <- judged$step
  track$report <- c(judged[c("own", "products")], list(
    density = wanted$value, gradient = -wanted$gradient, vague = vague, excess = wanted$excess
  ))
  track
}

#' Find the best pseudo-responses, by natural-gradient steps with Anderson's acceleration
#' @param pass Function that makes a move and returns the report of all rows, with the negative
#'   bound as its `value`.
#' @param tol Number: the gain that is not worth another step.
#' @param longest Number: the largest `rate` of a move.
#' @return The last report.
#' @noRd
settle_pseudo <- function(tol, longest, pass) {
  best <- report <- pass(NULL)
  rate <- longest
  for (passes in seq_len(most_passes)) {
    distance <- report$products[[1L]]
    if (is_gain(report, best, tol)) {
      best <- report
      if (distance < tol) break
      kept <- seq_len(min(nrow(report$products), 5L))
      move <- list(kept = kept, mix = anderson_mix(report$products[kept, kept, drop = FALSE]))
      rate <- min(1.25 * rate, longest)
    } else {
      if (passes == 1L) refuse_overflow()
      rate <- rate / if (length(move$kept) == 1L) 3 else 1.5
      move <- list(kept = 2L, mix = 1)
    }
    if (rate < 1e-4 || passes == most_passes) {
      return(pass(list(kept = move$kept[[1L]], mix = 1, rate = 0)))
    }
    report <- unless_singular(pass(c(move, rate = rate)), list(products = Inf))
  }
  report
}

most_passes <- 150L

# A pass gains if it raises the bound, or comes nearer to rest at little cost to the bound.
# Expectation propagation comes to rest below the bound's maximum, by about its `excess`.
is_gain <- function(report, best, tol) {
  distance <- report$products[[1L]]
  before <- best$products[[1L]]
  loss <- (report$value + report$excess) - (best$value + best$excess)
  nearer <- distance < before / if (best$excess > 0) 1 else 2
  is.finite(distance) && isTRUE(loss <= tol || (nearer && loss < before + best$excess))
}

#' The weights, adding to one, whose mixture of steps is shortest
#' @noRd
anderson_mix <- function(products) {
  sizes <- sqrt(diag(products))
  mix <- solve(products / outer(sizes, sizes) + diag(1e-6, length(sizes)), 1 / sizes) / sizes
  mix / sum(mix)
}
