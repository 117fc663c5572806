# Finding the moves of solved-moves.R, by settling the pseudo-responses again at nearby constants.

#' Complete a solution: scale a quasi family's errors, centre any dispersion, and find the moves
#' @param solution List from `solve_model()`, whose model has the entries that were learned free.
#' @param sides Named list of its sides.
#' @return The solution, with `moves` as from `find_moves()`.
#' @noRd
finish_solution <- function(solution, sides, control) {
  solution$model <- with_unit_dispersion(solution$model, sides[["dispersion"]], solution$latent)
  if (solution$model$spec$likelihood$quasi) solution <- with_pearson_scale(solution)
  conjugate <- solution$model$spec$likelihood$conjugate
  moves <- if (!conjugate) find_moves(solution, control)
  replace(solution, "moves", list(moves))
}

with_pearson_scale <- function(solution) {
  model <- solution$model
  observed <- model$rows$observed
  likelihood <- model$spec$likelihood
  link <- observed[, 3L] + solution$latent$mean[, 1L]
  squares <- observed[, 4L] * (observed[, 1L] - inverse_link(likelihood, link))^2 /
    part_variance(likelihood, link, observed[, 2L])
  rest <- sum(observed[, 4L] > 0) - ncol(model_trend(model))
  if (rest < 1L) abort("data", "No row is left over to estimate a quasi family's dispersion.")
  scale <- max(sum(squares) / rest, 1e-12)
  solution$model$spec$likelihood[c("pearson", "interval_df")] <- list(scale, rest)
  solution$posterior$root <- solution$posterior$root * sqrt(scale)
  parts <- c("precision", "pull", "variance")
  solution$latent[parts] <- Map(`*`, solution$latent[parts], scale^c(-1, -1, 1))
  replace(solution, "log_lik", NA_real_)
}

#' The uncertainty of a solution's constants, and how its latent functions follow them
#' @return `NULL`, or a list. Its `table` has a column for each move, with the change in each entry
#'   of the table of parameters. With no kernel, `trend` has that in the trend's coefficients.
#'   Otherwise the moves are the `mix` of some `steps`, each with its table's `values`, its `latent`
#'   and any `posteriors`. `holds_trend` is as in `new_moves()`.
#' @noRd
find_moves <- function(solution, control) {
  model <- solution$model
  table <- model$spec$parameters
  moved <- table$free & (table$group == "noise" | table$role == "coefficient" | is_mixed(model))
  several <- model$spec$likelihood$latents > 1L
  if (!is.null(solution[["information"]])) {
    uncertain <- any(moved) || (several && ncol(model_trend(model)) > 0L)
    return(if (uncertain) direct_moves(model, solution$information, moved))
  }
  # Beside a smooth kernel, the classes' intercepts are known only through the kernel's prior.
  if (several) moved <- ncol(model_trend(model)) > has_smooth_kernel(model)
  if (!any(moved)) {
    return(NULL)
  }
  if (!is.null(model$rows$settled)) {
    model$rows["settled"] <- list(NULL)
    finder <- with_seed(1L, pseudo_finder(unplaced(model), auto_sizes(1), control))
    model <- with_seed(1L, place_approx(finder, unplaced(model), control))
  }
  if (!is.null(solution$latent$mean)) {
    model$rows$marginals <- do.call(cbind, unname(solution$latent[names(idle_latent)]))
  }
  if (has_independent_mean(model)) model <- with_known_mean(model)
  control$pseudo_tol <- 1e-11
  base <- take_step(model, control)
  if (!is.null(base$restart)) model$rows$marginals <- base$restart
  control$pseudo_tol <- 1e-9
  if (several) {
    return(class_moves(model, base, control))
  }
  constant_moves(learning(model, model$spec$learn, moved), base, control)
}

# Normal errors' variance is independent of their mean, and on many rows so is an orthogonal
# constant. Groups' sds do bear on the mean.
has_independent_mean <- function(model) {
  nearly <- has_orthogonal_mean(model) && row_count(model) > 5000L
  !is_mixed(model) && (has_normal_errors(model$spec$likelihood) || nearly)
}

take_step <- function(model, control) {
  layout <- parameter_layout(holding_points(model))
  slope <- NULL
  solution <- solve_model(model, control, finer = 1, last = function(evaluation) {
    if (length(layout$par) == 0L || model$spec$likelihood$latents > 1L) {
      return()
    }
    prior <- prior_penalty(model$spec)(model$spec$parameters$value)$gradient
    found <- layout$gradient(c(evaluation$gradient(FALSE), list(prior = prior)), layout$par)
    slope <<- replace(prior, model$spec$parameters$free, found)
  })
  latent <- solution$latent
  list(
    values = model$spec$parameters$value, slope = slope, restart = solution$restart,
    latent = latent, posteriors = latent$posteriors %||% list(solution$posterior)
  )
}

constant_moves <- function(model, base, control) {
  free <- model$spec$parameters$free
  layout <- parameter_layout(holding_points(model))
  size <- 0.01
  steps <- lapply(seq_along(layout$par), function(k) {
    take_step(layout$model(replace(layout$par, k, layout$par[[k]] + size)), control)
  })
  slopes <- do.call(cbind, lapply(steps, function(step) (step$slope - base$slope)[free]))
  followed <- vapply(steps, function(step) {
    sum(base$latent$precision * (step$latent$mean - base$latent$mean)^2) / size^2
  }, 0)
  root <- inverse_root(
    (slopes + t(slopes)) / (2 * size), is_logged(model$spec$parameters)[free],
    followed * (model$spec$parameters$group == "noise")[free]
  )
  table <- matrix(0, length(free), ncol(root))
  table[free, ] <- root
  list(
    table = table, steps = c(list(base), steps), mix = rbind(-colSums(root), root) / size,
    holds_trend = FALSE
  )
}

