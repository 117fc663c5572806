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

# Read once in each process, since the files would cost more than a small prediction.
this_process <- function() {
  if (!identical(process_facts$id, Sys.getpid())) {
    process_facts$forked <- forked_by_parallel() || forked_on_linux()
    process_facts$cpu_quota <- cpu_quota()
    process_facts$id <- Sys.getpid()
  }
  process_facts
}

# Any package may have started TBB before the fork, so it is not enough to note our own loading.
# The parallel package has no exported way to ask.
forked_by_parallel <- function() {
  is_child <- get0("isChild", asNamespace("parallel"), inherits = FALSE)
  is.function(is_child) && isTRUE(is_child())
}

# The seventh field after the command's name has the flag PF_FORKNOEXEC, whoever made the fork.
forked_on_linux <- function(status = "/proc/self/stat") {
  fields <- split_words(sub(".*\\) ", "", read_system_file(status), useBytes = TRUE))
  isTRUE(suppressWarnings(as.numeric(fields[7L])) %/% 0x40 %% 2 == 1)
}

#' How many cores' worth of time Linux's control groups allow
#' @param membership,mount Paths: the list of this process's groups, and where groups are mounted.
#' @return A whole number, or `Inf`.
#' @noRd
cpu_quota <- function(membership = "/proc/self/cgroup", mount = "/sys/fs/cgroup") {
  lines <- read_system_file(membership)
  groups <- regmatches(lines, regexec("^[0-9]+:(|(.*,)?cpu(,[^:]*)?):(/.*)$", lines))
  # Each ancestor's limit binds too, and a container sees its own group as the root.
  folders <- lapply(Filter(length, groups), function(group) {
    steps <- strsplit(group[[5L]], "/", fixed = TRUE)[[1L]][-1L]
    Reduce(file.path, steps, file.path(mount, group[[2L]]), accumulate = TRUE)
  })
  ceiling(min(Inf, vapply(unlist(folders), group_quota, 0)))
}

# Version 2 of control groups has the quota and the period in one file, and version 1 in two.
group_quota <- function(folder) {
  files <- file.path(folder, c("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"))
  times <- suppressWarnings(as.numeric(split_words(unlist(lapply(files, read_system_file)))))
  if (length(times) == 2L && isTRUE(all(times > 0))) times[[1L]] / times[[2L]] else Inf
}

read_system_file <- function(path) {
  if (file.access(path, 4L) != 0L) {
    return(character())
  }
  tryCatch(suppressWarnings(readLines(path)), error = function(error) character())
}

split_words <- function(lines) unlist(strsplit(lines, " ", fixed = TRUE))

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
