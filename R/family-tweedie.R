# A Tweedie response is the sum of a Poisson number of Gamma amounts, and so may be zero. Its
# variance is dispersion * mean^power. The optimiser learns the Gamma's shape, and the dispersion of
# the response divided by its `settled` unit. On that scale the dispersion hardly depends on the
# power.

#' @rdname families
#' @export
family_tweedie <- function(power = NULL) {
  if (!is.null(power) && (!is_number(power) || power < 1.01 || power > 1.99)) {
    reject("power", "between 1.01 and 1.99 (beyond those, use `poisson()` or `Gamma()`)", power)
  }
  new_family(
    "tweedie", "Tweedie", "log", "at least 0",
    power = power, counts_rows = FALSE, has_zeros = TRUE
  )
}

jump_shape <- function(power) (2 - power) / (power - 1)

#' The `power`, the Gamma's `shape`, the `unit`, and each row's `dispersion` in that unit
#' @noRd
tweedie_terms <- function(likelihood, weights) {
  shape <- likelihood$values[[2L]]
  list(
    power = (shape + 2) / (shape + 1), shape = shape, unit = likelihood$settled[["unit"]],
    dispersion = likelihood$values[[1L]] / weights
  )
}

#' @export
bind_likelihood.family_tweedie <- function(likelihood, frame) {
  likelihood <- NextMethod()
  if (all(frame$y == 0)) refuse_all_zero(frame$blueprint$response)
  likelihood
}

refuse_all_zero <- function(name) {
  abort("data", "`", name, "` is 0 in every row. There must be positive values to fit.")
}

#' @export
valid_response.family_tweedie <- function(likelihood, y, weights) y >= 0

#' @export
working_response.family_tweedie <- function(likelihood, y, weights) {
  log(y + likelihood$settled[["unit"]] / 4)
}

#' @export
own_parameters.family_tweedie <- function(likelihood, y, weights, scales) {
  usual <- mean(weights)
  given <- if (!is.null(likelihood$power)) jump_shape(likelihood$power)
  join_parameters(
    family_parameter("dispersion", NULL, usual * scales$noise^2, 1e-6 * usual, 1e6 * usual),
    family_parameter("power", given, 1, jump_shape(1.99), jump_shape(1.01))
  )
}

#' @export
reported_values.family_tweedie <- function(likelihood, spec) {
  at <- tweedie_terms(likelihood, 1)
  own <- c(dispersion = at$dispersion * at$unit^(2 - at$power), power = at$power)
  replace(NextMethod(), names(own), own)
}

#' @export
expected_density.family_tweedie <- function(likelihood, y, weights, mean, variance) {
  at <- tweedie_terms(likelihood, rep_len(weights, length(y)))
  mean <- mean - log(at$unit)
  y <- y / at$unit
  low <- at$power - 1
  high <- 2 - at$power
  falling <- y * bounded_exp(low * (low * variance / 2 - mean)) / at$dispersion
  rising <- bounded_exp(high * (high * variance / 2 + mean)) / at$dispersion
  misfit <- falling / low + rising / high
  series <- tweedie_series(y, at)
  by_power <- falling / low * (1 / low + mean - low * variance) -
    rising / high * (1 / high - mean - high * variance)
  list(
    value = series$value - misfit - (y > 0) * log(at$unit), slope = falling - rising,
    precision = low * falling + high * rising,
    gradient = c(sum(misfit) + series$by_dispersion, series$by_shape - low * high * sum(by_power))
  )
}

# The series does not involve the latent value, so it is cached while latent values are optimised.
last_series <- new.env(parent = emptyenv())