#' A square root of the inverse of some constants' information, in independent directions
#'
#' A positive constant that the data do not bound and that the means do not follow, such as the size
#' of counts that are nearly Poisson, has reached a limit in which it affects nothing. It is taken
#' as known.
#' @param logged Logical: which constants are positive.
#' @param followed Numeric: the information that each loses because the means follow it.
#' @noRd
inverse_root <- function(information, logged, followed = 0) {
  kept <- !logged | diag(information) + followed > 0.25
  root <- matrix(0, length(kept), sum(kept))
  if (any(kept)) {
    parts <- eigen(information[kept, kept], symmetric = TRUE)
    root[kept, ] <- parts$vectors * rep(1 / sqrt(pmax(parts$values, 1e-3)), each = sum(kept))
  }
  root
}

# The bound takes the classes to be independent. Their trends' true covariance is the rate at which
# they move when the objective is tilted by a contrast among them.
class_moves <- function(model, base, control) {
  count <- model$spec$likelihood$latents
  p <- ncol(model_trend(model))
  own <- point_count(model) + seq_len(p)
  trend <- function(step) -unlist(lapply(step$posteriors, function(posterior) posterior$w[own]))
  contrasts <- rbind(-1, diag(count - 1L)) %x% diag(p)
  sizes <- rep(0.1 / sqrt(rowSums(base$posteriors[[1L]]$root[own, , drop = FALSE]^2)), count - 1L)
  steps <- lapply(seq_along(sizes), function(k) {
    model$spec$trend_tilt <- matrix(sizes[[k]] * contrasts[, k], p)
    take_step(model, control)
  })
  changes <- vapply(steps, function(step) trend(step) - trend(base), trend(base))
  covariance <- crossprod(contrasts, changes) / rep(sizes, each = length(sizes))
  parts <- eigen((covariance + t(covariance)) / 2, symmetric = TRUE)
  root <- parts$vectors / outer(sizes, sqrt(pmax(parts$values, 1e-12 * max(parts$values))))
  list(
    table = matrix(0, length(base$values), ncol(root)), steps = c(list(base), steps),
    mix = rbind(-colSums(root), root), holds_trend = TRUE
  )
}

#' @param information Matrix, for the trend's coefficients and then the table's entries.
#' @param moved Logical: which of those entries were estimated.
#' @noRd
direct_moves <- function(model, information, moved) {
  count <- model$spec$likelihood$latents
  own <- seq_len(nrow(information)) <= count * ncol(model_trend(model))
  if (count > 1L) {
    # Adding a trend to every class changes nothing, so the classes' trends add to zero.
    sums <- matrix(1, count, count) %x% diag(sum(own) / count)
    root <- inverse_root(information + sums * mean(diag(information)), !own)
    table <- matrix(0, 0L, sum(own))
    return(list(table = table, trend = root - sums %*% root / count, holds_trend = TRUE))
  }
  others <- which(!own)[moved]
  cross <- information[own, others, drop = FALSE]
  follows <- array(-newton_step(information[own, own], cross), dim(cross))
  rest <- information[others, others, drop = FALSE] + crossprod(cross, follows)
  root <- inverse_root(rest, is_logged(model$spec$parameters)[moved], -colSums(cross * follows))
  table <- matrix(0, length(moved), ncol(root))
  table[moved, ] <- root
  list(table = table, trend = follows %*% root * !is_scored(model), holds_trend = FALSE)
}

#' The moves of a fit's own latent functions
#' @param solution List from `finish_solution()`.
#' @noRd
own_moves <- function(solution, threads) {
  moves <- solution$moves
  model <- solution$model
  if (is.null(moves)) {
    return(NULL)
  }
  values <- moves$table[model$spec$parameters$group == "noise", , drop = FALSE]
  if (is.null(moves$steps) || hardly_follows(moves)) {
    return(new_moves(values, moves[["trend"]], holds_trend = moves$holds_trend))
  }
  solved <- lapply(moves$steps, function(step) {
    moved <- set_values(model, step$values)
    if (!is.null(model$rows$settled)) {
      moved$rows$settled$latent <- step$latent
      step$posteriors <- evaluate_settled(moved, threads)$posteriors()
    }
    lapply(step$posteriors, new_step, list(model = model), moved$spec$kernel, step$latent)
  })
  new_moves(values, NULL, do.call(Map, c(list, solved)), moves$mix, moves$holds_trend)
}

# Whether the moves add under half a percent to the variance of any summary of the mean's function.
hardly_follows <- function(moves) {
  base <- moves$steps[[1L]]$latent
  if (moves$holds_trend || is.null(base$mean)) {
    return(FALSE)
  }
  changes <- function(part) {
    do.call(cbind, lapply(moves$steps, function(step) part(step$latent)[, 1L])) %*% moves$mix
  }
  mean <- changes(function(latent) latent$mean)
  slope <- changes(function(latent) latent$pull - latent$precision * latent$mean)
  sum(abs(colSums(mean * (base$precision[, 1L] * mean + slope)))) < 0.005
}

#' A fit with no sides, solved again under its family as a placed `model`
#' @noRd
with_solved_family <- function(fit, model) {
  control <- control_of(fit)
  solution <- solve_approx(fit$approx, learning(model, fit$learned), control)
  solution <- finish_solution(solution, list(), control)
  replace(with_solution(fit, solution), "moves", list(own_moves(solution, control$threads)))
}
