#' The exact GP, on all rows or on some
#'
#' `approx_exact()` takes \eqn{O(n^3)} time and \eqn{8n^2} bytes, or twice that while learning.
#' `approx_subset()` is the exact GP on `m` of the rows, and ignores the others.
#'
#' A fit does not keep its \eqn{n \times n} factor. Means cost \eqn{O(n)} a row, but each call for
#' standard errors factors the covariance again, so ask for all rows at once.
#'
#' @param m Integer: how many rows to use. `NULL` is 1,000, or as many as `rows` lists.
#' @param rows String naming one of the rules in [approx_vfe()], or integer row numbers in the data.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @examples
#' sparse_gp(dist ~ speed, cars, approx_exact())
#' sparse_gp(depth ~ lat + long, quakes, approx_subset(200))
#' @family approximations
#' @export
approx_exact <- function() {
  new_approx(
    "exact", "exact GP", "blocks", "blocks",
    parents = "approx_blocks", spreads = FALSE, adds_up = FALSE, merges = TRUE
  )
}

as_exact <- function(model) {
  model$inducing <- model$x[0L, , drop = FALSE]
  model[c("residual", "scheme", "block_count")] <- list("blocks", "blocks", 1L)
  model$labels <- rep(1L, nrow(model$x))
  model
}

#' @export
check_cost.approx_exact <- function(approx, model, control) {
  check_block_memory(nrow(model$x), 1L, 0L, length(model$learn) > 0L, control)
}

#' @export
place_residual.approx_exact <- function(approx, model, control) as_exact(model)

#' @export
probe_approx.approx_exact <- function(approx, fit) NULL
