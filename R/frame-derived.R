# Derived columns, which `kernel_auto()` may use beside the inputs: warps, principal components,
# steps at thresholds, ranks, and the local clock. After those come the coordinates of the levels of
# any `tables`, from `with_tables()`. They follow the inputs in a frame's `x`.

#' Give a frame derived columns
#' @param plan List from `plan_derived()` for a frame with the same inputs, or `NULL` for a new one.
#' @param target Function of some of the frame's rows, as for `plan_steps()`.
#' @noRd
with_derived <- function(frame, plan, target) {
  blueprint <- frame$blueprint
  if (!identical(plan$inputs, blueprint$inputs) || is.null(plan$labels)) {
    sample <- frame$x[spaced_rows(nrow(frame$x), 1000L), , drop = FALSE]
    plan <- plan_derived(sample, blueprint$inputs, free_numbers(blueprint))
    plan$steps <- plan_steps(frame, plan$numbers, target)
    plan$clock <- plan_clock(blueprint, sample)
    plan$time <- counting_input(blueprint, frame$x)
    plan$labels <- plan_labels(plan)
  }
  with_plan(frame, plan[names(plan) != "tables"])
}

with_plan <- function(frame, plan) {
  frame$blueprint$derived <- plan
  frame$x <- derive_inputs(plan, frame$x)
  if (!is.null(frame[["idle"]]$x)) frame$idle$x <- derive_inputs(plan, frame$idle$x)
  frame
}

#' @param numbers Integer: the columns of `x` to derive from.
#' @return A list of the `inputs`; those `numbers` that vary; the `warps` and which inputs are
#'   `warped`; the `ranks` and which are `ranked`; and the components' `centre` and `loadings`.
#' @noRd
plan_derived <- function(x, inputs, numbers) {
  numbers <- Filter(function(k) isTRUE(stats::sd(x[, k]) > 0 & stats::sd(x[, k]) < Inf), numbers)
  warps <- lapply(numbers, function(k) choose_warp(x[, k]))
  ranks <- lapply(numbers, function(k) choose_rank(x[, k]))
  plan <- list(
    inputs = inputs, numbers = numbers, warped = numbers[lengths(warps) > 0L],
    warps = Filter(length, warps), ranked = numbers[lengths(ranks) > 0L],
    ranks = Filter(length, ranks)
  )
  c(plan, principal_components(warp_inputs(plan, x)[, numbers, drop = FALSE]))
}

plan_labels <- function(plan) {
  inputs <- plan$inputs
  labels <- c(
    sprintf("warp(%s)", inputs[plan$warped]), sprintf("component%d", seq_len(ncol(plan$loadings))),
    sprintf("step%d", seq_along(plan$steps)), sprintf("rank(%s)", inputs[plan[["ranked"]]]),
    sprintf("clock(%s)", inputs[plan$clock$column])
  )
  make.unique(c(inputs, labels))[-seq_along(inputs)]
}

# Each component has unit variance, so that a faint direction among correlated inputs can count.
principal_components <- function(x, most = 16L) {
  centre <- colMeans(x)
  if (ncol(x) < 3L || nrow(x) < 30L) {
    return(list(centre = centre, loadings = matrix(0, ncol(x), 0L)))
  }
  sds <- apply(x, 2L, stats::sd)
  parts <- svd(scale(x, centre, sds) / sqrt(nrow(x)), 0L, min(most, dim(x)))
  kept <- utils::head(which(parts$d > 1e-5), ncol(parts$v))
  loadings <- parts$v[, kept, drop = FALSE] / outer(sds, parts$d[kept])
  list(centre = centre, loadings = loadings)
}

#' Points with their derived columns, made afresh from the inputs' own
#' @noRd
derive_inputs <- function(plan, x) {
  if (length(plan$labels) + length(plan$tables) == 0L) {
    return(x)
  }
  if (ncol(x) > length(plan$inputs)) x <- x[, seq_along(plan$inputs), drop = FALSE]
  warped <- warp_inputs(plan, x)
  components <- if (length(plan$loadings) > 0L) {
    (warped[, plan$numbers, drop = FALSE] - rep(plan$centre, each = nrow(x))) %*% plan$loadings
  }
  nearness <- lapply(plan$tables, function(table) {
    codes <- match(x[, table$column], seq_len(nrow(table$coordinates)), 0L)
    rbind(0, table$coordinates)[codes + 1L, , drop = FALSE]
  })
  clock <- lapply(plan$clock$column, function(k) x[, k] + clock_offset(x[, k], plan$clock$zone))
  ranks <- Map(function(rank, k) rank_values(rank, x[, k]), plan[["ranks"]], plan[["ranked"]])
  smooth <- list(x, warped[, plan$warped, drop = FALSE], components)
  unname(do.call(cbind, c(smooth, lapply(plan$steps, step_values, x), ranks, clock, nearness)))
}

derived_labels <- function(plan) {
  count <- sum(vapply(plan$tables, function(table) ncol(table$coordinates), 0L))
  c(plan$labels, sprintf("table(%d)", seq_len(count)))
}

#' Apply the chain rule, from a gradient by all the columns of `x` to one by the original inputs
#' @noRd
pull_back_derived <- function(plan, x, gradient) {
  if (length(plan$labels) == 0L || length(gradient) == 0L) {
    return(gradient)
  }
  kinds <- column_kinds(plan, length(plan$inputs))
  through <- 0 * gradient
  through[, plan$numbers] <- gradient[, kinds == "component", drop = FALSE] %*% t(plan$loadings)
  through[, plan$warped] <- through[, plan$warped] + gradient[, kinds == "warp"]
  for (i in seq_along(plan$warps)) {
    warp <- plan$warps[[i]]
    k <- plan$warped[[i]]
    through[, k] <- through[, k] * warp$gain / sqrt((x[, k] - warp$origin)^2 + warp$width^2)
  }
  by_rank <- gradient[, kinds == "rank", drop = FALSE]
  for (i in seq_len(ncol(by_rank))) {
    k <- plan$ranked[[i]]
    through[, k] <- through[, k] + by_rank[, i] * rank_values(plan$ranks[[i]], x[, k], TRUE)
  }
  through[, plan$clock$column] <- through[, plan$clock$column] + gradient[, kinds == "clock"]
  gradient + through
}

#' How many times faster than each input its warp and rank change, at the points `x`
#' @noRd
steepness <- function(scales, x) {
  copies <- matrix(scales$kind %in% c("warp", "rank"), nrow(x), ncol(x), byrow = TRUE)
  pull_back_derived(scales$derived, x, copies + 0)
}

column_kinds <- function(plan, inputs) {
  counts <- c(
    input = inputs, warp = length(plan$warped), component = ncol(plan$loadings) %||% 0L,
    step = length(plan$steps), rank = length(plan[["ranked"]]), clock = length(plan$clock$column),
    table = length(derived_labels(plan)) - length(plan$labels)
  )
  rep(names(counts), counts)
}
