# A pseudo-response z is a normal observation of one row's latent value, which stands in for the
# row's response. It is kept as its `precision` w and its `pull` w z. Regression on pseudo-responses
# gives each latent value a mean m and a variance v. The lower bound on the log likelihood is that
# regression's objective, plus for each row
#
#   E log p(y | f) - E log N(z | f, 1 / w).
#
# The bound is greatest where w = `precision` and z = m + `slope` / w, with both taken from
# `expected_density()`. At that optimum, the bound's gradient by the kernel is the regression's.
#
# Under a family, a model's `targets` hold the working response, and its rows have two more fields:
#
#   observed     a matrix: the response, its weight, the offset plus the least-squares trend, and
#                any marks of the response
#   marginals    a matrix: each latent value's mean, less that offset, and then its variance. It
#                may have further columns: the precisions and pulls that gave those marginals.

#' @export
likelihood_rows.gp_family <- function(likelihood, data, trend) {
  targets <- trend_targets(trend, working_data(likelihood, data))
  last <- ncol(targets)
  base <- (data$offset %||% 0) + drop(targets[, -last, drop = FALSE] %*% trend$removed)
  count <- likelihood$latents
  start <- matrix(if (count == 1L) targets[, last] else 0, length(base), count)
  # The rules that select inducing points divide by the weights, and a row with no trials has a
  # weight of zero.
  weights <- if (!is.null(data$weights)) pmax(data$weights, 1e-6 * max(data$weights))
  observed <- cbind(data$y, data$weights %||% 1, base, marks_of(data$y), deparse.level = 0L)
  new_rows(data$x, targets, weights, observed, cbind(start, 0 * start))
}

#' @export
start_likelihood.gp_family <- function(likelihood, model, noise, start) {
  observed <- model$rows$observed
  own <- own_parameters(likelihood, observed[, 1L], observed[, 2L], model$spec$scales)
  same <- identical(start$family$name, likelihood$name) || !is.null(start$named)
  if (!is.null(own) && same) {
    earlier <- start$family$values
    taken <- own$name %in% names(earlier) & !own$held
    own$value[taken] <- clamp(earlier[own$name], own$lower, own$upper)[taken]
    own$given <- own$given | taken
  }
  model <- with_own_parameters(model, own)
  model$rows$weights <- starting_pseudo(model)$precision[, 1L]
  model
}

#' @export
latent_model.gp_family <- function(likelihood, model, pseudo, column) {
  rows <- model$rows
  check_whole(latent = NROW(pseudo$precision) == nrow(rows$x))
  weights <- as.double(pseudo$precision[, column])
  model$rows$targets[, ncol(rows$targets)] <- as.double(pseudo$pull[, column]) / weights
  model$rows$weights <- weights
  with_normal_errors(model)
}

#' A model as the regression that its `targets` and `weights` now describe
#' @noRd
with_normal_errors <- function(model) {
  likelihood <- model$spec$likelihood
  noise <- list(values = noise_of(likelihood), floor = likelihood$floor)
  model$spec$likelihood <- replace(normal_likelihood(), names(noise), noise)
  model
}

# Adds a wide normal prior on the trend's coefficients. The trend's columns have a mean square of
# one, so the prior's sd depends only on the scale of the link.
#' @export
with_trend_prior.gp_family <- function(likelihood, sums, model) {
  own <- point_count(model) + seq_len(ncol(model$rows$targets) - 1L)
  diagonal <- (own - 1) * nrow(sums$gram) + own
  sums$gram[diagonal] <- sums$gram[diagonal] + (30 * link_unit(model$spec))^-2
  further <- model$spec$trend_precision
  if (!is.null(further)) sums$gram[own, own] <- sums$gram[own, own] + further
  sums
}

link_unit <- function(spec) max(spec$scales$response, if (spec$likelihood$link != "identity") 1)

