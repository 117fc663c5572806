#' Evaluate the negative bound of a model with a family
#'
#' @return As `evaluate_model()`. It also has `latent()`, which gives what a fit keeps of the sites,
#'   and the marginals from which a like model should `restart`.
#' @noRd
evaluate_family <- function(model, threads) {
  model$family$threads <- threads
  solver <- (if (isTRUE(model$source$spread)) pool_solver else local_solver)(model, threads)
  solved <- FALSE
  on.exit(if (!solved) solver$release())
  size <- model_size(model)
  # Classes compete, so steps that each takes alone overshoot when they are taken together.
  longest <- if (model$family$latents > 1L) 0.7 else 1
  tol <- model$site_tol * size * min(1, size / 1000)
  report <- settle_sites(solver$pass, tol, longest)
  if (isTRUE(model$final) && report$vague > 0 && !isTRUE(model$family$integrates)) {
    solver$release()
    return(replace(evaluate_vague(model, threads), "value", report$value))
  }
  solved <- TRUE
  each <- function(what, ...) lapply(solver$parts(), function(part) part[[what]](...))
  list(
    value = report$value, restart = solver$marginals(), release = solver$release,
    gradient = function(moves_points) {
      found <- Reduce(add_parts, each("gradient", moves_points), solver$gradient(moves_points))
      c(replace(found, "noise", 0), list(family = report$gradient))
    },
    posterior = function() solver$parts()[[1L]]$posterior(),
    sums = function() NULL,
    latent = function() {
      c(solver$rows(), if (model$family$latents > 1L) list(posteriors = each("posterior")))
    }
  )
}

# The trend is a point estimate, as in glm(). Where the data push it without limit, the curvature at
# that point would make absurd values likely, so it then joins the variational distribution.
evaluate_vague <- function(model, threads) {
  model$family$integrates <- TRUE
  evaluate_family(model, threads)
}

#' The passes over rows in this process
#' @return A list of functions: `pass(move)`, for `settle_sites()`; the latent values' evaluations,
#'   as `parts()`; any `gradient(moves_points)` beyond theirs; the `marginals()` to start from; what
#'   a fit keeps of the `rows()`; and `release()`.
#' @noRd
local_solver <- function(model, threads) {
  track <- NULL
  parts <- list()
  release <- function() {
    for (part in parts) part$release()
    parts <<- list()
  }
  if (model$residual == "neighbours") model <- as_latent(model)
  pass <- function(move) {
    release()
    track <<- move_sites(track, model, move)
    for (k in seq_len(model$family$latents)) {
      parts[[k]] <<- solve_sites(model, track$sites, k, threads)
    }
    track <<- judge_sites(track, model, lapply(parts, function(part) part$marginals()))
    add_values(track$report, parts)
  }
  list(
    pass = pass, release = release, parts = function() parts,
    gradient = function(moves_points) NULL,
    marginals = function() track_start(track), rows = function() track_rows(track)
  )
}

solve_sites <- function(model, sites, latent, threads) {
  evaluate_here(site_model(model, sites, latent), threads, function(own) {
    with_trend_prior(own, model)
  })
}

# The trend's columns have a mean square of one, so this prior has no units but the link's.
with_trend_prior <- function(sums, model) {
  own <- nrow(model$inducing) + seq_len(ncol(model$targets) - 1L)
  sums$gram[cbind(own, own)] <- sums$gram[cbind(own, own)] + (30 * model$scales$unit)^-2
  sums
}

add_values <- function(report, parts) {
  replace(report, "value", report$value + sum(vapply(parts, `[[`, 0, "value")))
}

track_start <- function(track) cbind(track$marginals$mean, track$marginals$variance)

track_rows <- function(track) {
  c(track$sites, list(mean = track$marginals$mean, variance = track$marginals$total))
}