#' The part of the log density that is free of the mean, with its sum's derivatives by the logs of
#' the parameters
#' @param at List from `tweedie_terms()`.
#' @noRd
tweedie_series <- function(y, at) {
  if (identical(last_series$key, list(y, at))) {
    return(last_series$found)
  }
  rows <- which(y > 0)
  shape <- at$shape
  low <- at$power - 1
  amounts <- log(y[rows] / (low * at$dispersion[rows]))
  rates <- shape * amounts - log((1 - low) * at$dispersion[rows])
  distinct <- unique(rates)
  sums <- jump_sums(distinct, shape)[match(rates, distinct), , drop = FALSE]
  by_shape <- sums[, 2L] * (shape * amounts + shape - 1) - shape * sums[, 3L]
  found <- list(
    value = replace(numeric(length(y)), rows, sums[, 1L] - log(y[rows])),
    by_dispersion = -(1 + shape) * sum(sums[, 2L]), by_shape = sum(by_shape)
  )
  list2env(list(key = list(y, at), found = found), last_series)
  found
}

#' The log of the sum over j of exp(j rate) / (j! gamma(j shape))
#'
#' The terms are bell-shaped in j. Where the bell is wide, only every `stride`th term is summed.
#' @return A matrix of that, and the means of j and of j digamma(j shape) under those terms.
#' @noRd
jump_sums <- function(rate, shape) {
  peak <- pmax(exp(pmin((rate - shape * log(shape)) / (1 + shape), 30)), 1)
  sd <- sqrt(peak / (1 + shape))
  stride <- pmax(floor(sd / 1.5), 1)
  term <- function(j, rows) j * rate[rows] - lgamma(j + 1) - lgamma(j * shape)
  middle <- round(peak)
  top <- term(middle, TRUE)
  sums <- cbind(1 + 0 * middle, middle, middle * digamma(middle * shape))
  for (side in c(-1, 1)) {
    rows <- seq_along(rate)
    for (step in 1:60) {
      j <- middle[rows] + side * step * stride[rows]
      rows <- rows[j >= 1]
      j <- j[j >= 1]
      share <- exp(term(j, rows) - top[rows])
      sums[rows, ] <- sums[rows, ] + share * cbind(1 + 0 * j, j, j * digamma(j * shape))
      rows <- rows[share > 1e-13]
      if (length(rows) == 0L) break
    }
  }
  cbind(top + log(stride * sums[, 1L]), sums[, -1L, drop = FALSE] / sums[, 1L])
}

#' The mean `count` of amounts and the Gamma's `scale`, at known latent values
#' @noRd
tweedie_jumps <- function(likelihood, link, weights) {
  at <- tweedie_terms(likelihood, weights)
  link <- clamp(link - log(at$unit), -200, 200)
  list(
    count = exp((2 - at$power) * link) / ((2 - at$power) * at$dispersion), shape = at$shape,
    scale = at$unit * at$dispersion * (at$power - 1) * exp((at$power - 1) * link)
  )
}

#' The chance of at most `y`, as a sum over the number of amounts
#' @noRd
tweedie_cdf <- function(y, jumps) {
  count <- jumps$count
  y <- rep_len(y, length(count)) / jumps$scale
  found <- (y >= 0) * exp(-count)
  # A sum of so many amounts is close to a shifted Gamma with the same first three moments.
  many <- which(count > 200)
  shape <- jumps$shape
  scale <- (shape + 2) / 2
  size <- count[many] * shape * (shape + 1) / scale^2
  found[many] <- stats::pgamma((y[many] - count[many] * shape) / scale + size, size)
  rows <- which(count <= 200 & y > 0)
  stride <- pmax(floor(sqrt(count / (1 + shape)) / 1.5), 1)
  j <- pmax(floor(count - 6.5 * sqrt(count)), 1)
  while (length(rows) > 0L) {
    at <- j[rows]
    chance <- exp(at * log(count[rows]) - count[rows] - lgamma(at + 1))
    below <- stats::pgamma(y[rows], at * shape)
    found[rows] <- found[rows] + stride[rows] * chance * below
    j[rows] <- at + stride[rows]
    rows <- rows[below * ifelse(at > count[rows], chance, 1) > 1e-10]
  }
  pmin(found, 1)
}

