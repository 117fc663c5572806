# Finding the pseudo-responses of model-pseudo.R. Moving them towards the values implied by the
# current marginals is a natural-gradient step.
#
# A track is the state of that iteration for some rows: their `pseudo`-responses, the `marginals`
# (latent means and variances) and `step` that those led to, and the `history` of earlier states.
# Everything else is a sum over rows, so each process that holds rows keeps its own tracks.

#' @export
evaluate_likelihood.gp_family <- function(likelihood, model, control, final) {
  model$spec$restricted <- FALSE
  if (!is.null(model$rows$settled)) {
    return(evaluate_settled(model, control$threads))
  }
  if (control$holds_pseudo) {
    return(evaluate_held(model, control$threads))
  }
  evaluation <- evaluate_pseudo(model, control)
  if (!final || evaluation$vague == 0) {
    return(evaluation)
  }
  # The trend is a point estimate, as in glm(). If its estimate diverges, as under separation, the
  # curvature there would make absurd values likely. The trend then joins the variational
  # distribution, under a tighter prior.
  evaluation$release()
  model$spec[c("restricted", "trend_precision")] <- list(TRUE, firm_trend_precision(model))
  revise(evaluate_pseudo(model, control), value = evaluation$value)
}

evaluate_pseudo <- function(model, control) {
  size <- model_size(model)
  # Classes compete, so steps computed separately for each class overshoot when taken together.
  longest <- if (model$spec$likelihood$latents > 1L) 0.7 else 1
  tol <- control$pseudo_tol * size * min(1, size / 1000)
  source <- model$rows$source
  found <- evaluate_rows(with_marginals(model), control$threads, function(solve, ask) {
    report <- settle_pseudo(tol, longest, function(move) {
      value <- solve(move)
      report <- add_all(ask("judge"))
      replace(report, "value", report$value + value)
    })
    # `bounded_exp()` keeps a diverged search finite, but such a search never recovers.
    if (!isTRUE(report$value < 1e50)) {
      abort("singular", "The model cannot be solved: its likelihood overflows.")
    }
    list(
      value = report$value, vague = report$vague, own = report$gradient, ask = ask,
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
    revise(found$gradient(moves_points), noise = found$own)
  })
}

# The regression on the pseudo-responses implied by the model's marginals. Near the hyperparameters
# that gave those marginals, its value changes with the kernel as the bound does, but needs only one
# pass over the rows.
evaluate_held <- function(model, threads) {
  found <- evaluate_rows(with_marginals(model), threads, function(solve, ask) list(value = solve()))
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
    solve_regression(latent_model(likelihood, model, settled$latent, k), threads, function(own) {
      with_trend_prior(likelihood, own, model)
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
