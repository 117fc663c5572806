#' The exact GP, on all rows or on some
#'
#' `approx_exact()` factors the covariance, in \eqn{O(n^3)} time and \eqn{8n^2} bytes, or twice that
#' while learning. Where that would pass `memory_limit` in [gp_control()], it uses conjugate
#' gradients. `approx_subset()` is the exact GP on `m` of the rows, and ignores the others.
#'
#' @section Standard errors:
#' Means cost \eqn{O(n)} a row, and standard errors \eqn{O(n^2)} a row once the covariance is
#' factored. A fit does not hold its factor. The session keeps the last one that was used, if it
#' takes at most `getOption("leangp.cache_limit")` gigabytes, which is 2 unless set. So only the
#' first call for standard errors pays for it.
#'
#' When [approx_auto()] chooses the exact GP on 5,000 rows or more, `se.fit` and intervals may be
#' estimated, and `print()` then says so. A point's variance given the nearest quarter of the rows
#' is corrected by a fixed set of draws from the prior. Where that would leave its standard error
#' uncertain by more than 0.5%, it is computed in full. This halves the time for tens of thousands
#' of rows. `predict(..., variance = "exact")` estimates nothing, and is quicker for a few thousand.
#' `cov.fit` is never estimated.
#'
#' @section Conjugate gradients:
#' Each step takes \eqn{O(n^2)} time, and memory is linear in \eqn{n}: under 2 GB for 100,000 rows.
#' The preconditioner is Vecchia's approximation on top of up to 1,800 inducing points. Tens of
#' steps are usual. A very smooth kernel with almost no noise may stall, which gives a warning;
#' [approx_vecchia()] suits such data better.
#'
#' The means and the trend's coefficients are the exact GP's, to within `tol`. The rest is
#' approximate. Hyperparameters are learned on a sample, as by [approx_auto()]. Variances, the
#' spread of draws, `logLik()`, `vcov()` and [loo_predict()] are those of [approx_vecchia()] with up
#' to 400 inducing points, and the intervals tend to be wide.
#'
#' @param solver String: `"cholesky"`, `"cg"` for conjugate gradients, or `"auto"`, which takes the
#'   first if it fits in memory, and otherwise the second on up to 200,000 rows.
#' @param tol Number: conjugate gradients stop when the residual of the linear system, in units of
#'   each row's sd given its neighbours, is this share of the whitened response. The means are then
#'   about `tol` predictive sds from the exact ones. A warning says if it was not reached.
#' @param steps Integer: the most steps of conjugate gradients.
#' @param m Integer: how many rows to use. `NULL` is 1,000, or as many as `rows` lists.
#' @param rows String naming one of the rules in [approx_vfe()], or integer row numbers in the data.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @references Rasmussen, C. E. and Williams, C. K. I. (2006) *Gaussian Processes for Machine
#'   Learning*. MIT Press.
#'
#'   Wang, K. A., Pleiss, G., Gardner, J. R., Tyree, S., Weinberger, K. Q. and Wilson, A. G. (2019)
#'   Exact Gaussian processes on a million data points. *Advances in Neural Information Processing
#'   Systems*, 32.
#' @examples
#' sparse_gp(dist ~ speed, cars, approx_exact())
#' sparse_gp(depth ~ lat + long, quakes, approx_exact("cg"))
#' sparse_gp(depth ~ lat + long, quakes, approx_subset(200))
#' @family approximations
#' @export
approx_exact <- function(solver = c("auto", "cholesky", "cg"), tol = 0.01, steps = 300L) {
  new_approx(
    "exact", "exact GP", "blocks", "blocks",
    solver = check_choice(solver, c("auto", "cholesky", "cg")), tol = check_positive(tol),
    steps = check_count(steps), parents = "approx_blocks", spreads = FALSE, adds_up = FALSE,
    merges = TRUE
  )
}

#' @export
fit_approx.approx_exact <- function(approx, model, control) {
  # It may come from an earlier fit, with how that one was solved.
  approx <- do.call(approx_exact, approx[intersect(names(formals(approx_exact)), names(approx))])
  merged <- merge_repeats(model)
  n <- nrow(merged$x)
  too_large <- !fits_memory((1 + (length(model$learn) > 0L)) * n^2, control)
  needed <- approx$solver == "auto" && too_large && n <= 2e5 && is.null(model$family)
  if (approx$solver == "cg" || needed) {
    return(fit_by_iteration(approx, if (trend_varies_within(merged)) model else merged, control))
  }
  fit_approx.gp_approx(approx, merged, control)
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
