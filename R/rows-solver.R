# Solving a model's regressions, wherever its rows live. Whoever holds rows does the same tasks on
# them and returns sums. This process leads: it solves the totals and adds the terms that count
# once. If there are no workers, it also holds the one piece of the rows.

#' Make a piece: some `rows`, any `labels` of their blocks, and the `track` of a family's search
#' @noRd
new_piece <- function(rows, labels = NULL) list(rows = rows, labels = labels, track = NULL)

#' Evaluate a model by passes over its rows
#'
#' @param work Function of two functions. `solve(move)` moves any pseudo-responses, solves the
#'   regressions and returns their negative objective. `ask(task, ...)` runs a task on all rows, and
#'   returns a list of the holders' replies. It returns a list, with at least the `value`.
#' @return That list, with the functions `gradient(moves_points)`, `posteriors()`, `sums()` and
#'   `release()`.
#' @noRd
evaluate_rows <- function(model, threads, work) {
  source <- model$rows$source
  model <- share_rows(source, model)
  lead <- list2env(list(
    model = model, pieces = list(new_piece(model$rows)), threads = threads, stream = FALSE
  ))
  workers <- function(task, ...) if (with_workers(source)) ask_pool(source$pool, task, ...)
  ask <- function(task, ...) {
    workers(task, ...) %||% list(get(paste0("task_", task))(lead, NULL, ...))
  }
  totals <- NULL
  led <- function(use) use_regressions(lead, 1L, lead$pieces[[1L]], totals, use)
  solve <- function(move = NULL) {
    release_regressions(lead)
    sums <- Reduce(add_parts, ask("sums", model = model, move = move))
    totals <<- lapply(sums, with_trend_prior, likelihood = model$spec$likelihood, model = model)
    sum(unlist(led(function(regression) regression$solve(NULL))))
  }
  solved <- FALSE
  on.exit(if (!solved) release_regressions(lead))
  found <- work(solve, function(task, ...) ask(task, totals = totals, ...))
  solved <- TRUE
  c(found, list(
    gradient = function(moves_points) {
      own <- led(function(regression) regression$gradient(moves_points, TRUE))
      Reduce(add_parts, c(own, workers("gradient", totals = totals, moves_points = moves_points)))
    },
    posteriors = function() {
      found <- led(function(regression) regression$posterior())
      if (shares_blocks(model)) found[[1L]] <- gather_weights(source, found[[1L]], totals)
      found
    },
    sums = function() totals[[1L]], release = function() release_regressions(lead)
  ))
}

#' Add up what `work`, a function of a piece and its number, gives for each of a holder's pieces
#' @noRd
over_pieces <- function(state, work) {
  total <- NULL
  for (number in seq_along(state$pieces)) {
    total <- add_parts(total, work(load_piece(state, number), number))
  }
  total
}

piece_model <- function(state, piece) {
  model <- revise(state$model, rows = piece$rows)
  labels <- piece$labels
  if (is.null(labels)) model else placing(model, labels = labels, block_count = max(labels))
}

#' Apply a function to each latent value's regression on a piece
#' @param totals List of the sums with which to solve each first, or `NULL`.
#' @noRd
use_regressions <- function(state, number, piece, totals, use) {
  if (length(state$regressions) < number) state$regressions[[number]] <- list()
  if (state$stream) on.exit(release_regressions(state))
  likelihood <- state$model$spec$likelihood
  lapply(seq_len(likelihood$latents), function(k) {
    if (length(state$regressions[[number]]) < k) {
      model <- latent_model(likelihood, piece_model(state, piece), piece$track$pseudo, k)
      state$regressions[[number]][[k]] <- open_regression(model, state$threads)
    }
    regression <- state$regressions[[number]][[k]]
    if (!is.null(totals)) regression$solve(totals[[k]])
    use(regression)
  })
}

task_sums <- function(state, own, model, move) {
  release_regressions(state)
  model$spec$likelihood$threads <- state$threads
  state$model <- model
  over_pieces(state, function(piece, number) {
    piece$track <- move_track(model$spec$likelihood, piece_model(state, piece), piece$track, move)
    if (!is.null(piece$track)) store_piece(state, number, piece)
    use_regressions(state, number, piece, NULL, function(regression) regression$sums())
  })
}

task_gradient <- function(state, own, totals, moves_points) {
  on.exit(release_regressions(state))
  over_pieces(state, function(piece, number) {
    Reduce(add_parts, use_regressions(state, number, piece, totals, function(regression) {
      regression$gradient(moves_points, FALSE)
    }))
  })
}

task_weights <- function(state, own, totals) {
  over_pieces(state, function(piece, number) {
    found <- use_regressions(state, number, piece, totals, function(one) one$posterior())
    found[[1L]][c("block_weights", "row_weights")]
  })
}
