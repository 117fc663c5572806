# What a worker does. Its state for one pool is an environment that holds its `pieces` of the rows,
# and between passes their `regressions`. A worker that `stream`s keeps the pieces in temporary
# files, and recomputes a piece's regressions in each later pass.

worker_states <- new.env(parent = emptyenv())

serve_request <- function(own, request) {
  if (request$task == "open") worker_states[[request$pool]] <- list2env(list(id = request$pool))
  arguments <- c(list(worker_states[[request$pool]], own), request$arguments)
  value <- tryCatch(do.call(find_task(request$task), arguments, quote = TRUE), error = identity)
  list(request = request[c("pool", "number")], value = value)
}

# `sharing` workers on one machine split its threads.
task_open <- function(state, sharing, threads, stream) {
  state$threads <- max(thread_count(threads) %/% sharing, 1L)
  state$stream <- stream
  state$pieces <- list()
  state$threads
}

task_close <- function(state, own) {
  release_regressions(state)
  if (state$stream) unlink(unlist(state$pieces))
  rm(list = state$id, envir = worker_states)
}

task_hold <- function(state, piece) {
  state$pieces <- if (nrow(piece$rows$x) > 0L) list(piece)
  NULL
}

store_piece <- function(state, number, piece) {
  if (state$stream) {
    path <- if (number <= length(state$pieces)) state$pieces[[number]] else tempfile("shard")
    saveRDS(piece, path, compress = FALSE)
    piece <- path
  }
  state$pieces[[number]] <- piece
}

load_piece <- function(state, number) {
  if (state$stream) readRDS(state$pieces[[number]]) else state$pieces[[number]]
}

release_regressions <- function(state) {
  for (piece in state$regressions) for (regression in piece) regression$release()
  state$regressions <- list()
}

find_task <- function(name) get(paste0("task_", name), mode = "function")
