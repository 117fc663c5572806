# Weighted sums of the latent function over a region's rows, and their variances.

labelled_averages <- function(groups, mean, variance) {
  as_frame(c(groups$labels, list(fit = mean, se.fit = sqrt(variance))), length(mean))
}

#' The rows of a region that count
#' @param usable Logical: which have all else that is needed.
#' @return A list of which rows are `counted`; those `rows` encoded, with their `weights` and
#'   `group`; and the groups' `labels`.
#' @noRd
region_groups <- function(fit, region, usable = TRUE) {
  rows <- encode_new(fit$blueprint, region$table)
  weights <- check_weights(region$weights, rows$n) %||% rep(1, rows$n)
  group <- rep(1, rows$n)
  for (column in region$by) {
    if (!is.atomic(column) || length(column) != rows$n) {
      reject("by", paste("a group for each of the", format_count(rows$n), "rows"), column)
    }
    values <- sort(unique(column))
    group <- (group - 1) * length(values) + match(column, values)
  }
  counted <- rows$complete & usable & !is.na(group) & !is.na(weights) & weights > 0
  if (!any(counted)) abort("data", "No row is complete and has a positive weight.")
  group <- match(group[counted], sort(unique(group[counted])))
  list(
    counted = counted, rows = take_data(rows, counted[rows$complete]), weights = weights[counted],
    group = group,
    labels = lapply(region$by, `[`, which(counted)[match(seq_len(max(group)), group)])
  )
}

#' The latent function's weighted mean in each group of encoded, complete rows
#' @param rows List of `x`, `h` and `offset`.
#' @param weights Positive numbers.
#' @param group Integer: 1, 2, ..., with none left out.
#' @return A list of each group's `mean` and `variance`.
#' @noRd
average_encoded <- function(fit, rows, weights, group) {
  weights <- weights / rowsum(weights, group)[group]
  means <- function(fit) as.vector(rowsum(predict_encoded(fit, rows, "mean")$mean * weights, group))
  variance <- sum_variance(before_moves(fit), rows, weights, group)
  list(mean = means(fit), variance = variance + moved_variance(summary_moves(fit, means)))
}

#' The variance of the latent function's sum in each group, whose `weights` may have either sign
#' @noRd
sum_variance <- function(fit, rows, weights, group) {
  on.exit(release_scratch())
  trend <- rowsum(trend_columns(fit$trend, rows$h) * weights, group)
  average_variance(fit, rows$x, weights, group, unname(trend))
}
