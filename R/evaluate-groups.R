# Adaptive quadrature over one random intercept, for evaluate-direct.R.

#' Nodes about each group's posterior mode
#' @param mean Matrix, as for `model_density()`, without the groups' effects.
#' @param mode Numeric or `NULL`: the modes at a nearby point.
#' @return A list: the log likelihood's `value`; the groups' `sd`; each group's `mode`, `mean` and
#'   `variance`; and the matrices of its `effects` at the nodes and of their posterior `shares`.
#' @noRd
group_nodes <- function(problem, model, mean, mode) {
  group <- problem$group
  sd <- model$spec$parameters$value[[1L]]
  total <- function(values) rowsum(values, group, reorder = FALSE)
  mode <- mode %||% numeric(max(group))
  for (step in 1:100) {
    found <- model_density(model, with_effects(mean, mode[group]), 0 * mean)
    sums <- total(cbind(found$slope[, 1L], found$precision[, 1L]))
    precision <- pmax(sums[, 2L], 0) + sd^-2
    change <- (sums[, 1L] - mode / sd^2) / precision
    mode <- mode + change / sqrt(1 + (change / problem$unit)^2)
    if (!isTRUE(max(change^2 * precision) > 1e-2)) break
  }
  if (!all(is.finite(mode + precision))) {
    return(list(value = -Inf))
  }
  spread <- 1 / sqrt(precision)
  # About its mode the integrand is nearer to a polynomial than the log density is, but it is never
  # so near that under five nodes give the variance of a group's gradient.
  rule <- normal_rules()[[max(rule_numbers(0.6 * max(spread) / problem$width), 3L)]]
  effects <- mode + outer(spread, rule$nodes)
  logs <- total(apply(effects, 2L, function(effect) {
    model_density(model, with_effects(mean, effect[group]))$value
  }))
  logs <- logs + log(spread / sd) - (effects / sd)^2 / 2 +
    rep(log(rule$weights) + rule$nodes^2 / 2, each = length(mode))
  top <- logs[cbind(seq_along(mode), max.col(logs, "first"))]
  shares <- exp(logs - top)
  mass <- rowSums(shares)
  shares <- shares / mass
  centre <- rowSums(shares * effects)
  list(
    value = sum(top + log(mass)), sd = sd, mode = mode, effects = effects, shares = shares,
    mean = centre, variance = rowSums(shares * (effects - centre)^2)
  )
}

with_effects <- function(mean, effects) {
  mean[, 1L] <- mean[, 1L] + effects
  mean
}

#' `row_curvature()` averaged over the groups' posteriors, with a last score for the groups' sd
#'
#' An effect is that sd times a standard normal value, so the sd's logarithm moves a row's mean by
#' its effect.
#' @param at Function of the rows' means, which gives `row_curvature()`.
#' @return That list, with the `spread` and `excess` from `gradient_spread()`.
#' @noRd
group_slopes <- function(problem, point, at) {
  group <- problem$group
  nodes <- point$nodes
  by_group <- function(values) {
    sums <- cbind(problem$design * values[, problem$owns, drop = FALSE], values[, 1L])
    rowsum(sums, group, reorder = FALSE)
  }
  total <- NULL
  gradients <- list()
  for (k in seq_len(ncol(nodes$shares))) {
    effect <- nodes$effects[group, k]
    found <- at(with_effects(point$mean, effect))
    count <- ncol(found$scores)
    slope <- found$scores[, 1L]
    # Minus the derivative of each score by the effect.
    cross <- matrix(0, length(effect), count)
    for (j in which(lengths(found$curvature) > 0L)) cross[, j] <- found$curvature[[j]][, 1L]
    cross <- cbind(cross, cross[, 1L] * effect - slope)
    scores <- cbind(found$scores, slope * effect)
    parts <- c(list(scores, cross), found$curvature[seq_len(count)], list(cross * effect))
    total <- add_parts(total, lapply(parts, `*`, nodes$shares[group, k]))
    gradients[[k]] <- by_group(scores)
  }
  spread <- gradient_spread(gradients, by_group(total[[2L]]), nodes)
  c(list(scores = total[[1L]], curvature = total[-(1:2)]), spread)
}

#' The posterior variances of the groups' gradients, summed as their `spread`
#'
#' In a large group that nearly cancels the mean curvature, which would magnify the quadrature's
#' error. But most of a gradient is a multiple of the log posterior's slope by the effect, whose mean
#' is zero and whose variance is the mean curvature. Only the rest needs the quadrature.
#' @param gradients List with a matrix for each node: a row for each group, and a column for each
#'   coordinate and then for the effect.
#' @param cross Such a matrix of their mean derivatives by the effect, negated.
#' @return A list of that, and the `excess` that the quadrature adds to the mean gradient.
#' @noRd
gradient_spread <- function(gradients, cross, nodes) {
  last <- ncol(cross)
  precision <- pmax(cross[, last], 0) + nodes$sd^-2
  multiple <- cross[, -last, drop = FALSE] / precision
  mean <- squares <- excess <- 0
  for (k in seq_along(gradients)) {
    share <- nodes$shares[, k]
    along <- multiple * (gradients[[k]][, last] - nodes$effects[, k] / nodes$sd^2)
    rest <- gradients[[k]][, -last, drop = FALSE] - along
    excess <- excess + colSums(share * along)
    mean <- mean + share * rest
    squares <- squares + crossprod(rest * sqrt(share))
  }
  list(spread = crossprod(multiple * sqrt(precision)) + squares - crossprod(mean), excess = excess)
}

#' The rows' precisions, scaled in each group so that they give its effect its posterior variance
#' @noRd
group_precisions <- function(nodes, group, precision) {
  precision <- pmax(precision, 1e-300)
  wanted <- 1 / nodes$variance - nodes$sd^-2
  precision * pmax(wanted / rowsum(precision, group, reorder = FALSE), 0)[group]
}
