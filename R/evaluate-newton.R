# Newton's method on a likelihood that needs no bound: see evaluate-direct.R.
#
# A point is the trend's coefficients for each class, followed by the table's entries on the
# learner's scale. Each of these multiplies one column of a `design`, and so moves one of a row's
# scores: a latent value, a constant, or the logarithm of the groups' sd.

#' What stays fixed while a direct model is maximised
#' @return A list of the `design`; the score that `owns` each of its columns; each row's `group`, if
#'   any; the `width` over which the likelihood bends; and the precision of the trend's `prior`.
#' @noRd
direct_problem <- function(model) {
  likelihood <- model$spec$likelihood
  trend <- model_trend(model)
  sides <- lapply(model$rows$sides, `[[`, "h")
  classes <- likelihood$latents
  count <- classes + length(sides)
  constants <- length(likelihood$values)
  grouped <- !lacks_kernel(model$spec$scales)
  codes <- if (grouped) model$rows$x[, as_effect(model$spec$kernel)$groups, drop = FALSE]
  ones <- matrix(1, nrow(trend), grouped + constants)
  unit <- link_unit(model$spec)
  list(
    design = do.call(cbind, c(rep(list(trend), classes), list(ones), sides)),
    owns = c(
      rep(seq_len(classes), each = ncol(trend)),
      count + c(constants + 1L[grouped], seq_len(constants)),
      rep(classes + seq_along(sides), vapply(sides, ncol, 0L))
    ),
    group = if (grouped) find_repeats(codes) %||% seq_len(nrow(codes)),
    width = if (likelihood$link == "identity" || likelihood$censored) sigma_of(likelihood) else 1,
    unit = unit, prior = trend_prior(model$spec)
  )
}

#' Each row's scores, and for some of them minus the derivative of all the scores by that one
#' @param mean Matrix, as for `model_density()`.
#' @param columns Integer: which scores.
#' @return A list of the matrix of `scores`, and a like matrix of `curvature` for each of `columns`.
#'   Of such a matrix, only the columns up to its own are sure to be filled.
#' @noRd
row_curvature <- function(model, mean, columns, width) {
  at <- function(model, mean) model_density(model, mean, 0 * mean)
  found <- at(model, mean)
  scores <- cbind(found$slope, found$by_constants)
  curvature <- list()
  for (k in columns) {
    # A Student's precision is that of a bound, and not the curvature.
    if (k == 1L && model$spec$likelihood$name != "student") {
      curvature[[k]] <- found$precision[, 1L, drop = FALSE]
      next
    }
    moved <- model
    step <- 1e-6 * if (k == 1L) width else 1
    own <- seq_along(model$spec$likelihood$values) == k - ncol(mean)
    moved$spec$likelihood$values <- model$spec$likelihood$values * exp(step * own)
    moved <- at(moved, mean + step * (col(mean) == k))
    curvature[[k]] <- (scores - cbind(moved$slope, moved$by_constants)) / step
  }
  list(scores = scores, curvature = curvature)
}

#' The log likelihood at a point
#' @param earlier The result at an earlier point, or `NULL`.
#' @return A list of the `model`, the `trend`, the rows' `mean`, the `value`, and any `nodes`.
#' @noRd
direct_value <- function(problem, model, trend, earlier) {
  mean <- model_trend(model) %*% matrix(trend, ncol = model$spec$likelihood$latents)
  mean <- cbind(mean, matrix(0, nrow(mean), length(model$spec$sides)))
  nodes <- if (!is.null(problem$group)) group_nodes(problem, model, mean, earlier$nodes$mode)
  value <- nodes$value %||% sum(model_density(model, mean)$value)
  list(model = model, trend = trend, mean = mean, nodes = nodes, value = value)
}

