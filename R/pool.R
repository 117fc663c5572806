#' A set of workers that hold rows
#'
#' Without a cluster this process is the only worker, and keeps its rows on disk.
#'
#' @param cluster A cluster from the parallel package, or `NULL`.
#' @param threads Integer or `NULL`: the most threads on any one machine.
#' @return An environment. Nothing is sent until the first `ask_pool()`.
#' @noRd
new_pool <- function(cluster, threads) {
  list2env(parent = emptyenv(), list(
    cluster = cluster, threads = threads, size = max(length(cluster), 1L), requests = 0L,
    id = basename(tempfile("pool")), opened = FALSE, waiting = FALSE
  ))
}

#' Run one of the `task_*()` functions on every worker
#'
#' @param task String: the rest of the function's name.
#' @param each List with an argument for each worker.
#' @param ... Arguments for all workers.
#' @return A list of the workers' results. An error in one is signalled here, with its class.
#' @noRd
ask_pool <- function(pool, task, each = vector("list", pool$size), ...) {
  if (!pool$opened) open_pool(pool)
  pool$requests <- pool$requests + 1L
  request <- list(pool = pool$id, number = pool$requests, task = task, arguments = list(...))
  replies <- if (is.null(pool$cluster)) {
    lapply(each, serve_request, request)
  } else {
    exchange(pool, each, serve_request, request)
  }
  lapply(replies, function(reply) {
    if (!is.list(reply) || !identical(reply[["request"]], request[c("pool", "number")])) {
      pool$waiting <- TRUE
      abort("worker", "A worker answered an earlier, interrupted request. Make a new cluster.")
    }
    if (inherits(reply$value, "error")) stop(reply$value)
    reply$value
  })
}

# While `waiting`, replies may lie unread, and the cluster must not be spoken to again.
exchange <- function(pool, each, fun, ...) {
  pool$waiting <- TRUE
  replies <- on_cluster(parallel::clusterApply(pool$cluster, each, fun, ...))
  pool$waiting <- FALSE
  replies
}

on_cluster <- function(work) {
  tryCatch(work, error = function(error) {
    abort(
      "worker", "A worker has failed (", conditionMessage(error), "). Make a new cluster. A fit ",
      "resumes from its best values with `start = last_start()`."
    )
  })
}

open_pool <- function(pool) {
  pool$opened <- TRUE
  sharing <- if (is.null(pool$cluster)) 1L else prepare_workers(pool)
  ask_pool(pool, "open", as.list(sharing), threads = pool$threads, stream = is.null(pool$cluster))
}

#' Load the package on each worker
#' @return An integer for each worker: how many share its machine.
#' @noRd
prepare_workers <- function(pool) {
  load <- function(unused, libraries) {
    found <- requireNamespace("leangp", lib.loc = c(libraries, .libPaths()), quietly = TRUE)
    list(host = Sys.info()[["nodename"]], version = if (found) getNamespaceVersion("leangp"))
  }
  environment(load) <- baseenv()
  libraries <- c(dirname(getNamespaceInfo("leangp", "path")), .libPaths())
  replies <- exchange(pool, vector("list", pool$size), load, libraries)
  hosts <- vapply(replies, function(reply) {
    if (is.list(reply) && identical(reply[["version"]], getNamespaceVersion("leangp"))) {
      return(reply$host)
    }
    pool$waiting <- TRUE
    abort(
      "worker", "A worker lacks leangp ", getNamespaceVersion("leangp"), ", or was left waiting ",
      "by an interrupt. Install the package there, or make a new cluster."
    )
  }, "")
  as.vector(table(hosts)[hosts])
}

#' Have the workers forget their rows
#' @noRd
close_pool <- function(pool) {
  if (!is.null(pool) && pool$opened && !pool$waiting) {
    tryCatch(ask_pool(pool, "close"), leangp_error_worker = function(error) NULL)
  }
}

#' Deal consecutive items to the workers, in shares of near-equal total size
#' @return A list with a vector of item numbers for each worker.
#' @noRd
deal <- function(sizes, workers) {
  middles <- cumsum(as.double(sizes)) - sizes / 2
  unname(split(seq_along(sizes), factor(ceiling(middles / sum(sizes) * workers), seq_len(workers))))
}
