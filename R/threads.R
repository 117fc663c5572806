#' How many threads to use
#' @param threads Integer or `NULL`: the user's ceiling.
#' @return An integer.
#' @noRd
thread_count <- function(threads = NULL) {
  cores <- RcppParallel::defaultNumThreads()
  threads <- threads %||% getOption("leangp.threads") %||%
    suppressWarnings(as.integer(Sys.getenv("RCPP_PARALLEL_NUM_THREADS")))
  if (!is_number(threads) || threads < 1) threads <- cores
  checking <- nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_")) ||
    !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  as.integer(if (checking) min(threads, 2L) else threads)
}
