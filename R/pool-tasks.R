# What a worker does. Its state for one pool is an environment that holds its `pieces`, each a list
# of a model's row fields, and between the two passes their `handles`. A worker that `stream`s keeps
# the pieces in temporary files, and makes the first pass again for the second.

worker_states <- new.env(parent = emptyenv())

serve_request <- function(own, request) {
  if (request$task == "open") worker_states[[request$pool]] <- list2env(list(id = request$pool))
  task <- get(paste0("task_", request$task), mode = "function")
  arguments <- c(list(worker_states[[request$pool]], own), request$arguments)
  value <- tryCatch(do.call(task, arguments, quote = TRUE), error = identity)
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
  release_handles(state)
  if (state$stream) unlink(unlist(state$pieces))
  rm(list = state$id, envir = worker_states)
}

task_hold <- function(state, piece) {
  state$pieces <- if (nrow(piece$x) > 0L) list(piece)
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

first_pass <- function(state, number) {
  piece <- load_piece(state, number)
  call_core(core_accumulate(replace(state$model, names(piece), piece), state$threads))
}

release_handles <- function(state) {
  lapply(state$handles, core_release)
  state$handles <- NULL
}

task_sums <- function(state, own, model) {
  release_handles(state)
  state$model <- model
  total <- NULL
  for (number in seq_along(state$pieces)) {
    handle <- first_pass(state, number)
    total <- add_parts(total, call_core(core_sums(handle)))
    if (state$stream) core_release(handle) else state$handles[[number]] <- handle
  }
  total
}

task_gradient <- function(state, own, total, moves_points) {
  gradient <- NULL
  for (number in seq_along(state$pieces)) {
    handle <- if (state$stream) first_pass(state, number) else state$handles[[number]]
    call_core(core_solve(handle, total, state$threads))
    gradient <- add_parts(
      gradient, call_core(core_gradient(handle, moves_points, FALSE, state$threads))
    )
    core_release(handle)
  }
  state$handles <- NULL
  gradient
}

task_weights <- function(state, own, total) {
  if (length(state$pieces) > 0L) {
    call_core(core_solve(state$handles[[1L]], total, state$threads))
    call_core(
      core_posterior(state$handles[[1L]], TRUE, state$threads)
    )[c("block_weights", "row_weights")]
  }
}

#' Add two lists of like numbers, either of which may be `NULL`
#' @noRd
add_parts <- function(first, second) {
  if (is.null(first) || is.null(second)) first %||% second else Map(`+`, first, second)
}
