# A side is a latent function other than the mean's or a class's: the logarithm of each row's
# relative variance, "dispersion", or the log odds of an extra zero, "zero". A model's
# `spec$sides` lists them in that order, each with:
#
#   coefficients   those of its trend. They stand in the table of parameters, in place of the
#                  likelihood's constant, at the positions `trend_entries`.
#   spec           its kernel, if it has one, whose parameters stand at the `kernel_entries`
#   placement      its inducing points and groups' effects, which suit any of the rows
#   tempering      the factor by which its divergence from its prior counts in the bound
#
# The model's `rows$sides` has each side's `x`, `h` and `offset`, and any `levels` and `labels` for
# its groups. Each class, and then each side with a kernel, has one regression on pseudo-responses.

kernel_sides <- function(model) {
  names(Filter(function(side) !is.null(side$spec), model$spec$sides))
}

regression_count <- function(model) model$spec$likelihood$latents + length(kernel_sides(model))

#' The factor on each regression's part in the bound
#' @noRd
regression_factors <- function(model) {
  tempering <- vapply(model$spec$sides[kernel_sides(model)], `[[`, 0, "tempering")
  c(rep(1, model$spec$likelihood$latents), unname(tempering))
}

#' Which of the likelihood's latent values each regression gives
#' @noRd
regression_columns <- function(model) {
  count <- model$spec$likelihood$latents
  c(seq_len(count), count + match(kernel_sides(model), names(model$spec$sides)))
}

#' A side's kernel as a model of its own, with no trend
#' @noRd
side_model <- function(model, name) {
  side <- model$spec$sides[[name]]
  rows <- model$rows$sides[[name]]
  placement <- side$placement
  if (!is.null(rows$labels)) {
    labels <- match(rows$labels, unique(rows$labels))
    placement <- revise(
      placement, labels = labels, block_count = max(labels), effect_levels = rows$levels
    )
  }
  new_model(side$spec, new_rows(rows$x, matrix(0, nrow(rows$x), 1L)), placement)
}

#' `expected_density()` of a model's rows
#' @param mean,variance Matrices with a column for each of the likelihood's latent values, which
#'   leave out the offsets, the least-squares trend and the sides' trends.
#' @noRd
model_density <- function(model, mean, variance = NULL, pseudo = NULL) {
  observed <- model$rows$observed
  likelihood <- model$spec$likelihood
  sides <- model$spec$sides
  trends <- Map(function(side, rows) {
    rows$h %*% side$coefficients + (rows$offset %||% 0)
  }, sides, model$rows$sides)
  base <- c(rep(observed[, 3L], likelihood$latents), unlist(trends, use.names = FALSE))
  known <- model$rows$known_variance
  if (!is.null(known) && !is.null(variance)) variance[, 1L] <- known
  rows <- list(
    y = observed[, 1L], weights = observed[, 2L], copies = observed[, 4L],
    limits = if (ncol(observed) > 4L) observed[, 5:6, drop = FALSE], pseudo = pseudo
  )
  expected_density(likelihood, rows, mean + base, variance, names(sides))
}

#' The same, from the marginals of the regressions alone
#' @noRd
marginal_density <- function(model, mean, variance, pseudo = NULL) {
  count <- model$spec$likelihood$latents + length(model$spec$sides)
  widen <- function(values) {
    if (ncol(values) == count) {
      return(values)
    }
    wide <- matrix(0, nrow(values), count)
    wide[, regression_columns(model)] <- values
    wide
  }
  model_density(model, widen(mean), widen(variance), pseudo)
}

#' The gradient of that density's sum by the likelihood's constants and the sides' coefficients
#' @noRd
constants_gradient <- function(model, found) {
  columns <- model$spec$likelihood$latents + seq_along(model$spec$sides)
  by_sides <- Map(function(rows, k) crossprod(rows$h, found$slope[, k]), model$rows$sides, columns)
  c(colSums(found$by_constants), unlist(by_sides, use.names = FALSE))
}

#' The `mean` and `variance` of the logarithm of each row's relative variance
#' @noRd
log_variances <- function(model, latent) {
  rows <- model$rows$sides$dispersion
  trend <- drop(rows$h %*% model$spec$sides$dispersion$coefficients) + (rows$offset %||% 0)
  if (!"dispersion" %in% kernel_sides(model)) {
    return(list(mean = trend, variance = 0 * trend))
  }
  list(mean = trend + latent$mean[, 2L], variance = latent$variance[, 2L])
}

#' A model in which only the sides are left to be solved, while the mean keeps its marginals
#'
#' Holding the mean would hide the noise of rows with a high leverage. Under normal errors each row
#' therefore counts by one less its leverage, as in REML, which leaves the scores as they are.
#' @noRd
with_known_mean <- function(model) {
  rows <- model$rows
  count <- regression_count(model)
  rows$observed[, 3L] <- rows$observed[, 3L] + rows$marginals[, 1L]
  rows$known_variance <- rows$marginals[, count + 1L]
  if (has_normal_errors(model$spec$likelihood) && ncol(rows$marginals) > 2L * count) {
    share <- pmax(1 - rows$known_variance * rows$marginals[, 2L * count + 1L], 1e-3)
    errors <- (rows$observed[, 1L] - rows$observed[, 3L]) / sqrt(share)
    rows$observed[, -2L] <- cbind(errors, 0, share)
    rows$known_variance <- 0 * share
  }
  own <- seq(1L, ncol(rows$marginals), count)
  rows$marginals[, own] <- rep(unlist(idle_latent)[seq_along(own)], each = nrow(rows$x))
  rows$targets <- matrix(0, nrow(rows$x), 1L)
  placing(unplaced(revise(model, rows = rows)), residual = "noise", scheme = "none")
}

#' One part of a model's `marginals`, as a matrix with a column for each regression
#' @param part String: one of the names of `idle_latent`.
#' @noRd
marginal_part <- function(model, part) {
  count <- regression_count(model)
  before <- (match(part, names(idle_latent)) - 1L) * count
  model$rows$marginals[, before + seq_len(count), drop = FALSE]
}

# The parts of the `marginals`, for a row that is at its prior and says nothing.
idle_latent <- list(mean = 0, variance = 0, precision = 1e-6, pull = 0)
