# Checks that a fit does not overstate the information in its rows: weights and overdispersion.

judge_weights <- function(evidence) {
  data <- evidence$data
  if (is.null(data$weights)) {
    return(NULL)
  }
  fit <- evidence$fit
  likelihood <- evidence$likelihood
  size <- mean(data$weights)
  rescale <- "divide them by their mean, as in `weights = w / mean(w)`."
  given_trials <- response_type(fit$blueprint)$kind == "matrix"
  if (likelihood$counts_rows || (is_binary(likelihood, data) && !given_trials)) {
    new_verdict(
      size, size < 1 / 3 || (size > 3 && !could_be_frequencies(data)),
      "The weights average ", format_figure(size), ", and the ", likelihood$label, " family ",
      "counts each row as that many observations. Unless they are true frequencies, the fit ",
      if (size > 1) "follows the noise and is overconfident" else "is too smooth and too uncertain",
      ". For survey weights, ", rescale,
      kind = "weights"
    )
  } else if (!likelihood$discrete && !is_stacked(evidence)) {
    # With several responses, the fit's weights also hold the noise's variances.
    new_verdict(
      size, min(data$weights) > 10 || max(data$weights) < 0.1,
      "The weights average ", format_figure(size), ", but prediction intervals are for a new row ",
      "of weight 1. Give `weights` to `predict()`, or if only their ratios matter, ", rescale
    )
  }
}

# Frequencies are whole numbers. Large ones come from a table, whose rows share their predictors
# but are seldom alike in the response too, whereas a survey has a row for each person.
could_be_frequencies <- function(data) {
  weights <- data$weights
  if (any(abs(weights - round(weights)) > 1e-8 * weights)) {
    return(FALSE)
  }
  if (mean(weights) <= 10) {
    return(TRUE)
  }
  distinct <- function(columns) max(find_repeats(columns) %||% nrow(columns))
  predictors <- cbind(data$x, data$h, 0) # a model may have no predictors
  n <- length(weights)
  distinct(predictors) <= 0.75 * n &&
    (min(weights) <= 1 || distinct(cbind(predictors, data$y)) >= n / 8)
}

# Extra spread shows in the left-out errors, unless the kernel has taken it in by giving each row a
# value of its own. The figure counts both, as a multiple of the family's variance.
judge_overdispersion <- function(evidence) {
  likelihood <- evidence$likelihood
  left <- if (has_fixed_spread(likelihood)) evidence$left
  if (is.null(left)) {
    return(NULL)
  }
  label <- likelihood$label
  parted <- likelihood$zeros != "none"
  if (parted) { # the zeros' own variance would hide that of the counts
    likelihood <- revise(likelihood, zeros = "none", truncated = TRUE)
    rows <- left$y > 0
    left <- c(lapply(left[c("index", "y")], `[`, rows), list(
      latent = latent_rows(left$latent[names(left$latent) != "zero"], rows)
    ))
  }
  link <- link_functions(likelihood)
  expected <- expected_response(likelihood, left$latent)
  at <- if (parted) left$latent$mean + left$latent$variance / 2 else link$linkfun(expected$mean)
  variance <- part_variance(likelihood, at, left$latent$weights)
  absorbed <- left$latent$variance * link$mu.eta(at)^2 / variance
  if (isTRUE(mean(absorbed) > 0.05)) absorbed <- absorbed * unshared_variance(evidence$fit, left)
  squares <- (left$y - expected$mean)^2 / (variance + expected$sd^2)
  known <- is.finite(squares + absorbed)
  squares <- squares[known]
  ratio <- mean(squares) * (1 + mean(absorbed[known]))
  # The standard error of its logarithm is at least that under normal errors.
  error <- max(stats::sd(squares) / mean(squares), sqrt(2)) / sqrt(length(squares))
  new_verdict(
    ratio, ratio > max(1.5, exp(2.5 * error)), "The response varies ", format_figure(ratio),
    " times as much as the ", label, " family allows, so the fit follows the noise ",
    "or its intervals are too narrow. ", spread_remedy(evidence$likelihood),
    kind = if (isTRUE(ratio > 2)) "overdispersion"
  )
}

spread_remedy <- function(likelihood) {
  if (is_classifier(likelihood)) {
    "Give each row a group of its own, by adding `(1 | row)` with a column `row` that numbers them."
  } else if (likelihood$zeros != "none") {
    "For the counts, use `family_negbin()` in place of `poisson()`."
  } else {
    "Use `family = family_negbin()`."
  }
}

has_fixed_spread <- function(likelihood) {
  likelihood$discrete && is.null(likelihood$scale)
}

#' The share of the rows' left-out latent variance that the kernel treats as independent noise
#'
#' This is the kernel's apparent nugget at the spacing of the rows. It is measured by the kernel's
#' third difference along the step to the nearest row, which is near zero for any curve that the
#' rows resolve, smooth or rough. The step does not change factors, so groups do not count.
#' @param left List from `left_out_sample()`.
#' @noRd
unshared_variance <- function(fit, left) {
  x <- fit$data$x
  if (all(fit$scales$categorical)) {
    return(0)
  }
  some <- spaced_rows(length(left$index), 60L)
  rows <- left$index[some]
  from <- x[rows, , drop = FALSE]
  threads <- threads_of(fit)
  nearest <- c(nearest_rows(x, kernel_metric(spec_of(fit)), from, 1L, threads, rows))
  step <- x[ifelse(nearest > 0L, nearest, rows), , drop = FALSE] - from
  step[, fit$scales$categorical] <- 0
  covariances <- vapply(0:3, function(steps) {
    to <- derive_inputs(fit$scales$derived, from + steps * step)
    diag(kernel_between(fit$model$spec$kernel, from, to, threads))
  }, numeric(length(rows)))
  mean(clamp(drop(covariances %*% c(1, -3, 3, -1)) / left$latent$variance[some], 0, 1))
}
