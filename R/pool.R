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
    deliver(pool, each, request)
  }
  lapply(replies, function(reply) {
    if (inherits(reply$value, "error")) stop(reply$value)
    reply$value
  })
}

# A node of a socket cluster is one process. A node of mirai's is whichever daemon is next free to
# receive, so a daemon may get another's share, or two, or none. Each share is therefore labelled
# with its worker's name, and undelivered shares are sent again to every node.
deliver <- function(pool, each, request) {
  names(each) <- pool$workers[seq_along(each)]
  small <- utils::object.size(each) < 2^20
  replies <- list()
  for (round in seq_len(most_rounds)) {
    left <- each[setdiff(names(each), names(replies))]
    parcels <- if (round == 1L && !small) {
      lapply(seq_along(left), function(k) left[k])
    } else {
      rep(list(left), pool$size)
    }
    for (reply in exchange(pool, parcels, serve_parcel, request)) {
      if (!is.list(reply) || !identical(reply[["request"]], request[c("pool", "number")])) {
        abandon(pool, "A worker answered an earlier, interrupted request. Make a new cluster.")
      }
      if (!is.null(reply$worker)) replies[[reply$worker]] <- reply
    }
    if (length(replies) == length(each)) {
      return(unname(replies[names(each)]))
    }
  }
  abandon(pool, worker_failure("it no longer answers"))
}

most_rounds <- 20L

last_served <- new.env(parent = emptyenv())

serve_parcel <- function(parcel, request) {
  name <- worker_name()
  stamp <- request[c("pool", "number")]
  if (!name %in% names(parcel) || identical(last_served$stamp, stamp)) {
    return(list(request = stamp))
  }
  last_served$stamp <- stamp
  c(serve_request(parcel[[name]], request), list(worker = name))
}

# Forks share a temporary folder, and containers may share a host's name and a process's number.
worker_name <- function() paste(Sys.info()[["nodename"]], Sys.getpid(), tempdir())

# While `waiting`, replies may lie unread, and the cluster must not be spoken to again.
exchange <- function(pool, each, fun, ...) {
  pool$waiting <- TRUE
  apply <- if (inherits(pool$cluster, "miraiCluster")) mirai_apply else parallel::clusterApply
  replies <- tryCatch(apply(pool$cluster, each, fun, ...), error = function(error) {
    abandon(pool, worker_failure(conditionMessage(error)))
  })
  pool$waiting <- FALSE
  replies
}

abandon <- function(pool, ...) {
  pool$waiting <- TRUE
  abort("worker", ...)
}

worker_failure <- function(cause) {
  paste0(
    "A worker has failed (", cause, "). Make a new cluster. A fit resumes from its best values ",
    "with `start = last_start()`."
  )
}

open_pool <- function(pool) {
  pool$opened <- TRUE
  lapply(seq_along(pool$cluster), discard_replies, pool)
  close_abandoned(pool$cluster)
  sharing <- if (is.null(pool$cluster)) 1L else prepare_workers(pool)
  ask_pool(pool, "open", as.list(sharing), threads = pool$threads, stream = is.null(pool$cluster))
}

#' Discard any replies, or part of one, that an interrupt left on one socket of a pool's cluster
#'
#' A worker answers in order, so a marker that it is now asked to repeat comes after them all.
#' @noRd
discard_replies <- function(number, pool) {
  node <- pool$cluster[[number]]
  if (!inherits(node, c("SOCKnode", "SOCK0node"))) {
    return(invisible())
  }
  piece <- rep(as.raw(165L), 256L)
  marker <- list(rep(piece, 3L), pool$id)
  echo <- try(parallel::clusterCall(pool$cluster[number], identity, marker)[[1L]], silent = TRUE)
  if (identical(echo, marker)) {
    return(invisible())
  }
  read <- function(count) {
    bytes <- tryCatch(readBin(node$con, "raw", count), error = function(error) raw())
    if (length(bytes) == 0L) abandon(pool, worker_failure("its connection is closed"))
    bytes
  }
  while (!identical(read(length(piece)), piece)) next
  while (socketSelect(list(node$con), timeout = 0.2)) read(1L)
}

#' Load the package on each worker, and record the `workers`' names in the pool
#' @return An integer for each worker: how many share its machine.
#' @noRd
prepare_workers <- function(pool) {
  load <- function(unused, libraries, version) {
    found <- requireNamespace("leangp", lib.loc = c(libraries, .libPaths()), quietly = TRUE)
    if (found && identical(getNamespaceVersion("leangp"), version)) {
      list(host = Sys.info()[["nodename"]], name = asNamespace("leangp")$worker_name())
    }
  }
  environment(load) <- baseenv()
  libraries <- c(dirname(getNamespaceInfo("leangp", "path")), .libPaths())
  version <- getNamespaceVersion("leangp")
  if (inherits(pool$cluster, "miraiCluster")) await_daemons(pool$cluster)
  hosts <- character()
  for (round in seq_len(most_rounds)) {
    for (reply in exchange(pool, vector("list", pool$size), load, libraries, version)) {
      if (!is.list(reply) || !is_string(reply[["name"]])) {
        abandon(
          pool, "A worker lacks leangp ", version, ". Install the package there."
        )
      }
      hosts[[reply$name]] <- reply$host
    }
    if (length(hosts) >= pool$size) {
      hosts <- hosts[seq_len(pool$size)]
      pool$workers <- names(hosts)
      return(as.vector(table(hosts)[hosts]))
    }
  }
  abandon(
    pool, "The cluster's ", pool$size, " nodes are not all different processes. Make a new ",
    "cluster."
  )
}

#' Have the workers forget their rows, or after an interrupt do so when the cluster is next used
#' @noRd
close_pool <- function(pool) {
  if (isTRUE(pool$waiting)) {
    pool$waiting <- FALSE
    close_later(pool)
  } else if (isTRUE(pool$opened)) {
    tryCatch(ask_pool(pool, "close"), leangp_error_worker = function(error) NULL)
  }
}

# A finalizer may run in the middle of another exchange, so it must not speak to a cluster.
abandoned_pools <- new.env(parent = emptyenv())

close_later <- function(pool) abandoned_pools[[pool$id]] <- pool

close_abandoned <- function(cluster) {
  for (pool in as.list(abandoned_pools)) {
    if (identical(pool$cluster, cluster)) {
      rm(list = pool$id, envir = abandoned_pools)
      close_pool(pool)
    }
  }
}

#' Deal consecutive items to the workers, in shares of near-equal total size
#' @return A list with a vector of item numbers for each worker.
#' @noRd
deal <- function(sizes, workers) {
  middles <- cumsum(as.double(sizes)) - sizes / 2
  unname(split(seq_along(sizes), factor(ceiling(middles / sum(sizes) * workers), seq_len(workers))))
}
