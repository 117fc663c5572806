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
  total <- as.vector(rowsum(weights, merged))
  means <- unname(rowsum(rows$targets * weights, merged)) / total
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
