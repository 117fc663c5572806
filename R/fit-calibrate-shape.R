# Learning how the size of the leave-one-out errors differs between rows.

#' Fit a shape for `noise_factor()`
#'
#' The errors' mean size is log-linear in a few steps for each input and for the predicted mean. The
#' steps of one input share a normal prior, whose variance is estimated by Fellner and Schall's
#' update. An input that gains no more than it would by chance is thus shrunk to nothing.
#'
#' @param errors Numeric: standardised errors, at rows with the inputs `x` and the means `mean`.
#' @param steps List from `shape_steps()`.
#' @return A list of the `shape`, which is `NULL` if it would be nearly flat, and each row's
#'   `relative` variance as the other rows predict it.
#' @noRd
fit_shape <- function(errors, x, mean, steps) {
  by <- as.list(tuning$shape)
  flat <- list(shape = NULL, relative = 1)
  if (length(steps$input) == 0L || all(errors == 0)) {
    return(flat)
  }
  columns <- shape_columns(steps, x, mean)
  centres <- colMeans(columns)
  columns <- columns - rep(centres, each = nrow(columns))
  gram <- crossprod(columns)
  # Rows that are predicted exactly would otherwise pull their variance down without limit.
  seen <- abs(errors) + by$floor * mean(abs(errors))
  sizes <- numeric(ncol(columns))
  prior <- sizes + by$prior
  inputs <- outer(steps$input, steps$input, "==")
  # The best of many inputs gains more by chance.
  cost <- 1 + by$cost * log(length(unique(steps$input)))
  for (round in seq_len(by$rounds)) {
    ratios <- seen * exp(-drop(columns %*% sizes))
    ratios <- pmin(ratios / mean(ratios), by$wild)
    misses <- ratios / mean(ratios) - 1
    spread <- max(mean(misses^2), by$spread)
    covariance <- chol2inv(chol(gram / spread + diag(1 / prior, length(prior))))
    step <- drop(covariance %*% (crossprod(columns, misses) / spread - sizes / prior))
    sizes <- sizes + step / max(abs(columns %*% step), 1.5) # a full step may overshoot
    determined <- 1 - diag(covariance) / prior
    prior <- clamp(drop(inputs %*% sizes^2 / pmax(inputs %*% determined, 1e-8)) / cost, 1e-8, 1)
  }
  leverage <- rowSums((columns %*% covariance) * columns) / spread
  power <- 2 * (1 + by$floor)
  logs <- power * drop(columns %*% sizes)
  left_out <- logs - power * misses * leverage / (1 - leverage)
  gain <- length(seen) * log(mean(seen) / mean(seen * exp(-left_out / power))) / spread
  if (gain < by$gain + cost * sum(determined)) {
    return(flat)
  }
  used <- abs(sizes) > 1e-3
  shift <- power * sum((centres * sizes)[used])
  centre <- log(mean(exp(logs)))
  list(relative = exp(left_out - centre), shape = list(
    steps = lapply(steps, `[`, used), sizes = power * sizes[used], range = range(logs) + shift,
    centre = centre + shift
  ))
}

#' The steps for `shape_columns()`: between a number's quantiles, or a factor's commonest levels
#' @param doubt Number: the means' typical standard error. Smaller differences between left-out
#'   means give away the responses that were left out.
#' @noRd
shape_steps <- function(spec, x, mean, doubt) {
  by <- as.list(tuning$shape)
  scales <- spec$scales
  inputs <- order(-kernel_metric(spec)$scale * scales$spread)
  inputs <- utils::head(inputs[scales$kind[inputs] == "input"], by$inputs)
  between <- function(input, values, least = 0) {
    knots <- unique(stats::quantile(values, seq(0.02, 0.98, length.out = by$knots), names = FALSE))
    at <- knots[-1L] - diff(knots) / 2
    list(input = rep(input, length(at)), at = at, width = pmax(diff(knots), least))
  }
  steps <- lapply(inputs, function(input) {
    if (!scales$categorical[[input]]) {
      return(between(input, x[, input]))
    }
    counts <- tabulate(x[, input])
    at <- utils::head(order(-counts), min(sum(counts > 1L), by$levels))
    list(input = rep(input, length(at)), at = at, width = 0 * at)
  })
  steps <- c(steps, list(between(0L, mean, 2 * doubt)))
  sapply(c("input", "at", "width"), join_field, parts = steps, simplify = FALSE)
}
