#' The exact GP, on all rows or on some
#'
#' `approx_exact()` factors the covariance, in \eqn{O(n^3)} time and \eqn{8n^2} bytes, or twice the
#' memory while learning hyperparameters. If the memory would exceed `memory_limit` in
#' [gp_control()], it uses conjugate gradients, an iterative solver. `approx_subset()` is the exact
#' GP on `m` of the rows, and ignores the others.
#'
#' @section Standard errors:
#' Means cost \eqn{O(n)} a row, and standard errors \eqn{O(n^2)} a row once the covariance is
#' factored. The Cholesky factor is not stored in the fit. The R session keeps the factor that was
#' last computed, or one for each class, if it takes at most `getOption("leangp.cache_limit")`
#' gigabytes, which is 2 unless set. For any other fit, the first call for standard errors computes
#' the factor again.
#'
#' When [approx_auto()] chooses the exact GP on 5,000 rows or more, `se.fit` and intervals may be
#' estimated, and `print()` then says so. The estimate takes a new point's variance given the
#' nearest quarter of the training rows, and corrects it using a fixed set of draws from the prior.
#' Any standard error that would be uncertain by more than 0.5% is computed in full instead.
#' Estimation saves more than half the time on tens of thousands of rows.
#' `predict(..., variance = "exact")` turns it off, and is quicker for a few thousand. `cov.fit` is
#' always computed in full.
#'
#' @section Conjugate gradients:
#' Each step takes \eqn{O(n^2)} time, and memory is linear in \eqn{n}: under 2 GB for 100,000 rows.
#' The preconditioner is Vecchia's approximation on top of up to 1,800 inducing points. Tens of
#' steps are usual. With a very smooth kernel and almost no noise the solver may stall, which gives
#' a warning; [approx_vecchia()] suits such data better.
#'
#' The means and the trend's coefficients are the exact GP's, to within `tol`. Everything else is
#' approximate. Hyperparameters are learned on a sample, as by [approx_auto()]. Variances, the
#' spread of draws, `logLik()`, `vcov()` and [loo_predict()] are those of [approx_vecchia()] with up
#' to 400 inducing points, and the intervals tend to be wide.
#'
#' @param solver String: `"cholesky"`, `"cg"` for conjugate gradients, or `"auto"`, which uses
#'   Cholesky if the factor fits in memory, and otherwise conjugate gradients on up to 200,000 rows.
#' @param tol Number: the tolerance of conjugate gradients. They stop when the residual of the
#'   linear system is this fraction of the whitened (decorrelated) response. Each row's residual is
#'   measured in units of its standard deviation given its neighbours. The means are then within
#'   about `tol` predictive standard deviations of the exact ones. A warning says if `tol` was not
#'   reached.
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
    steps = check_count(steps), parents = "approx_blocks", on_workers = FALSE, adds_up = FALSE,
    merges = TRUE
  )
}

# Conjugate gradients give means but no marginals.
#' @export
pseudo_approx.approx_exact <- function(approx, model, refuse) {
  approx$bound$needs_factor <- TRUE
  approx
}

#' @export
plan_approx.approx_exact <- function(approx, model, control) {
  merged <- mergeable_rows(model)
  n <- max(merged %||% row_count(model))
  factors <- if (length(model$spec$learn) > 0L) 2 else 1
  needs_factor <- isTRUE(approx$bound$needs_factor)
  if (needs_factor && approx$solver == "cg") {
    abort("unsupported", "Conjugate gradients are for a normal response. Use `approx_auto()`.")
  }
  too_large <- !fits_memory(factors * n^2, control) && n <= 2e5 && !needs_factor
  if (approx$solver == "cholesky" || (approx$solver == "auto" && !too_large)) {
    return(new_plan(approx, merged = merged))
  }
  if (trend_varies_within(merge_model(model, merged)$rows)) merged <- NULL
  iterated <- as_iterated(approx, max(merged %||% row_count(model)), control)
  new_plan(iterated, "sample", merged, holds_points = TRUE)
}

# `approx` may come from an earlier fit, so drop the record of how that fit was solved.
#' @export
bind_approx.approx_exact <- function(approx, frame) {
  do.call(approx_exact, only_fields(approx, names(formals(approx_exact))))
}

#' @export
check_cost.approx_exact <- function(approx, model, control) {
  check_block_memory(row_count(model), 1L, 0L, length(model$spec$learn) > 0L, control)
}

#' @export
place_residual.approx_exact <- function(approx, model, control) as_exact(model)

#' @export
probe_approx.approx_exact <- function(approx, fit) NULL
