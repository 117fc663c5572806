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
#   observed     a matrix: the response, its precision, the offset plus the least-squares trend,
#                its copies, and any limits of censoring
#   marginals    a matrix: each regression's mean, less that offset, and then its variance. It
#                may have further columns: the precisions and pulls that gave those marginals.

#' The precision of a wide normal prior on each of the trend's coefficients
#'
#' The trend's columns have a mean square of one, so it depends only on the scale of the link.
#' @noRd
trend_prior <- function(spec) (30 * link_unit(spec))^-2

#' Add to the sums of one of a model's regressions any prior on its trend
#' @noRd
with_trend_prior <- function(sums, model, column) {
  spec <- model$spec
  if (spec$likelihood$conjugate || column > spec$likelihood$latents) {
    return(sums)
  }
  own <- point_count(model) + seq_len(ncol(model$rows$targets) - 1L)
  size <- nrow(sums$gram)
  diagonal <- (own - 1) * size + own
  sums$gram[diagonal] <- sums$gram[diagonal] + trend_prior(spec)
  further <- spec$trend_precision
  if (!is.null(further)) sums$gram[own, own] <- sums$gram[own, own] + further
  sums$gram[size, own] <- sums$gram[size, own] + (spec$trend_tilt[, column] %||% 0)
  sums
}

link_unit <- function(spec) max(spec$scales$response, if (spec$likelihood$link != "identity") 1)

#' The pseudo-responses implied by given marginals, with the family's `value` and `gradient`
#'
#' Adding a number to all of a multinomial's latent values changes nothing, so at the optimum they
#' add to zero. The iterations would converge to that only slowly, unless they are `centred`.
#' @param present List or `NULL`: the pseudo-responses that gave those marginals.
#' @noRd
wanted_pseudo <- function(model, mean, variance, centred = TRUE, present = NULL) {
  tilts <- if (!is.null(present) && is_propagated(model)) {
    cbind(present$precision, present$pull - present$precision * mean)
  }
  found <- marginal_density(model, mean, variance, tilts)
  count <- model$spec$likelihood$latents
  if (centred && count > 1L) mean <- mean - rowMeans(mean)
  unit <- model$spec$scales$response
  parts <- found[c("precision", "slope")]
  if (length(model$spec$sides) > 0L) {
    factors <- rep(regression_factors(model), each = nrow(mean))
    parts <- lapply(parts, function(part) part[, regression_columns(model), drop = FALSE] / factors)
    unit <- factor_where(seq_len(ncol(mean)) <= count, unit)
  }
  c(
    as_pseudo(parts$precision, parts$slope, mean, unit),
    lapply(found[c("value", "excess")], sum), list(gradient = constants_gradient(model, found))
  )
}

#' Whether a model's pseudo-responses come from expectation propagation, in place of the bound
#'
#' The bound understates the variance between groups that have few or small counts. Propagation
#' hardly does, and is stable where the log density is concave. Its gradient is found in the same
#' way.
#' @noRd
is_propagated <- function(model) {
  likelihood <- model$spec$likelihood
  is_mixed(model) && likelihood$name %in% c("binomial", "poisson", "negbin") &&
    likelihood$zeros != "inflated" && length(kernel_sides(model)) == 0L
}

#' The `precision` and `pull` of pseudo-responses whose log density has a slope at a mean
#' @param unit Numeric: the scale of each column's latent values.
#' @noRd
as_pseudo <- function(precision, slope, mean, unit) {
  call_core(core_make_pseudo(precision, slope, mean, rep_len(unit, ncol(mean))))
}

#' The expected information of a model's rows at known latent means
#' @param otherwise Numeric: for rows where that overflows.
#' @noRd
model_information <- function(model, mean, otherwise) {
  observed <- model$rows$observed
  weights <- observed[, 2L]
  if (!is.null(model$spec$sides[["dispersion"]])) {
    latent <- list(mean = mean, variance = 0 * mean)
    weights <- weights / exp(log_variances(model, latent)$mean)
  }
  link <- mean[, 1L] + observed[, 3L]
  found <- observed[, 4L] * expected_information(model$spec$likelihood, link, weights)
  ifelse(is.finite(found), found, otherwise)
}

# The pseudo-responses implied by the marginals are a full step beyond the ones that gave those
# marginals. With competing classes a full step overshoots, so the earlier ones are used if known.
starting_pseudo <- function(model) {
  part <- function(name) marginal_part(model, name)
  if (ncol(model$rows$marginals) > 2L * regression_count(model)) {
    return(list(precision = part("precision"), pull = part("pull")))
  }
  wanted_pseudo(model, part("mean"), part("variance"))[c("precision", "pull")]
}

#' Start each row of a classifier from the marginals of the nearest row of its class in `other`
#'
#' A class says little of its latent value, so a cold start takes dozens of passes over the rows.
#' @noRd
with_marginals_of <- function(model, other, threads) {
  if (!is_classifier(model$spec$likelihood) || any(model$rows$observed[, c(2L, 4L)] != 1)) {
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

# One step of the search in evaluate-track.R, for some rows.
#
# A `move` is `NULL` to start, or a list. `kept` numbers the states to use, where 1 is the present
# state and the history follows, newest first. Each takes the share `rate` of its own step, and the
# results are averaged with the weights `mix`. A move that `informs` keeps the means, and gives the
# rows their expected information.
move_track <- function(model, track, move) {
  if (is.null(move)) {
    return(list(pseudo = starting_pseudo(model)))
  }
  if (isTRUE(move$informs)) {
    mean <- track$marginals$mean
    pseudo <- track$pseudo
    pseudo$precision[, 1L] <- model_information(model, mean, pseudo$precision[, 1L])
    pseudo$pull <- pseudo$pull + (pseudo$precision - track$pseudo$precision) * mean
    return(list(pseudo = pseudo))
  }
  history <- c(list(track[c("pseudo", "step", "marginals")]), track$history)[move$kept]
  pseudo <- call_core(core_mix_steps(history, history[[1L]]$marginals$mean, move$mix, move$rate))
  list(pseudo = pseudo, history = history)
}
