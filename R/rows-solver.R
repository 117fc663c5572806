# Solving a model's regressions, wherever its rows live. Whoever holds rows does the same tasks on
# them and returns sums. This process leads: it solves the totals and adds the terms that count
# once. If there are no workers, it also holds the one piece of the rows.

#' Evaluate a model by passes over its rows
#'
#' @param work Function of two functions. `solve(move)` updates any pseudo-responses (the normal
#'   observations that stand in for a family's likelihood), solves the regressions and returns each
#'   one's negative objective. `ask(task, ...)` runs a task on all rows, and returns a list of the
#'   holders' replies. `work` returns a list, with at least the `value`.
#' @return That list, with the functions `gradient(moves_points)`, `posteriors()`, `sums()`,
#'   `take_factor()` and `release()`.
#' @noRd
evaluate_rows <- function(model, threads, work) {
  source <- model$rows$source
  model <- share_rows(source, model)
  pool <- source$pool
  lead <- list2env(list(
    model = model, pieces = list(new_piece(model$rows)), threads = threads, stream = FALSE,
    priors = if (is.null(pool)) shared_priors(model)
  ))
  release <- function() {
    release_regressions(lead)
    if (!is.null(lead$priors)) core_release_priors(lead$priors)
  }
  workers <- function(task, ...) if (!is.null(pool)) ask_pool(pool, task, ...)
  ask <- function(task, ...) {
    workers(task, ...) %||% list(find_task(task)(lead, NULL, ...))
  }
  totals <- NULL
  solve <- function(move = NULL) {
    release_regressions(lead)
    totals <<- add_all(ask("sums", model = model, move = move))
    if (length(lead$regressions) == 0L) open_piece(lead, 1L, lead$pieces[[1L]])
    vapply(seq_along(totals), function(k) {
      totals[[k]] <<- with_trend_prior(totals[[k]], model, k)
      lead$regressions[[1L]][[k]]$solve(totals[[k]])
    }, 0)
  }
  classes <- seq_len(model$spec$likelihood$latents)
  solved <- FALSE
  on.exit(if (!solved) release())
  found <- work(solve, function(task, ...) ask(task, totals = totals, ...))
  solved <- TRUE
  c(found, list(
    gradient = function(moves_points) {
      own <- lapply(lead$regressions[[1L]], function(one) one$gradient(moves_points, TRUE))
      sides <- Map(function(side, found) {
        side$tempering * gradient_by_entry(side$spec$kernel, found$kernel)
      }, model$spec$sides[kernel_sides(model)], own[-classes])
      others <- workers("gradient", totals = totals, moves_points = moves_points)
      c(add_all(c(own[classes], others)), list(sides = unlist(sides, use.names = FALSE)))
    },
    posteriors = function() {
      found <- lapply(lead$regressions[[1L]][classes], function(one) one$posterior())
      if (shares_blocks(model)) found[[1L]] <- gather_weights(source, found[[1L]], totals)
      found
    },
    sums = function() totals[[1L]],
    take_factor = function() lead$regressions[[1L]][[1L]]$take_factor(), release = release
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
  model <- state$model
  model$rows <- piece$rows
  labels <- piece$labels
  if (is.null(labels)) model else placing(model, labels = labels, block_count = max(labels))
}

# Each regression is recorded as it is opened, so that an error in a later one leaves none
# unreleased.
open_piece <- function(state, number, piece) {
  model <- piece_model(state, piece)
  state$regressions[[number]] <- list()
  for (k in seq_len(regression_count(model))) {
    one <- latent_model(model, piece$track$pseudo, k)
    priors <- if (k <= model$spec$likelihood$latents) state$priors
    state$regressions[[number]][[k]] <- open_regression(one, state$threads, priors)
  }
}

#' Apply a function to each latent value's regression on a piece
#' @param totals List of the sums with which to solve each first, or `NULL`.
#' @noRd
use_regressions <- function(state, number, piece, totals, use) {
  if (state$stream) on.exit(release_regressions(state))
  if (length(state$regressions) < number) open_piece(state, number, piece)
  regressions <- state$regressions[[number]]
  for (k in seq_along(totals)) regressions[[k]]$solve(totals[[k]])
  lapply(regressions, use)
}

task_sums <- function(state, own, model, move) {
  release_regressions(state)
  model$spec$likelihood$threads <- state$threads
  state$model <- model
  over_pieces(state, function(piece, number) {
    if (!model$spec$likelihood$conjugate) {
      piece$track <- move_track(piece_model(state, piece), piece$track, move)
      store_piece(state, number, piece)
    }
    use_regressions(state, number, piece, NULL, function(regression) regression$sums())
  })
}

task_gradient <- function(state, own, totals, moves_points) {
  on.exit(release_regressions(state))
  over_pieces(state, function(piece, number) {
    add_all(use_regressions(state, number, piece, totals, function(regression) {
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
