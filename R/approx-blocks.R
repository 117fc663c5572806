#' Block approximations: local GPs, PITC and PIC
#'
#' These keep the exact covariance within blocks of nearby rows. Between blocks, local GPs have
#' none, and PITC and PIC have what passes through `m` inducing points: the covariance of `y` is
#' \eqn{Q + blockdiag(K - Q) + \sigma^2 I}. PIC and local GPs put a new point in its nearest block.
#' PITC puts it in none, and so predicts much as FITC does. All blocks share one kernel and trend.
#'
#' With blocks of \eqn{B} rows, fitting takes \eqn{O(n(m + B)^2)} time. PIC's mean costs
#' \eqn{O(m + B)} a row. Its variance costs \eqn{O((m + B)^2)} a row, after each call has factored
#' the blocks that it touches. Predictions jump at the edges of blocks; [approx_vecchia()] has no
#' such edges.
#'
#' The kernel and noise are learned by default, and the inducing points if `learn` says so.
#' Clustering divides each input by its length-scale, and is repeated when learning has moved
#' those. Under a rule no block is empty or larger than twice `block_size`: a centre with too many
#' rows is cut at quantiles. With more than four inputs, blocks beyond 1,024 all come from such
#' cuts.
#'
#' @inheritParams approx_vfe
#' @param block_size Integer: the typical number of rows in a block. `NULL` is 256.
#' @param blocks String naming a rule: `"kmeans"`, `"farthest"` (each centre is the row farthest
#'   from those before) or `"random"` (centres are random rows). Or a data frame or matrix of
#'   centres. Or, for PITC alone, a vector with a label for each row of the data.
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
    block_size = check_block_size(block_size, blocks), blocks = check_blocks(blocks)
  )
}

#' @rdname approx_pic
#' @export
approx_pitc <- function(m = NULL, inducing = "kmeans", block_size = NULL, blocks = "kmeans") {
  new_inducing_approx(
    "pitc", "PITC", "blocks", "full", m, inducing,
    block_size = check_block_size(block_size, blocks), blocks = check_blocks(blocks, labels = TRUE)
  )
}

#' @rdname approx_pic
#' @export
approx_local <- function(block_size = NULL, blocks = "kmeans") {
  new_approx(
    "local", "local GPs", "blocks", "blocks",
    block_size = check_block_size(block_size, blocks), blocks = check_blocks(blocks)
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

#' The block of each row
#'
#' @param fit A fit by [approx_local()], [approx_pitc()] or [approx_pic()].
#' @param newdata Data frame or matrix, as for [predict.sparse_gp()]. `NULL` is the training rows.
#' @return An integer vector of block numbers, with `NA` for incomplete rows.
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes, approx_local(200))
#' gp_blocks(fit, data.frame(lat = c(-30, -15), long = c(182, 167)))
#' @export
gp_blocks <- function(fit, newdata = NULL) {
  fit <- check_fit(fit)
  if (is.null(fit$approx[["blocks"]])) {
    abort("unsupported", "A fit by ", fit$approx$label, " has no blocks.")
  }
  if (is.null(newdata)) {
    return(pad_rows(fit, training_model(fit)$labels))
  }
  if (is.null(fit$model$partition) && is.null(fit$shards)) {
    abort("unsupported", "The blocks were given as labels, so new rows belong to none.")
  }
  rows <- encode_new(fit$blueprint, newdata)
  labels <- if (is.null(fit$shards)) new_blocks(fit, rows$x) else shard_places(fit, rows$x)$label
  fill_incomplete(labels, rows$complete)
}
