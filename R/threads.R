#' How many threads to use
#' @param threads Integer or `NULL`: the user's ceiling.
#' @return An integer.
#' @noRd
thread_count <- function(threads = NULL) {
  process <- this_process()
  threads <- threads %||% threads_option() %||% threads_variable() %||%
    min(RcppParallel::defaultNumThreads(), process$cpu_quota)
  as.integer(min(threads, if (threads > 2L && under_check()) 2L, if (process$forked) 1L))
}

threads_option <- function() {
  threads <- getOption("leangp.threads")
  if (!is.null(threads)) check_count(threads, name = "options(leangp.threads)")
}

# The variable is RcppParallel's, where anything but a count means the default.
threads_variable <- function() {
  threads <- strtoi(Sys.getenv("RCPP_PARALLEL_NUM_THREADS"), 10L)
  if (isTRUE(threads >= 1L)) threads
}

process_facts <- new.env(parent = emptyenv())

# Read once in each process, since the files would cost more than a small prediction. Any package
# may have started TBB before a fork, so it is not enough to note our own loading.
this_process <- function() {
  if (!identical(process_facts$id, Sys.getpid())) {
    limits <- c("system", "cgroups.cpuquota", "cgroups2.cpu.max")
    process_facts$forked <- parallelly::isForkedChild() || forked_on_linux()
    process_facts$cpu_quota <- unname(parallelly::availableCores(methods = limits))
    process_facts$id <- Sys.getpid()
  }
  process_facts
}

# parallelly knows only the parallel package's forks. The seventh field after the command's name has
# the flag PF_FORKNOEXEC, whoever made the fork.
forked_on_linux <- function(status = "/proc/self/stat") {
  line <- if (file.access(status, 4L) == 0L) readLines(status, 1L) else ""
  fields <- strsplit(sub(".*\\) ", "", line, useBytes = TRUE), " ", fixed = TRUE)[[1L]]
  isTRUE(suppressWarnings(as.numeric(fields[7L])) %/% 0x40 %% 2 == 1)
}

under_check <- function() {
  nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_")) ||
    !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
}

#' Give the core's idle scratch memory back to the system
#'
#' It keeps what a small fit uses, since mapping fresh pages would double such a fit's time.
#'
#' @return The bytes still held, invisibly.
#' @noRd
release_scratch <- function() invisible(core_trim_scratch(64 * 2^20))
