#' Block approximations: local GPs, PITC and PIC
#'
#' These keep the exact covariance within blocks of nearby rows. Local GPs treat the blocks as
#' independent. PITC and PIC (partially independent training conditional, and partially independent
#' conditional) link the blocks through `m` inducing points, so the covariance of `y` is
#' \eqn{Q + blockdiag(K - Q) + \sigma^2 I}, with \eqn{K} and \eqn{Q} as in [approx_vfe()]. PIC and
#' local GPs assign a new point to its nearest block. PITC assigns it to no block, and so predicts
#' much as FITC does. All blocks share one kernel and trend.
#'
#' With blocks of \eqn{B} rows, fitting takes \eqn{O(n(m + B)^2)} time. For each new row, PIC's mean
#' costs \eqn{O(m + B)} and its variance \eqn{O((m + B)^2)}. Predicting variances also needs a
#' Cholesky factorisation of each block involved, on every call. Predictions jump at the edges of
#' blocks; [approx_vecchia()] has no such edges.
#'
#' The kernel and noise are learned by default, and the inducing points if `learn` says so. To form
#' blocks, each predictor is divided by its length-scale and the rows are clustered. This is
#' repeated when learning has changed the length-scales. If `blocks` names a rule, no block is empty
#' or larger than twice `block_size`, because a cluster with too many rows is split at quantiles.
#' With more than four predictors there are at most 1,024 clusters, and further blocks come from
#' such splits.
#'
#' @inheritParams approx_vfe
#' @param block_size Integer: the typical number of rows in a block. `NULL` is 256.
#' @param blocks String naming a rule for the blocks' centres: `"kmeans"`, `"farthest"` (each centre
#'   is the row farthest from those before) or `"random"` (centres are random rows). Or a data frame
#'   or matrix of centres. Or, for PITC alone, a vector with a label for each row of the data.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @references Snelson, E. and Ghahramani, Z. (2007) Local and global sparse Gaussian process
#'   approximations. *Artificial Intelligence and Statistics*.
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes, approx_pic(20, block_size = 100))
#' table(gp_blocks(fit))
#' @family approximations
#' @export
approx_pic <- function(m = NULL, inducing = "kmeans", block_size = NULL, blocks = "kmeans") {
  new_inducing_approx(
    "pic", "PIC", "blocks", "blocks", m, inducing,
    block_size = check_block_size(block_size, blocks), blocks = check_blocks(blocks),
    parents = "approx_blocks", fewest = 0L, adds_up = FALSE, merges = TRUE,
    remedy = "Raise `block_size` or `m`."
  )
}

#' @rdname approx_pic
#' @export
approx_pitc <- function(m = NULL, inducing = "kmeans", block_size = NULL, blocks = "kmeans") {
  new_inducing_approx(
    "pitc", "PITC", "blocks", "full", m, inducing,
    block_size = check_block_size(block_size, blocks), blocks = check_blocks(blocks, labels = TRUE),
    parents = "approx_blocks", fewest = 0L, adds_up = FALSE
  )
}

#' @rdname approx_pic
#' @export
approx_local <- function(block_size = NULL, blocks = "kmeans") {
  new_approx(
    "local", "local GPs", "blocks", "blocks",
    block_size = check_block_size(block_size, blocks), blocks = check_blocks(blocks),
    parents = "approx_blocks", adds_up = FALSE, merges = TRUE,
    remedy = "Raise `block_size`, or try `approx_vecchia()`."
  )
}

check_block_size <- function(block_size, blocks) {
  if (!is.null(block_size)) check_count(block_size)
  if (is_string(blocks)) as.integer(block_size %||% 256L)
}

check_blocks <- function(blocks, labels = FALSE) {
  if (is_string(blocks)) {
    return(check_choice(blocks, c("kmeans", "farthest", "random")))
  }
  if (!is_locations(blocks)) reject("blocks", "a rule's name or a table of centres", blocks)
  if (is.null(dim(blocks)) && !labels) {
    abort(
      "argument", "Only PITC takes a label for each row, because a new point must find its ",
      "block. Give `blocks` as a data frame or matrix of centres."
    )
  }
  blocks
}

