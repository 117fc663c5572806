# Finding the pseudo-responses of model-pseudo.R. Moving them towards the values implied by the
# current marginals is a natural-gradient step.
#
# A track is the state of that iteration for some rows: their `pseudo`-responses, the `marginals`
# (latent means and variances) and `step` that those led to, and the `history` of earlier states.
# Everything else is a sum over rows, so each process that holds rows keeps its own tracks.

#' @param final Logical: whether the posterior is to be reported.
#' @param settles Logical: whether to search, rather than take the starting pseudo-responses.
#' @noRd
evaluate_pseudo <- function(model, control, final = FALSE, settles = TRUE) {
  size <- model_size(model)
  likelihood <- model$spec$likelihood
  # Classes compete, so steps computed separately for each class overshoot when taken together.
  longest <- if (likelihood$latents > 1L) 0.7 else 1
  tol <- control$pseudo_tol * size * min(1, size / 1000)
  source <- model$rows$source
  factors <- regression_factors(model)
  found <- evaluate_rows(with_marginals(model), control$threads, function(solve, ask) {
    pass <- function(move) {
      values <- solve(move)
      report <- add_all(ask("judge"))
      parts <- factors * (values + report$own)
      sides <- parts[-seq_len(likelihood$latents)]
      c(report, list(value = sum(parts) - report$density, divergence = sum(sides)))
    }
    report <- if (settles) settle_pseudo(tol, longest, pass) else pass(NULL)
    # The likelihood's bounds keep a diverged search finite, but such a search never recovers.
    if (!isTRUE(report$value < 1e50)) refuse_overflow()
    # A Student's bound counts each row's precision as known, and so overstates its information.
    if (final && likelihood$name == "student") pass(list(informs = TRUE))
    list(
      value = report$value, vague = report$vague, divergence = report$divergence,
      own = report$gradient, ask = ask,
      restart = if (!with_workers(source)) ask("restart")[[1L]],
      latent = function(posteriors) {
        rows <- if (is.null(source$shards)) do.call(Map, c(rbind, Filter(length, ask("latent"))))
        do.call(new_latent, c(rows, list(posteriors = posteriors)))
      }
    )
  })
  revise(found, sums = function() NULL, gradient = function(moves_points) {
    # A gradient is asked only at a point that could be solved, so workers next start from there.
    if (with_workers(source)) found$ask("restart")
    gradient <- found$gradient(moves_points)
    revise(gradient, noise = c(found$own, gradient$sides))
  })
}

# The regression on the pseudo-responses implied by the model's marginals. Near the hyperparameters
# that gave those marginals, its value changes with the kernel as the bound does, but needs only one
# pass over the rows.
evaluate_held <- function(model, threads) {
  found <- evaluate_rows(with_marginals(model), threads, function(solve, ask) {
    list(value = sum(solve()))
  })
  revise(found, gradient = function(moves_points) {
    revise(found$gradient(moves_points), noise = 0 * model$spec$likelihood$values)
  })
}

# Pseudo-responses that one approximation has found can be used, unchanged, by another.
# `model$rows$settled` then holds them as its `latent`, and the negative bound as its `value`.
evaluate_settled <- function(model, threads) {
  likelihood <- model$spec$likelihood
  settled <- model$rows$settled
  posteriors <- lapply(seq_len(likelihood$latents), function(k) {
    solve_regression(latent_model(model, settled$latent, k), threads, function(own) {
      with_trend_prior(own, model, k)
    })$posterior
  })
  rows <- settled$latent[c("precision", "pull", "mean", "variance")]
  list(
    value = settled$value, posteriors = function() posteriors, sums = function() NULL,
    release = function() NULL,
    latent = function(found) do.call(new_latent, c(rows, list(found, settled = TRUE)))
  )
}

task_judge <- function(state, own, totals) {
  over_pieces(state, function(piece, number) {
    marginals <- use_regressions(state, number, piece, totals, function(one) one$marginals())
    piece$track <- judge_track(piece$track, piece_model(state, piece), marginals)
    store_piece(state, number, piece)
    piece$track$report
  })
}

# Later evaluations start from the present marginals, which are returned if one process holds all
# rows.
task_restart <- function(state, own, totals) {
  over_pieces(state, function(piece, number) {
    found <- c(piece$track$marginals[c("mean", "variance")], piece$track$pseudo)
    piece$rows$marginals <- do.call(cbind, unname(found))
    store_piece(state, number, piece)
    if (is.null(state$id)) piece$rows$marginals
  })
}

# A cluster's workers each hold one piece, of consecutive rows.
task_latent <- function(state, own, totals) {
  over_pieces(state, function(piece, number) {
    marginals <- piece$track$marginals
    c(piece$track$pseudo, list(mean = marginals$mean, variance = marginals$total))
  })
}
