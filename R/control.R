#' Settings for fitting
#'
#' @param max_iter Integer: the most optimiser iterations in one run.
#' @param tol Number: the optimiser stops when its last few steps together raise the objective by
#'   less than `tol` per row. Below 1,000 rows, where steps are cheap, `tol` is reduced in
#'   proportion to the number of rows. `NULL` is 0.0001, or 0.001 while inducing points are learned.
#'   A formula with only groups has a much finer default. With `NULL` and the weak prior, the
#'   optimiser also stops once the gain per step, summed over all rows, is below the number of
#'   parameters divided by 400. While inducing points are learned, this rule never loosens `tol`
#'   beyond 0.005.
#' @param restarts Integer: further runs from randomly perturbed starts. The best is kept.
#' @param threads Integer: the most threads to use, in fitting and in later predictions. `NULL`
#'   takes `getOption("leangp.threads")`, then the environment variable
#'   `RCPP_PARALLEL_NUM_THREADS`, then all cores. Results are the same to the last bit for any
#'   number. There are at most two under `R CMD check`, and one in a forked process.
#' @param cluster A cluster from the parallel package, or `NULL`. The rows are sent to its workers
#'   once, or once for each clustering of blocks, and each step then exchanges \eqn{O(m^2)} numbers
#'   with a worker. Workers on one machine share its `threads`. See also [gp_shards()].
#' @param progress Logical: whether to report progress. `NULL` reports in an interactive session,
#'   once a fit has taken two seconds.
#' @param memory_limit Number, in gigabytes: work that needs more is refused before it starts.
#'   `NULL` takes `getOption("leangp.memory_limit")`, which is 4 unless set. The Cholesky factor
#'   that [approx_exact()] keeps between predictions is freed if other work needs the memory.
#' @param jitter Number: the smallest amount added to the diagonal of the inducing points'
#'   covariance, as a fraction of that diagonal's mean. It is multiplied by ten until the matrix can
#'   be factored.
#' @return A `gp_control`, for the `control` argument of [sparse_gp()].
#' @examples
#' sparse_gp(dist ~ speed, cars, approx_vfe(5), control = gp_control(restarts = 2, threads = 1))
#' @export
gp_control <- function(max_iter = 500L, tol = NULL, restarts = 0L, threads = NULL, cluster = NULL,
                       progress = NULL, memory_limit = NULL, jitter = 1e-10) {
  if (!is.null(cluster) && !inherits(cluster, "cluster")) {
    reject("cluster", "a cluster from the parallel package", cluster)
  }
  if (!is.null(memory_limit) && !identical(memory_limit, Inf)) check_positive(memory_limit)
  settings <- list(
    max_iter = check_count(max_iter, 0L), tol = if (!is.null(tol)) check_number(tol, 0),
    restarts = check_count(restarts, 0L), threads = if (!is.null(threads)) check_count(threads),
    cluster = cluster, progress = if (!is.null(progress)) check_flag(progress),
    memory_limit = memory_limit, jitter = check_positive(jitter)
  )
  structure(settings, class = "gp_control")
}

as_control <- function(control) {
  if (inherits(control, "gp_control")) {
    return(control)
  }
  known <- is.list(control) && all(names(control) %in% names(formals(gp_control)))
  if (!known) reject("control", "a value of `gp_control()`", control)
  do.call(gp_control, control)
}

#' The settings of a running fit
#' @return The `control`, with its number of `threads`, a function to `report` progress, and
#'   `pseudo_tol`, the gain for each row below which pseudo-responses count as settled. With
#'   `holds_pseudo` they are held fixed. While `searching` for the automatic kernel, the optimiser
#'   may use single precision and settle pseudo-responses more loosely. A fit that `extends` another
#'   estimates its sides' trends again, even if it learns nothing.
#' @noRd
at_work <- function(control) {
  control$threads <- thread_count(control$threads)
  control$report <- progress_reporter(control$progress)
  control$pseudo_tol <- min(control$tol, 1e-4) / 5
  control$holds_pseudo <- control$searching <- FALSE
  control$extends <- isTRUE(control[["extends"]])
  control
}

# The most that one step of an optimiser moves a parameter, in units of its natural size.
longest_step <- 2
