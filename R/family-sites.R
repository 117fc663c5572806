# A site is a normal pseudo-observation of one row's latent value: a `precision` w, and a `pull`,
# which is w times the pseudo-response z. Regression on the sites gives each latent value a mean m
# and a variance v. The lower bound is that regression's objective, plus for each row
#
#   E log p(y | f) - E log N(z | f, 1 / w).
#
# It is greatest where w is the family's `precision` and z = m + slope / w. Moving towards those
# values is a natural-gradient step. At the optimum, the bound's gradient by the kernel is the
# regression's.
#
# A track holds some rows' `sites`, the `marginals` and `step` that they led to, and the `history`
# of earlier sites and steps. All else adds over rows, so each worker can keep a track of its own.

#' The sites that given marginals call for, with the family's `value` and `gradient` there
#' @param centred Logical: whether to move to any `centre` that the family knows the optimum to
#'   have.
#' @noRd
wanted_sites <- function(model, mean, variance, centred = TRUE) {
  rows <- model$observed
  single <- function(values) if (ncol(values) == 1L) values[, 1L] else values
  found <- expected_density(
    model$family, rows[, 1L], rows[, 2L], single(mean + rows[, 3L]), single(variance)
  )
  # Beyond these limits the regression would lose its digits.
  limits <- c(1e-6, 1e10) / model$scales$response^2
  precision <- array(clamp(found$precision, limits[[1L]], limits[[2L]]), dim(mean))
  slope <- found$slope * pmin(1, limits[[2L]] / pmax(found$precision, limits[[1L]]))
  list(
    precision = precision, pull = precision * (mean - centred * (found$centre %||% 0)) + slope,
    value = sum(found$value), gradient = found$gradient
  )
}

starting_sites <- function(model) {
  means <- seq_len(model$family$latents)
  marginals <- model$marginals
  sites <- wanted_sites(model, marginals[, means, drop = FALSE], marginals[, -means, drop = FALSE])
  sites[c("precision", "pull")]
}

#' The normal model of one latent value, given sites
#' @noRd
site_model <- function(model, sites, latent) {
  model$weights <- sites$precision[, latent]
  model$targets[, ncol(model$targets)] <- sites$pull[, latent] / model$weights
  model[c("noise_sd", "noise_floor", "restricted")] <- list(1, 0, model$family$integrates)
  model[c("family", "observed", "marginals")] <- NULL
  model
}

#' Record where a track's sites have led
#' @param marginals List with a result of `core_marginals()` for each latent value.
#' @return The track, with a `report`: its share of the negative bound beyond the regression's
#'   `value`, and of the family's `gradient`; at how many rows the trend is `vague`; and the inner
#'   `products` of its steps, newest first, in a metric in which the square of a step overstates its
#'   gain.
#' @noRd
judge_sites <- function(track, model, marginals) {
  found <- lapply(stats::setNames(nm = names(marginals[[1L]])), function(part) {
    do.call(cbind, lapply(marginals, `[[`, part))
  })
  vague <- sum(found$trend_variance > 2 * (model$scales$unit^2 + found$variance))
  found$total <- found$variance + found$trend_variance
  if (isTRUE(model$family$integrates)) found$variance <- found$total
  sites <- track$sites
  wanted <- wanted_sites(model, found$mean, found$variance)
  track$marginals <- found
  track$step <- Map(`-`, wanted[names(sites)], sites)
  misfit <- (sites$pull - sites$precision * found$mean)^2 / sites$precision
  own <- sum(log(sites$precision / (2 * pi)) - misfit - sites$precision * found$variance) / 2
  unit <- 1 / sqrt(2 * pmax(sites$precision, wanted$precision))
  spread <- sqrt(found$variance / 2) * unit
  steps <- vapply(c(list(track), track$history), function(past) {
    c((past$step$pull - past$step$precision * found$mean) * unit, past$step$precision * spread)
  }, numeric(2L * length(unit)))
  track$report <- list(
    value = own - wanted$value, gradient = -(wanted$gradient %||% numeric()),
    products = crossprod(steps), vague = vague
  )
  track
}

#' Give a track its next sites
#' @param move `NULL` to start, or a list: which entries of the history to keep, where the newest
#'   sites are the first; the weights that `mix` those; and the `rate` at which to take their steps.
#' @noRd
move_sites <- function(track, model, move) {
  if (is.null(move)) {
    return(list(sites = starting_sites(model)))
  }
  history <- c(list(track[c("sites", "step", "marginals")]), track$history)[move$kept]
  sites <- lapply(c(precision = "precision", pull = "pull"), function(part) {
    Reduce(`+`, Map(function(past, share) {
      share * (past$sites[[part]] + move$rate * past$step[[part]])
    }, history, move$mix))
  })
  # Extrapolation can overshoot zero. Raising a precision keeps the pull at the present mean.
  last <- history[[1L]]
  least <- (last$sites$precision + pmin(last$step$precision, 0)) / 2
  raise <- pmax(least - sites$precision, 0)
  sites <- list(
    precision = sites$precision + raise, pull = sites$pull + raise * last$marginals$mean
  )
  list(sites = sites, history = history)
}

#' Find the best sites, by natural-gradient steps with Anderson's acceleration
#' @param pass Function of a move, which takes it and returns the report of all rows, with the
#'   negative bound as its `value`.
#' @param tol Number: the gain that is not worth another step.
#' @param longest Number: the largest rate.
#' @return The last report.
#' @noRd
settle_sites <- function(pass, tol, longest) {
  best <- report <- pass(NULL)
  rate <- longest
  for (passes in seq_len(most_passes)) {
    distance <- report$products[[1L]]
    gained <- report$value <= best$value + tol ||
      (distance < best$products[[1L]] / 2 && report$value < best$value + best$products[[1L]])
    if (isTRUE(gained) && is.finite(distance)) {
      best <- report
      if (distance < tol) break
      kept <- seq_len(min(nrow(report$products), 5L))
      move <- list(kept = kept, mix = anderson_mix(report$products[kept, kept, drop = FALSE]))
      rate <- min(1.25 * rate, longest)
    } else {
      if (passes == 1L) abort("singular", "The model cannot be solved: its likelihood overflows.")
      rate <- rate / if (length(move$kept) == 1L) 3 else 1.5
      move <- list(kept = 2L, mix = 1)
    }
    if (rate < 1e-4 || passes == most_passes) {
      return(pass(list(kept = move$kept[[1L]], mix = 1, rate = 0)))
    }
    report <- unless_singular(pass(c(move, rate = rate)), list(value = Inf, products = Inf))
  }
  report
}

most_passes <- 150L

#' The weights, adding to one, whose mixture of steps is shortest
#' @noRd
anderson_mix <- function(products) {
  sizes <- sqrt(diag(products))
  mix <- solve(products / outer(sizes, sizes) + diag(1e-6, length(sizes)), 1 / sizes) / sizes
  mix / sum(mix)
}
