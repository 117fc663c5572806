# Observations with the same inputs act as one row with more weight, so that they cannot fill a
# block or a set of neighbours. The likelihood is unchanged: src/engine/repeats.h adds back their
# scatter.

#' Which of a model's rows have the same inputs, as from `find_repeats()`, if they can be merged
#' @noRd
mergeable_rows <- function(model) {
  if (model$spec$likelihood$conjugate) find_repeats(model$rows$x)
}

#' A model with one row for each distinct input
#' @param merged Integer from `find_repeats()`, or `NULL` to change nothing.
#' @noRd
merge_model <- function(model, merged = mergeable_rows(model)) {
  if (is.null(merged)) {
    return(model)
  }
  model$rows <- merge_rows(model$rows, merged)
  placing(model, merged = merged)
}

merge_rows <- function(rows, merged = find_repeats(rows$x)) {
  if (is.null(merged)) {
    return(rows)
  }
  weights <- rows$weights %||% rep(1, length(merged))
  sums <- unname(rowsum(cbind(weights, rows$targets * weights), merged, reorder = FALSE))
  total <- sums[, 1L]
  means <- sums[, -1L, drop = FALSE] / total
  repeats <- list(
    scatter = crossprod((rows$targets - means[merged, , drop = FALSE]) * sqrt(weights)),
    rows = as.double(length(merged) - length(total)),
    log_weights = sum(log(weights)) - sum(log(total))
  )
  x <- take_rows(rows$x, !duplicated(merged))
  revise(rows, x = x, targets = means, weights = total, repeats = repeats)
}

# Whether the scatter among repeats bears on the trend's coefficients.
trend_varies_within <- function(rows) {
  scatter <- rows$repeats$scatter
  !is.null(scatter) && any(diag(scatter)[-nrow(scatter)] > 1e-12 * sum(rows$weights))
}

#' A model on about `size` of its rows, chosen at random
#'
#' The rows of a table of frequencies are the cells of a histogram. Some whole cells would not look
#' like the distribution at all, so the observations that they count are sampled instead.
#' @noRd
random_sample <- function(model, size) {
  n <- row_count(model)
  copies <- frequencies(model)
  if (n <= size || is.null(copies)) {
    return(model_sample(model, if (n > size) sort(random_rows(n, floor(size))) else TRUE))
  }
  size <- min(size, sum(copies > 0) - 1 / 2)
  missed <- function(rate) sum(-expm1(-exp(rate) * copies)) - size
  rate <- exp(stats::uniroot(missed, c(-50, 5))$root)
  drawn <- stats::rbinom(n, copies, -expm1(-rate))
  model_sample(with_copies(model, drawn), which(drawn > 0))
}

#' A model on at most `size` evenly spaced observations, each in a row of its own
#'
#' Blocks and inducing points leave each row a residual of its own, with which a row that counts
#' many equal responses could be fitted exactly.
#' @noRd
spaced_sample <- function(model, size) {
  copies <- frequencies(model)
  if (is.null(copies) && row_count(model) <= size && is.null(model$rows$source$pool)) {
    return(placing(model, merged = NULL))
  }
  if (is.null(copies)) {
    return(model_sample(model, spaced_rows(row_count(model), size)))
  }
  model_sample(with_copies(model, pmin(copies, 1)), sample_copies(copies, size))
}

#' How many observations each of a model's rows counts, or `NULL` unless it is a table of counts
#' @noRd
frequencies <- function(model) {
  copies <- if (!is.null(model$rows$observed)) model$rows$observed[, 4L]
  if (any(copies > 1) && all(copies == round(copies))) copies
}

with_copies <- function(model, copies) {
  rows <- model$rows
  shares <- pmax(copies, 1e-6) / pmax(rows$observed[, 4L], 1e-6)
  pseudo <- -seq_len(2L * regression_count(model))
  rows$marginals[, pseudo] <- rows$marginals[, pseudo] * shares
  rows$weights <- rows$weights * shares
  rows$observed[, 4L] <- copies
  revise(model, rows = rows)
}

#' At most `most` row numbers, spread evenly over rows that are each repeated `copies` times
#' @noRd
sample_copies <- function(copies, most) {
  ends <- cumsum(as.double(copies))
  findInterval(spaced_rows(floor(sum(copies) + 1e-6), most) - 0.5, ends) + 1L
}
