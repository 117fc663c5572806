# Steps. A smooth kernel blurs a sharp threshold, so the best splits of one shallow tree become
# further inputs, each of them 0 or 1.

# The fewest and most rows for the tree; its depth; the most levels of a factor in it; the most
# steps; and the correlation above which two are the same.
step_limits <- list(rows = c(200L, 20000L), depth = 6L, levels = 8L, most = 8L, alike = 0.9)

#' The best thresholds of a frame's numeric inputs
#' @param numbers Integer: the columns that may have one.
#' @param target Function of some of the frame's rows, which gives numbers or a factor to predict.
#' @return A list with the `column` and `cut` of each step, and the number of `rows` that chose it.
#' @noRd
plan_steps <- function(frame, numbers, target) {
  if (nrow(frame$x) < step_limits$rows[[1L]] || length(numbers) == 0L) {
    return(NULL)
  }
  rows <- spaced_rows(nrow(frame$x), step_limits$rows[[2L]])
  data <- take_data(only_fields(frame, data_fields), rows)
  splits <- tree_splits(data, numbers, which(frame$blueprint$categorical), target(data))
  steps <- list()
  seen <- matrix(0, length(rows), 0L)
  for (i in seq_len(NROW(splits))) {
    step <- list(column = splits$column[[i]], cut = splits$cut[[i]], rows = length(rows))
    values <- step_values(step, data$x)
    # An input with two values is its own step.
    if (max(abs(stats::cor(values, seen)), 0) > step_limits$alike ||
      length(unique(data$x[, step$column])) <= 2L) {
      next
    }
    steps <- c(steps, list(step))
    seen <- cbind(seen, values)
    if (length(steps) == step_limits$most) break
  }
  steps
}

#' A tree's splits of numbers, best first
#'
#' It may also split on factors, since a threshold may show only within a level.
#' @return A data frame of each one's `column` and `cut`, or `NULL`.
#' @noRd
tree_splits <- function(data, numbers, factors, y) {
  factors <- Filter(function(k) max(data$x[, k]) <= step_limits$levels, factors)
  columns <- c(numbers, factors)
  table <- lapply(columns, function(k) if (k %in% factors) factor(data$x[, k]) else data$x[, k])
  table <- stats::setNames(c(table, list(y)), c(paste0("x", columns), "y"))
  if (length(unique(y)) < 2L) {
    return(NULL)
  }
  # A split of classes can be worth having though it changes no predicted class.
  tree <- rpart::rpart(
    y ~ ., as_frame(table, length(y)),
    weights = data$weights, y = FALSE, parms = if (is.factor(y)) list(split = "information"),
    cp = if (is.factor(y)) -1 else 1e-3, maxdepth = step_limits$depth, xval = 0L, maxcompete = 0L,
    maxsurrogate = 0L
  )
  nodes <- tree$frame[tree$frame$var != "<leaf>", ]
  if (nrow(nodes) > 0L) {
    gain <- tree$splits[, "improve"] * if (is.factor(y)) 1 else nodes$dev
    column <- columns[match(nodes$var, names(table))]
    found <- data.frame(column, cut = unname(tree$splits[, "index"]))[order(-signif(gain, 9L)), ]
    found[found$column %in% numbers, ]
  }
}

step_values <- function(step, x) as.double(x[, step$column] > step$cut)

#' Copy the step columns of `others` into `x`, so that a finite difference crosses no threshold
#' @noRd
with_steps_of <- function(scales, x, others) {
  steps <- scales$kind == "step"
  x[, steps] <- others[, steps]
  clock <- scales$kind == "clock" # which jumps when summer time begins
  if (any(clock)) x[, clock] <- others[, clock] + x[, scales$time] - others[, scales$time]
  x
}
