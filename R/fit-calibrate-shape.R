# Learning how the size of the leave-one-out errors differs between rows.

#' Fit a shape for `noise_factor()`
#'
#' The errors' mean size is log-linear in a few steps for each input and for the predicted mean. The
#' steps of one input share a normal prior, whose variance is estimated by Fellner and Schall's
#' update. An input that gains no more than it would by chance is thus shrunk to nothing.
#'
#' @param found List from `sampled_errors()`.
#' @param steps List from `shape_steps()`.
#' @return `NULL` if the shape would be nearly flat. Otherwise a list of the `shape`, which has the
#'   variance of its own log sd as `doubt`, and each row's `relative` noise variance as the other
#'   rows predict it.
#' @noRd
fit_shape <- function(found, steps) {
  by <- as.list(tuning$shape)
  errors <- found$errors
  if (length(steps$input) == 0L || all(errors == 0)) {
    return(NULL)
  }
  columns <- shape_columns(steps, found$rows, found$mean)
  centres <- colMeans(columns)
  columns <- columns - rep(centres, each = nrow(columns))
  gram <- crossprod(columns)
  # Rows that are predicted exactly would otherwise pull their variance down without limit.
  seen <- abs(errors) + by$floor * mean(abs(errors))
  sizes <- numeric(ncol(columns))
  prior <- sizes + by$prior
  owners <- step_owners(steps)
  inputs <- outer(owners, owners, "==")
  # The best of many inputs gains more by chance.
  cost <- 1 + by$cost * log(max(owners))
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
    return(NULL)
  }
  shift <- power * sum(centres * sizes)
  centre <- log(mean(exp(logs)))
  shape <- c(with_new_level_steps(steps, power * sizes, centres), list(
    range = range(logs) + shift, centre = centre + shift, noise = stats::median(found$noise),
    most = stats::quantile(found$variance, 0.99, names = FALSE),
    doubt = mean(leverage) * spread * (cost * power / 2)^2
  ))
  list(shape = shape, relative = noise_share(shape, exp(left_out - centre), found$variance))
}

#' The `steps` and their `sizes`, with one more for each factor: a new level has the mean variance
#' @param shares Numeric: the mean of each step's column.
#' @noRd
with_new_level_steps <- function(steps, sizes, shares) {
  levels <- which(steps$width == 0)
  for (own in split(levels, step_owners(steps)[levels])) {
    sizes <- c(sizes, log1p(sum(shares[own] * expm1(sizes[own]))))
    step <- lapply(steps, `[[`, own[[1L]])
    steps <- Map(c, steps, revise(step, at = step$levels, width = -1))
  }
  used <- abs(sizes) > 1e-4
  list(steps = lapply(steps[names(steps) != "levels"], `[`, used), sizes = sizes[used])
}

step_owners <- function(steps) {
  keys <- paste(steps$input, steps$response)
  match(keys, unique(keys))
}

#' The steps for `shape_columns()`: between a number's quantiles, or a factor's commonest levels
#'
#' Each of several responses has its own steps.
#' @param x Matrix of all the fit's inputs, which give each factor's number of `levels`.
#' @noRd
shape_steps <- function(spec, found, x) {
  by <- as.list(tuning$shape)
  scales <- spec$scales
  label <- match(spec$likelihood[["stacked"]], scales$inputs)
  responses <- if (length(label) > 0L) seq_len(max(x[, label])) else 0
  most <- ceiling(by$inputs / length(responses))
  inputs <- order(-kernel_metric(spec)$scale * scales$spread)
  inputs <- utils::head(setdiff(inputs[scales$kind[inputs] == "input"], label), most)
  levels <- max(by$levels %/% max(sum(scales$categorical[inputs]) * length(responses), 1), 6)
  # A new group's mean is not known, and would be taken for the population's.
  mean <- if (length(kernel_effects(spec$kernel)) == 0L) 0L
  inputs <- c(inputs, ncol(x) + seq_len(min(ncol(found$rows$h), most)), mean)
  columns <- shape_table(found$rows, found$mean)
  steps_of <- function(input, response) {
    values <- columns[if (response > 0) columns[, label + 1L] == response else TRUE, input + 1L]
    steps <- if (isTRUE(scales$categorical[input])) {
      counts <- tabulate(values)
      at <- utils::head(order(-counts), min(sum(counts > 1L), max(levels, length(responses))))
      list(at = at, width = 0 * at, levels = max(x[, input]) + 0 * at)
    } else {
      # Small differences between left-out means give away the responses that were left out.
      number_steps(values, if (input == 0L) 2 * sqrt(stats::median(found$variance)) else 0)
    }
    c(steps, lapply(list(input = input, response = response), rep, length(steps$at)))
  }
  if (length(inputs) == 0L) {
    return(NULL)
  }
  steps <- Map(steps_of, rep(inputs, each = length(responses)), responses)
  steps <- c(steps, lapply(label, steps_of, 0))
  steps <- sapply(names(steps[[1L]]), join_field, parts = steps, simplify = FALSE)
  c(steps, list(label = rep(max(label, 0L), length(steps$at))))
}

number_steps <- function(values, least) {
  shares <- seq(0.02, 0.98, length.out = tuning$shape[["knots"]])
  knots <- unique(stats::quantile(values, shares, names = FALSE))
  at <- knots[-1L] - diff(knots) / 2
  list(at = at, width = pmax(diff(knots), least), levels = NA * at)
}