#' @export
response_given.family_tweedie <- function(likelihood, link, weights) {
  jumps <- tweedie_jumps(likelihood, link, weights)
  variance <- jumps$count * jumps$shape * (jumps$shape + 1) * jumps$scale^2
  list(
    variance = variance, cdf = function(y) tweedie_cdf(y, jumps),
    quantile = function(level) {
      amount_quantile(level, bounded_exp(link), sqrt(variance), function(rows, y) {
        tweedie_cdf(y, revise(jumps, count = jumps$count[rows], scale = jumps$scale[rows]))
      })
    }
  )
}

#' A quantile of an amount that may be zero, from its moments and its distribution function
#'
#' Cantelli's inequality bounds it, and its cube root is nearly normal.
#' @noRd
amount_quantile <- function(level, mean, sd, cdf) {
  level <- rep_len(level, length(mean))
  odds <- sqrt(level / (1 - level))
  high <- (mean + sd * odds) * (cdf(seq_along(mean), 0 * mean) < level)
  low <- pmin(pmax(mean - sd / odds, 0), high)
  search_quantile(level, low^(1 / 3), high^(1 / 3), FALSE, function(rows, at) cdf(rows, at^3))^3
}

#' @export
predictive_quantile.family_tweedie <- function(likelihood, level, weights, latent) {
  # An upper bound: Cantelli's bound at sqrt(level), given the latent quantile at sqrt(level).
  high <- latent$mean + sqrt(latent$variance) * stats::qnorm(sqrt(level))
  sd <- sqrt(response_given(likelihood, high, weights)$variance)
  high <- bounded_exp(high) + sd * sqrt(sqrt(level) / (1 - sqrt(level)))
  cdf <- function(rows, root) {
    predictive_cdf(likelihood, root^3, weights[rows], latent_rows(latent, rows))
  }
  high <- high^(1 / 3) * (cdf(seq_along(high), 0 * high) < level)
  search_quantile(level, 0 * high, high, FALSE, cdf)^3
}

# The series is costly, so where the latent value is well known a few nodes do.
#' @export
predictive_cdf.family_tweedie <- function(likelihood, y, weights, latent) {
  at <- tweedie_terms(likelihood, weights)
  relative <- at$dispersion * (pmax(y, bounded_exp(latent$mean)) / at$unit)^(at$power - 2)
  narrow <- latent$variance < pmin(relative, 2) / 2
  found <- numeric(length(y))
  nodes <- seq(-4.4, 4.4, by = 1.1)
  link <- latent$mean[narrow] + outer(sqrt(latent$variance[narrow]), nodes)
  below <- response_given(likelihood, c(link), weights[narrow])$cdf(y[narrow])
  shares <- stats::dnorm(nodes) / sum(stats::dnorm(nodes))
  found[narrow] <- matrix(below, ncol = length(nodes)) %*% shares
  if (!all(narrow)) {
    wide <- latent_rows(latent, !narrow)
    found[!narrow] <- predictive_cdf.gp_family(likelihood, y[!narrow], weights[!narrow], wide)
  }
  found
}

#' @export
draw_responses.family_tweedie <- function(likelihood, drawn, weights, blueprint) {
  where_known(drawn, usable = !is.na(weights), function(at, known) {
    jumps <- tweedie_jumps(likelihood, at$mean, weights[known])
    count <- stats::rpois(sum(known), jumps$count)
    jumps$scale * stats::rgamma(length(count), count * jumps$shape)
  })
}

#' @export
scale_of.family_tweedie <- function(likelihood) new_scale("dispersion", -1)

#' @export
conventions.family_tweedie <- function(likelihood) {
  at <- tweedie_terms(likelihood, 1)
  scale <- sqrt(at$dispersion * at$unit^(2 - at$power))
  revise(NextMethod(), sigma = scale, residual_scale = scale)
}