#' The gradient of that, and its information for the `wanted` coordinates
#'
#' With groups, these are posterior means of those for known effects, less the variance of each
#' group's gradient (Louis, 1982).
#' @return A list of the `gradient` and `information`, and the rows' mean `slope` and `precision`.
#' @noRd
direct_slopes <- function(problem, point, wanted, threads) {
  owns <- problem$owns
  design <- problem$design
  last <- ncol(point$mean) + length(point$model$spec$likelihood$values)
  columns <- setdiff(c(1L, owns[wanted]), last + 1L)
  at <- function(model, mean) row_curvature(model, mean, columns, problem$width)
  grouped <- !is.null(point$nodes)
  found <- if (grouped) group_slopes(problem, point, at) else at(point$model, point$mean)
  information <- matrix(0, length(owns), length(owns))
  for (k in unique(owns[wanted])) {
    before <- wanted & owns <= k
    weighted <- design[, before, drop = FALSE] * found$curvature[[k]][, owns[before], drop = FALSE]
    block <- multiply(weighted, design[, wanted & owns == k, drop = FALSE], threads, TRUE)
    information[before, wanted & owns == k] <- block
    information[wanted & owns == k, before] <- t(block)
  }
  list(
    gradient = colSums(design * found$scores[, owns, drop = FALSE]) - (found$excess %||% 0),
    information = information - (found$spread %||% 0), slope = found$scores[, 1L],
    precision = found$curvature[[1L]][, 1L]
  )
}

#' Maximise a direct model's likelihood over its trend, and over the `free` entries of its table
#' @param informed Logical: the entries whose information is wanted, which include the free ones.
#' @return The last `direct_value()` with its `direct_slopes()`, the `values` on the way, and the
#'   `outcome`.
#' @noRd
maximise_directly <- function(model, control, free, informed = free) {
  problem <- direct_problem(model)
  model$spec$likelihood$threads <- control$threads
  table <- model$spec$parameters
  logged <- is_logged(table)
  scaled <- function(values) replace(values, logged, log(values[logged]))
  first <- model$rows$marginals[, seq_len(model$spec$likelihood$latents), drop = FALSE]
  trend <- if (ncol(model_trend(model)) > 0L) c(qr.coef(qr(model_trend(model)), first))
  trend <- replace(as.double(trend), is.na(trend), 0)
  own <- seq_along(problem$owns) <= length(trend)
  par <- c(trend, scaled(table$value))
  lower <- pmin(c(trend - Inf, scaled(table$lower)), par)
  upper <- pmax(c(trend + Inf, scaled(table$upper)), par)
  units <- ifelse(own, problem$unit, 1)
  at <- function(par, earlier = NULL) {
    values <- replace(par[!own], logged, exp(par[!own][logged]))
    moved <- if (any(free)) set_values(model, ifelse(free, values, table$value)) else model
    point <- direct_value(problem, moved, par[own], earlier)
    c(point, list(par = par, objective = point$value - problem$prior * sum(par[own]^2) / 2))
  }
  point <- at(par)
  if (!is.finite(point$value)) refuse_overflow()
  values <- numeric()
  promise <- Inf
  for (iteration in 1:200) {
    values <- c(values, point$value)
    found <- direct_slopes(problem, point, c(own[own], informed), control$threads)
    diag(found$information)[own] <- diag(found$information)[own] + problem$prior
    slope <- found$gradient - problem$prior * own * point$par
    moving <- c(own[own], free) & ifelse(slope < 0, point$par > lower, point$par < upper)
    step <- 0 * slope
    step[moving] <- newton_step(found$information[moving, moving], slope[moving])
    # A quadrature's error can hide the gain of the last step, which is therefore taken on trust.
    if (promise < 1e-5 || !isTRUE(sum(step * slope) > 1e-9)) break
    promise <- sum(step * slope)
    step <- step / max(1, abs(step) / units / longest_step)
    moved <- function(share) at(clamp(point$par + share * step, lower, upper), point)
    better <- halve_step(point, moved, slack = if (promise < 1e-5) 1e-4 else 0)
    if (is.null(better)) break
    point <- better
  }
  outcome <- if (iteration == 200L) "max_iter" else "converged"
  c(point, found, list(problem = problem, values = values, outcome = outcome))
}

# Where the likelihood is not concave, the curvatures' sizes still give a step that rises.
newton_step <- function(information, slope) {
  if (length(slope) == 0L || !all(is.finite(information), is.finite(slope))) {
    return(0 * slope)
  }
  sizes <- sqrt(pmax(abs(diag(as.matrix(information))), 1e-300))
  parts <- eigen(information / outer(sizes, sizes), symmetric = TRUE)
  along <- crossprod(parts$vectors, slope / sizes) / pmax(abs(parts$values), 1e-10)
  drop(parts$vectors %*% along) / sizes
}

halve_step <- function(point, at, slack) {
  for (share in 2^-(0:12)) {
    tried <- at(share)
    if (isTRUE(tried$objective > point$objective - slack)) {
      return(tried)
    }
  }
  NULL
}
