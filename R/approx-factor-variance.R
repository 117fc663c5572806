#' The exact GP's latent variance, bounded or by iteration
#'
#' @param x,h Matrices, as for `predict_approx()`.
#' @param route String: "upper", "lower" or "cg".
#' @param steps Integer: the rows behind an upper bound, or the most conjugate gradient steps.
#' @noRd
exact_variance <- function(fit, x, h, route, steps) {
  gp <- exact_pieces(fit)
  solve_chunk <- switch(route,
    upper = upper_variance(gp, kernel_metric(spec_of(fit)), steps),
    lower = lower_variance(gp, low_rank_solver(gp, fit)),
    cg = iterated_variance(gp, low_rank_solver(gp, factor_fit(fit)), steps)
  )
  size <- min(2e6 %/% nrow(gp$x), 512)
  pmax(in_chunks(nrow(x), size, function(own) solve_chunk(take_rows(x, own), take_rows(h, own))), 0)
}

exact_pieces <- function(fit) {
  model <- training_model(fit)
  threads <- threads_of(fit)
  list(
    x = model$rows$x, h = model_trend(model), threads = threads,
    noise = rep_len(row_noise(model), row_count(model)),
    k = function(a, b = a) kernel_between(model$spec$kernel, a, b, threads),
    times_covariance = function(columns) times_covariance(model, columns, threads),
    times = function(a, b, flip = FALSE) multiply(a, b, threads, flip)
  )
}

# Multiplies by (Q + noise)^-1, where Q passes through the active rows.
low_rank_solver <- function(gp, fit) {
  m <- point_count(fit$model)
  what <- paste("This variance, on", format_count(nrow(gp$x)), "rows,")
  check_memory(3 * as.double(m) * nrow(gp$x), what, "the default `variance`", fit$control)
  root <- fit$posterior$root[seq_len(m), seq_len(m), drop = FALSE]
  map <- gp$times(fit$posterior$whitener, root, flip = TRUE)
  shares <- gp$times(gp$k(gp$x, fit$model$placement$inducing), map) / gp$noise
  function(b) b / gp$noise - gp$times(shares, gp$times(shares, b, flip = TRUE))
}

# Q never exceeds K, so it overstates what the rows explain. A trend could only add variance.
lower_variance <- function(gp, solver) {
  function(x, h) {
    cross <- gp$k(gp$x, x)
    diag(gp$k(x)) - colSums(cross * solver(cross))
  }
}

# Conditioning on fewer rows can only raise the variance. The extra rows keep the trend determined.
upper_variance <- function(gp, metric, count) {
  spanning <- if (ncol(gp$h) > 0L) qr(t(gp$h), LAPACK = TRUE)$pivot[seq_len(ncol(gp$h))]
  function(x, h) {
    nearest <- nearest_rows(gp$x, metric, x, min(count, nrow(gp$x)), gp$threads)
    vapply(seq_len(nrow(x)), function(i) {
      rows <- union(nearest[, i], spanning)
      known <- gp$x[rows, , drop = FALSE]
      point <- x[i, , drop = FALSE]
      covariance <- gp$k(known) + diag(gp$noise[rows], length(rows))
      factor <- call_core(core_cholesky(covariance, gp$threads)) %||%
        abort("singular", "The bound needs more noise. Use the default `variance`.")
      cross <- forwardsolve(factor, gp$k(known, point))
      trend <- forwardsolve(factor, take_rows(gp$h, rows))
      drop(gp$k(point)) - sum(cross^2) +
        trend_variance(crossprod(trend), h[i, ] - crossprod(trend, cross))
    }, 0)
  }
}

iterated_variance <- function(gp, solver, steps) {
  solved <- function(b) conjugate_gradients(gp$times_covariance, solver, b, steps, tol = 1e-24)
  solved_trend <- solved(gp$h)
  function(x, h) {
    cross <- gp$k(gp$x, x)
    weights <- solved(cross)
    left <- cross - gp$times_covariance(weights)
    # In this form the variance is too large, and by at most `excess`, whatever the weights are.
    variance <- diag(gp$k(x)) - colSums(weights * (cross + left))
    excess <- colSums(left * solver(left))
    if (any(excess > 0.01 * variance + 1e-13 * diag(gp$k(x)))) {
      abort(
        "convergence", "Conjugate gradients have not found the variances in ", steps, " steps. ",
        "Raise `steps`, or use the default `variance`."
      )
    }
    variance + trend_variance(crossprod(gp$h, solved_trend), t(h) - crossprod(solved_trend, cross))
  }
}

trend_variance <- function(information, gap) {
  if (length(information) == 0L) 0 else colSums(gap * solve(information, gap))
}

#' DTC through the pivots of a factor of the fit's rank, which stands for the exact GP
#' @noRd
factor_fit <- function(fit) {
  if (inherits(fit$approx, "approx_icf")) {
    return(fit)
  }
  model <- training_model(fit)
  rank <- fit$approx[["rank_limit"]] %||% fit$approx$rank
  rank <- min(max(rank, point_count(model)), row_count(model))
  key <- list(core_model(model), rank, fit$approx$tol)
  solution <- with_factor_cache(cached_factor(key, 1L, function() {
    model <- through_rows(model, pivot_rows(model, rank, fit$approx$tol, threads_of(fit)))
    solution <- solve_model(model, at_work(fit$control))[c("model", "posterior")]
    solution$model <- saved_model(solution$model)
    list(handle = solution, gigabytes = 16e-9 * rank^2, release = invisible)
  }))
  fit[c(names(solution), "approx")] <- c(solution, list(approx_dtc()))
  fit
}
