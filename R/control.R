#' Settings for fitting
#'
#' @param max_iter Integer: the most optimiser iterations in one run.
#' @param tol Number: the optimiser stops when its last few steps together raise the objective by
#'   less than this for each row. Below 1,000 rows, where steps are cheap, it is tightened in
#'   proportion. `NULL` is 0.0001, or 0.001 while inducing points are learned. Under the weak prior,
#'   it also stops once a step's whole gain is below a 400th of the number of parameters, or with
#'   inducing points at 0.005 if that is less.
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
#'   `NULL` takes `getOption("leangp.memory_limit")`, which is 4 unless set. The factor that
#'   [approx_exact()] keeps between predictions is freed if work needs its room.
#' @param jitter Number: the least that is added to the diagonal of the inducing points' covariance,
#'   as a share of that diagonal's mean. It is raised tenfold until the matrix can be factored.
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
#'   `holds_pseudo` they do not move at all.
#' @noRd
at_work <- function(control) {
  control$threads <- thread_count(control$threads)
  control$report <- progress_reporter(control$progress)
  control$pseudo_tol <- min(control$tol, 1e-4) / 5
  control$holds_pseudo <- FALSE
  control
}