#' @export
bind_approx.approx_blocks <- function(approx, frame) {
  approx <- NextMethod()
  if (is_block_labels(approx[["blocks"]])) {
    labels <- per_row(approx$blocks, frame, "blocks")
    approx$bound$labels <- match(labels, sort(unique(labels), method = "radix"))
  } else if (!is.null(dim(approx[["blocks"]]))) {
    approx$bound$centres <- encode_locations(frame$blueprint, approx$blocks, "blocks")
  }
  approx
}

#' @export
check_cost.approx_blocks <- function(approx, model, control) {
  NextMethod()
  n <- row_count(model)
  largest <- if (!is.null(approx$bound$labels)) max(tabulate(approx$bound$labels))
  size <- min(largest %||% approx$block_size %||% ceiling(n / nrow(approx$blocks)), n)
  m <- inducing_count(approx, n)
  check_block_memory(size, ceiling(n / size), m, length(model$spec$learn) > 0L, control)
}

#' @export
place_residual.approx_blocks <- function(approx, model, control) {
  labels <- approx$bound$labels
  if (is.null(labels)) {
    rule <- approx$bound$centres %||% approx$blocks
    metric <- kernel_metric(model$spec)
    divide_rows(model$rows$source, rule, approx$block_size, control)
    size <- approx$block_size %||% row_count(model)
    partition <- make_blocks(model$rows$x, metric, size, rule, control$threads)
    labels <- partition$labels
    model <- placing(model, metric = metric, partition = partition[names(partition) != "labels"])
  }
  with_blocks(model, labels, control)
}

# Blocks stay whole, so that the sample sees the same short distances as all the data.
#' @export
sample_model.approx_blocks <- function(approx, model, size) {
  count <- model$placement$block_count
  kept <- sample.int(count, ceiling(count * size / row_count(model)))
  model_sample(some_blocks(model, kept), TRUE)
}

some_blocks <- function(model, kept) {
  labels <- match(model$placement$labels, kept)
  rows <- which(!is.na(labels))
  placing(model_rows(model, rows), labels = labels[rows], block_count = length(kept))
}

#' @export
predict_approx.approx_blocks <- function(approx, fit, x, h, want, anchor = x, ...) {
  check_dots_empty(...)
  predict_blocks(source_of(fit), fit, x, h, want, anchor)
}

#' @export
leave_out_approx.approx_blocks <- function(approx, fit) {
  model <- training_model(fit)
  check_placed_blocks(model, fit$control, gradient = TRUE)
  engine_leave_out(model, fit$posterior, threads_of(fit))
}

#' @export
probe_approx.approx_blocks <- function(approx, fit) {
  model <- training_model(fit)
  kept <- spaced_rows(model$placement$block_count, 10L)
  variance <- engine_leave_out(some_blocks(model, kept), fit$posterior, threads_of(fit))$variance
  probes <- spaced_rows(length(variance), 100L)
  rows <- which(model$placement$labels %in% kept)[probes]
  list(rows = rows, variance = variance[probes])
}

# Where blocks were given as labels, the new rows form one extra block.
#' @export
extend_placement.approx_blocks <- function(approx, fit, added) {
  model <- observed_model(fit)
  old <- model$placement
  labels <- c(old$labels, if (is_block_labels(approx[["blocks"]])) {
    rep(old$block_count + 1L, added)
  } else {
    find_blocks(source_of(fit), fit, inputs_at(model, -seq_along(old$labels)))
  })
  with_blocks(model, labels, fit$control, max(labels, old$block_count))
}

# PITC puts a new point in no block.
#' @export
predict_approx.approx_pitc <- function(approx, ...) predict_approx.gp_approx(approx, ...)

#' @export
probe_approx.approx_pitc <- function(approx, fit) probe_approx.gp_approx(approx, fit)

#' @export
sum_errors.approx_pitc <- function(approx, fit, sums) sum_errors.gp_approx(approx, fit, sums)
