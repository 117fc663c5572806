# Averages over a normal latent value. The trapezoid rule converges geometrically for smooth
# integrands, so long as the nodes are about a unit apart on both the normal's and the link's scale.

#' Average a function over each row's normal distribution
#' @param at Function of some rows, their latent values and the standard normal value that gave
#'   those, which returns a matrix with a row for each.
#' @return A matrix with a row for each element of `mean`.
#' @noRd
normal_average <- function(mean, sd, at) {
  fineness <- 2^clamp(ceiling(log2(sd / 0.7)), 0, 5)
  total <- NULL
  for (level in unique(fineness)) {
    rows <- which(fineness == level)
    nodes <- seq(-7 * level, 7 * level) * 0.9 / level
    weights <- stats::dnorm(nodes) / sum(stats::dnorm(nodes))
    sum <- 0
    for (k in seq_along(nodes)) {
      sum <- sum + weights[[k]] * at(rows, mean[rows] + sd[rows] * nodes[[k]], nodes[[k]])
    }
    total <- total %||% matrix(0, length(mean), ncol(sum))
    total[rows, ] <- sum
  }
  total %||% at(integer(), numeric(), numeric())
}

#' `expected_density()` from the density at known latent values
#' @param at Function of some rows and their latent values, which returns a matrix: the log density,
#'   its derivative by the latent value, and those by the logarithms of any parameters.
#' @noRd
integrated_density <- function(mean, variance, at) {
  if (identical(variance, 0) && length(mean) != 1L) { # a lone row may start with no variance
    return(list(value = at(seq_along(mean), mean)[, 1L]))
  }
  sd <- pmax(sqrt(variance), 1e-4)
  found <- normal_average(mean, sd, function(rows, link, z) {
    point <- at(rows, link)
    cbind(-point[, 2L] * z, point)
  })
  list(
    precision = found[, 1L] / sd, value = found[, 2L], slope = found[, 3L],
    gradient = colSums(found[, -(1:3), drop = FALSE])
  )
}

#' Averages of the logistic functions, each of which is accurate in both tails
#' @return A list of the expected `log_p` and `p` for the logistic function p; `log_q` and `q` for
#'   its complement; and their product `pq`.
#' @noRd
expected_logistic <- function(likelihood, mean, variance) {
  tail <- call_core(core_expected_softplus(
    -abs(mean), rep_len(variance, length(mean)), likelihood$threads
  ))
  high <- as.double(mean > 0) # a mask, since ifelse() would double the time
  rest <- 1 - 2 * tail$slope
  list(
    log_p = mean * (1 - high) - tail$value, log_q = -mean * high - tail$value,
    p = tail$slope + high * rest, q = tail$slope + (1 - high) * rest, pq = tail$curvature
  )
}

#' @export
response_moments.gp_likelihood <- function(likelihood, mean, variance, weights = 1) {
  if (likelihood$link == "identity") {
    return(list(mean = mean, sd = sqrt(variance)))
  }
  if (likelihood$link == "log") {
    counted <- pmin(variance, widest_log_variance)
    mean <- mean_given(likelihood, mean + counted / 2, weights)
    excess <- pmax(variance / widest_log_variance, 1)
    return(list(mean = mean, sd = mean * sqrt(expm1(counted) * excess)))
  }
  inverse <- function(at) if (length(at) > 0L) inverse_link(likelihood, at) else at
  found <- averaged_moments(mean, variance, function(at, rows) cbind(inverse(at)))
  # Near 0 or 1, a far tail can likewise carry the mean outside its own 95% interval.
  reach <- 1.9 * sqrt(variance)
  replace(found, "mean", list(clamp(found$mean, inverse(mean - reach), inverse(mean + reach))))
}

#' @param at Function of latent values and their rows, which returns a matrix with a row for each.
#' @noRd
averaged_moments <- function(mean, variance, at) {
  centre <- at(mean, seq_along(mean))
  found <- normal_average(mean, sqrt(variance), function(rows, link, z) {
    change <- at(link, rows) - centre[rows, , drop = FALSE]
    cbind(change, change^2)
  })
  first <- seq_len(ncol(centre))
  list(
    mean = centre[, first, drop = ncol(centre) == 1L] + found[, first],
    sd = sqrt(pmax(found[, -first, drop = ncol(centre) == 1L] - found[, first]^2, 0))
  )
}

# The mean of exp() grows as exp(variance / 2), without limit, because of a far tail that the data
# never support. So only this much of the variance counts, which keeps the mean within e times the
# median and inside every central interval of 55% or more.
widest_log_variance <- 2

#' Fixed points, in opposite pairs, whose mean and covariance are a standard normal's
#' @noRd
normal_cloud <- function(dimension, pairs) {
  half <- with_seed(1L, replicate(dimension, stats::qnorm(sample(stats::ppoints(pairs)))))
  half <- half %*% solve(chol(crossprod(half) / pairs))
  rbind(half, -half)
}
