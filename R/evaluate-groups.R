# Adaptive quadrature over one random intercept, for evaluate-newton.R.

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
  # Centred on its mode, the integrand needs fewer nodes than a log density does. The variance of a
  # group's gradient still needs at least five, which is the third rule.
  rule <- normal_rules()[[max(rule_numbers(0.6 * max(spread) / problem$width), 3L)]]
  effects <- mode + outer(spread, rule$nodes)
  logs <- do.call(cbind, over_nodes(model, mean, effects, group, function(model, mean, nodes) {
    total(matrix(model_density(model, mean)$value, length(group)))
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

#' Do some work on a model whose rows are written out once for each node, a batch of nodes at a time
#' @param work Function of that model, its rows' means with their effects, and the nodes' numbers.
#' @return A list of its results.
#' @noRd
over_nodes <- function(model, mean, effects, group, work) {
  lapply(row_chunks(ncol(effects), max(2e4 %/% length(group), 1)), function(nodes) {
    rows <- rep(seq_along(group), length(nodes))
    if (length(nodes) > 1L) model$rows <- subset_rows(model$rows, rows)
    work(model, with_effects(mean[rows, , drop = FALSE], c(effects[group, nodes])), nodes)
  })
}

with_effects <- function(mean, effects) {
  mean[, 1L] <- mean[, 1L] + effects
  mean
}

#' `row_curvature()` averaged over the groups' posteriors, with a last score for the groups' sd
#'
#' An effect is that sd times a standard normal value, so the sd's logarithm moves a row's mean by
#' its effect.
#' @param at Function of a model and its rows' means, which gives `row_curvature()`.
#' @return That list, with the `spread` and `excess` from `gradient_spread()`.
#' @noRd
group_slopes <- function(problem, point, at) {
  group <- problem$group
  nodes <- point$nodes
  n <- length(group)
  by_group <- function(values) {
    rows <- rep_len(seq_len(n), nrow(values))
    products <- problem$design[rows, , drop = FALSE] * values[, problem$owns, drop = FALSE]
    cells <- group[rows] + max(group) * ((seq_along(rows) - 1L) %/% n)
    rowsum(cbind(products, values[, 1L]), cells, reorder = FALSE)
  }
  total <- NULL
  effects <- nodes$effects
  gradients <- over_nodes(point$model, point$mean, effects, group, function(model, mean, own) {
    effect <- c(effects[group, own])
    found <- at(model, mean)
    count <- ncol(found$scores)
    slope <- found$scores[, 1L]
    # Minus the derivative of each score by the effect.
    cross <- matrix(0, length(effect), count)
    for (j in which(lengths(found$curvature) > 0L)) cross[, j] <- found$curvature[[j]][, 1L]
    cross <- cbind(cross, cross[, 1L] * effect - slope)
    scores <- cbind(found$scores, slope * effect)
    parts <- c(list(scores, cross), found$curvature[seq_len(count)], list(cross * effect))
    shares <- c(nodes$shares[group, own])
    total <<- add_parts(total, lapply(parts, function(part) {
      if (!is.null(part)) sum_nodes(part * shares, n)
    }))
    by_group(scores)
  })
  spread <- gradient_spread(bind_rows(gradients), by_group(total[[2L]]), nodes)
  c(list(scores = total[[1L]], curvature = total[-(1:2)]), spread)
}

# Adds up each of the `n` rows' copies.
sum_nodes <- function(values, n) {
  if (nrow(values) == n) values else rowsum(values, rep_len(seq_len(n), nrow(values)), FALSE)
}

#' The posterior variances of the groups' gradients, summed as their `spread`
#'
#' In a large group that nearly cancels the mean curvature, which would magnify the quadrature's
#' error. But most of a gradient is a multiple of the log posterior's slope by the effect, whose
#' mean is zero and whose variance is the mean curvature. Only the rest needs the quadrature.
#' @param gradients Matrix with a row for each group at each node in turn, and a column for each
#'   coordinate and then for the effect.
#' @param cross A like matrix, for each group, of their mean derivatives by the effect, negated.
#' @return A list of that, and the `excess` that the quadrature adds to the mean gradient.
#' @noRd
gradient_spread <- function(gradients, cross, nodes) {
  last <- ncol(cross)
  precision <- pmax(cross[, last], 0) + nodes$sd^-2
  multiple <- cross[, -last, drop = FALSE] / precision
  shares <- c(nodes$shares)
  groups <- rep_len(seq_len(nrow(cross)), length(shares))
  along <- multiple[groups, , drop = FALSE] * (gradients[, last] - c(nodes$effects) / nodes$sd^2)
  rest <- gradients[, -last, drop = FALSE] - along
  variance <- crossprod(rest * sqrt(shares)) - crossprod(sum_nodes(rest * shares, nrow(cross)))
  list(spread = crossprod(multiple * sqrt(precision)) + variance, excess = colSums(shares * along))
}

#' The rows' precisions, scaled in each group so that they give its effect its posterior variance
#' @noRd
group_precisions <- function(nodes, group, precision) {
  precision <- pmax(precision, 1e-300)
  wanted <- 1 / nodes$variance - nodes$sd^-2
  precision * pmax(wanted / rowsum(precision, group, reorder = FALSE), 0)[group]
}