#' The pseudo-responses implied by given marginals, with the family's `value` and `gradient`
#' @param centred Logical: whether to subtract from the means any `centre` that the family gives.
#'   The multinomial gives one, because each row's latent values add to zero at the optimum.
#' @noRd
wanted_pseudo <- function(model, mean, variance, centred = TRUE) {
  rows <- model$rows$observed
  single <- function(values) if (ncol(values) == 1L) values[, 1L] else values
  y <- with_marks(rows[, 1L], if (ncol(rows) > 3L) rows[, -(1:3), drop = FALSE])
  found <- expected_density(
    model$spec$likelihood, y, rows[, 2L], single(mean + rows[, 3L]), single(variance)
  )
  # Beyond these limits the regression would lose its digits.
  limits <- c(1e-6, 1e10) / model$spec$scales$response^2
  precision <- array(clamp(found$precision, limits[[1L]], limits[[2L]]), dim(mean))
  slope <- found$slope * pmin.int(1, limits[[2L]] / pmax.int(found$precision, limits[[1L]]))
  centre <- if (centred) found$centre
  list(
    precision = precision, pull = precision * (mean - (centre %||% 0)) + slope,
    value = sum(found$value), gradient = found$gradient
  )
}

# The pseudo-responses implied by the marginals are a full step beyond the ones that gave those
# marginals. With competing classes a full step overshoots, so the earlier ones are used if known.
starting_pseudo <- function(model) {
  count <- model$spec$likelihood$latents
  start <- model$rows$marginals
  part <- function(k) start[, (k - 1L) * count + seq_len(count), drop = FALSE]
  if (ncol(start) > 2L * count) {
    return(list(precision = part(3L), pull = part(4L)))
  }
  wanted_pseudo(model, part(1L), part(2L))[c("precision", "pull")]
}

#' Start each row of a classifier from the marginals of the nearest row of its class in `other`
#'
#' A class says little of its latent value, so a cold start takes dozens of passes over the rows.
#' @noRd
with_marginals_of <- function(model, other, threads) {
  if (!is_classifier(model$spec$likelihood) || any(model$rows$observed[, 2L] != 1)) {
    return(model)
  }
  metric <- kernel_metric(other$spec)
  metric <- list(scale = c(metric$scale, 1e3), categorical = c(metric$categorical, TRUE))
  with_class <- function(rows) cbind(rows$x, rows$observed[, 1L] + 1)
  nearest <- nearest_rows(with_class(other$rows), metric, with_class(model$rows), 1L, threads)
  model$rows$marginals <- take_rows(other$rows$marginals, drop(nearest))
  model
}

#' Pseudo-responses and marginals for new rows, each fitted alone with its prediction as the prior
#' @param mean,variance Matrices: the predictions, less the rows' offsets.
#' @noRd
lone_pseudo <- function(model, mean, variance) {
  pseudo <- starting_pseudo(model)
  for (step in 1:40) {
    shrink <- 1 / (1 + variance * pseudo$precision)
    found <- list(mean = (mean + variance * pseudo$pull) * shrink, variance = variance * shrink)
    wanted <- wanted_pseudo(model, found$mean, found$variance, centred = FALSE)
    pseudo <- Map(function(old, new) (old + new) / 2, pseudo, wanted[names(pseudo)])
  }
  c(pseudo, found)
}

#' Make what a fit keeps of its pseudo-responses
#' @param precision,pull,mean,variance Matrices with a column for each latent value, or `NULL` if
#'   the rows are in shards.
#' @param posteriors List of each latent value's posterior, if there are several.
#' @param settled Logical: whether the pseudo-responses are another approximation's, and stay fixed.
#' @return A list of those, and the `column` of the latent value that the fit's `posterior` is for.
#' @noRd
new_latent <- function(precision = NULL, pull = NULL, mean = NULL, variance = NULL,
                       posteriors = NULL, settled = FALSE) {
  if (length(posteriors) < 2L) posteriors <- NULL
  c(as.list(environment()), column = 1L)
}

#' The precision of a prior that holds the trend within about three units of the link
#'
#' Each row counts by its leverage, as in Firth's correction, so that a rare level of a factor is
#' held as firmly as a common one. The prior's centre is the trend of the working response.
#' @noRd
firm_trend_precision <- function(model) {
  h <- model_trend(model)
  crossprod(h * sqrt(rowSums(h^2) / nrow(h))) / (3 * link_unit(model$spec))^2
}
