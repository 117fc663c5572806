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
  new_likelihood(
    "tweedie", "Tweedie", "log", "at least 0",
    power = power, counts_rows = FALSE, scale = new_scale("dispersion", -1)
  )
}

jump_shape <- function(power) (2 - power) / (power - 1)

#' The `power`, the Gamma's `shape`, the `unit`, and each row's `dispersion` in that unit
#' @noRd
tweedie_terms <- function(likelihood, weights) {
  shape <- likelihood$values[[2L]]
  list(
    power = (shape + 2) / (shape + 1), shape = shape, unit = likelihood$settled[["unit"]],
    dispersion = scaled_value(likelihood, weights)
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
  list(
    variance = jumps$count * jumps$shape * (jumps$shape + 1) * jumps$scale^2,
    cdf = function(y) tweedie_cdf(y, jumps),
    draw = function() {
      count <- stats::rpois(length(link), jumps$count)
      jumps$scale * stats::rgamma(length(count), count * jumps$shape)
    }
  )
}

#' @export
sigma_of.family_tweedie <- function(likelihood) {
  at <- tweedie_terms(likelihood, 1)
  sqrt(at$dispersion * at$unit^(2 - at$power))
}
