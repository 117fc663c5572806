# The sites of rows that are with workers. Each piece carries its own track, so only sums travel.

#' The passes over a pool's rows, as from `local_solver()`
#' @noRd
pool_solver <- function(model, threads) {
  rows <- model$source
  if (is.null(rows$arrangement)) arrange_rows(rows, model)
  rows$arrangement <- list(model$labels, model$metric)
  bare <- c(
    without_rows(model), list(family = model$family, scales = model$scales[c("response", "unit")])
  )
  none <- matrix(0, 0L, model$family$latents)
  parts <- totals <- list()
  release <- function() {
    for (part in parts) part$release()
    parts <<- list()
  }
  pass <- function(move) {
    release()
    sums <- Reduce(add_latents, ask_pool(rows$pool, "site_sums", model = bare, move = move))
    totals <<- lapply(sums, with_trend_prior, model)
    for (k in seq_along(totals)) {
      empty <- site_model(bare, list(precision = none, pull = none), k)
      parts[[k]] <<- evaluate_here(empty, threads, function(own) totals[[k]])
    }
    add_values(Reduce(add_parts, ask_pool(rows$pool, "site_report", totals = totals)), parts)
  }
  list(
    pass = pass, release = release, parts = function() parts, marginals = function() NULL,
    gradient = function(moves_points) {
      found <- ask_pool(rows$pool, "site_gradient", totals = totals, moves_points = moves_points)
      Reduce(add_parts, found)
    },
    rows = function() if (!is.null(rows$dealt)) gather_sites(rows)
  )
}

add_latents <- function(first, second) {
  if (is.null(first) || is.null(second)) first %||% second else Map(add_parts, first, second)
}

# A cluster's workers hold consecutive rows.
gather_sites <- function(rows) {
  do.call(Map, c(list(rbind), Filter(Negate(is.null), ask_pool(rows$pool, "site_rows"))))
}

#' Change each of a worker's pieces, and add up what they give
#' @param work Function of a piece and its model, which returns the new `piece` and its `share`.
#' @noRd
over_pieces <- function(state, add, work) {
  total <- NULL
  state$model$family$threads <- state$threads
  for (number in seq_along(state$pieces)) {
    piece <- load_piece(state, number)
    found <- work(piece, replace(state$model, row_fields, piece[row_fields]))
    store_piece(state, number, found$piece)
    total <- add(total, found$share)
  }
  total
}

#' Apply a function to each latent value's handle, solved with its total if there are `totals`
#' @noRd
over_latents <- function(state, model, sites, totals, use) {
  lapply(seq_len(model$family$latents), function(k) {
    handle <- call_core(core_accumulate(site_model(model, sites, k), state$threads))
    on.exit(core_release(handle))
    if (!is.null(totals)) call_core(core_solve(handle, totals[[k]], state$threads))
    call_core(use(handle))
  })
}

task_site_sums <- function(state, own, model, move) {
  state$model <- model
  over_pieces(state, add_latents, function(piece, model) {
    piece$track <- move_sites(piece$track, model, move)
    list(piece = piece, share = over_latents(state, model, piece$track$sites, NULL, core_sums))
  })
}

task_site_report <- function(state, own, totals) {
  over_pieces(state, add_parts, function(piece, model) {
    marginals <- over_latents(state, model, piece$track$sites, totals, function(handle) {
      core_marginals(handle, state$threads)
    })
    piece$track <- judge_sites(piece$track, model, marginals)
    list(piece = piece, share = piece$track$report)
  })
}

# A gradient is asked only at a point that could be solved, so the next evaluation starts there.
task_site_gradient <- function(state, own, totals, moves_points) {
  over_pieces(state, add_parts, function(piece, model) {
    parts <- over_latents(state, model, piece$track$sites, totals, function(handle) {
      core_gradient(handle, moves_points, FALSE, state$threads)
    })
    piece$marginals <- track_start(piece$track)
    piece$track <- NULL
    list(piece = piece, share = Reduce(add_parts, parts))
  })
}

task_site_rows <- function(state, own) {
  if (length(state$pieces) > 0L) track_rows(load_piece(state, 1L)$track)
}
