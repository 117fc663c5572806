#' The exact GP's latent variance, bounded or by iteration
#'
#' @param x,h Matrices, as for `predict_approx()`.
#' @param route String: "upper", "lower" or "cg".
#' @param steps Integer: the rows behind an upper bound, or the most conjugate gradient steps.
#' @noRd
exact_variance <- function(fit, x, h, route, steps) {
  gp <- exact_pieces(fit)
  solve_chunk <- switch(route,
    upper = upper_variance(gp, kernel_metric(fit_model(fit)), steps),
    lower = lower_variance(gp, low_rank_solver(gp, fit)),
    cg = iterated_variance(gp, low_rank_solver(gp, fit), steps)
  )
  chunks <- row_chunks(nrow(x), min(2e6 %/% nrow(gp$x), 512))
  variances <- lapply(chunks[nrow(x) > 0L], function(rows) {
    solve_chunk(x[rows, , drop = FALSE], h[rows, , drop = FALSE])
  })
  pmax(as.double(unlist(variances)), 0)
}

exact_pieces <- function(fit) {
  model <- training_model(fit)
  threads <- fit_threads(fit)
  list(
    x = model$x, h = model_trend(model), threads = threads,
    noise = rep_len(row_noise(model), nrow(model$x)),
    k = function(a, b = a) call_core(core_kernel_matrix(model$kernel, a, b, threads)),
    times_covariance = function(columns) times_covariance(model, columns, threads),
    times = function(a, b, flip = FALSE) call_core(core_product(a, b, flip, FALSE, threads))
  )
}

# Multiplies by (Q + noise)^-1, where Q passes through the active rows.
low_rank_solver <- function(gp, fit) {
  m <- nrow(fit$model$inducing)
  what <- paste("This variance, on", format_count(nrow(gp$x)), "rows,")
  check_memory(3 * as.double(m) * nrow(gp$x), what, "the default `variance`", fit$control)
  root <- fit$posterior$root[seq_len(m), seq_len(m), drop = FALSE]
  map <- gp$times(fit$posterior$whitener, root, flip = TRUE)
  spread <- gp$times(gp$k(gp$x, fit$model$inducing), map) / gp$noise
  function(b) b / gp$noise - gp$times(spread, gp$times(spread, b, flip = TRUE))
}

# Q never exceeds K, so it overstates what the rows explain. A trend could only add variance.
lower_variance <- function(gp, solver) {
  function(x, h) {
    cross <- gp$k(gp$x, x)
    diag(gp$k(x)) - colSums(cross * solver(cross))
  }
}

# The exact GP on some rows knows less than on all. The extra rows keep the trend determined.
upper_variance <- function(gp, metric, count) {
  spanning <- if (ncol(gp$h) > 0L) qr(t(gp$h), LAPACK = TRUE)$pivot[seq_len(ncol(gp$h))]
  function(x, h) {
    nearest <- nearest_rows(gp$x, metric, x, min(count, nrow(gp$x)), gp$threads)
    vapply(seq_len(nrow(x)), function(i) {
      rows <- union(nearest[, i], spanning)
      known <- gp$x[rows, , drop = FALSE]
      point <- x[i, , drop = FALSE]
      factor <- call_core(
        core_cholesky(gp$k(known) + diag(gp$noise[rows], length(rows)), gp$threads)
      ) %||%
        abort("singular", "The bound needs more noise. Use the default `variance`.")
      cross <- forwardsolve(factor, gp$k(known, point))
      trend <- forwardsolve(
        factor, cbind(gp$h[rows, , drop = FALSE], 0)
      )[, seq_len(ncol(h)), drop = FALSE]
      drop(gp$k(point)) - sum(cross^2) +
        trend_variance(crossprod(trend), h[i, ] - crossprod(trend, cross))
    }, 0)
  }
}

iterated_variance <- function(gp, solver, steps) {
  solved <- function(b) conjugate_gradients(gp$times_covariance, solver, b, steps)
  solved_trend <- solved(gp$h)
  function(x, h) {
    cross <- gp$k(gp$x, x)
    diag(gp$k(x)) - colSums(cross * solved(cross)) +
      trend_variance(crossprod(gp$h, solved_trend), t(h) - crossprod(solved_trend, cross))
  }
}

trend_variance <- function(information, gap) {
  if (length(information) == 0L) 0 else colSums(gap * solve(information, gap))
}
