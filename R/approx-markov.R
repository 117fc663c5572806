#' Exact curves in one input, by a Kalman filter
#'
#' A Matern kernel in one input, with `nu` of 1/2, 3/2 or 5/2, is the covariance of a Markov
#' process. A Kalman filter and smoother then give the exact GP in time and memory that grow
#' linearly with the rows. The input, which we call time, may be unevenly spaced and may have
#' repeated values.
#'
#' The filter also takes sums of such terms, and their products with lines, periodic kernels and a
#' numeric `by`. With `s(time, by = g)` each level of the factor has its own filter, which takes
#' that factor's random intercepts and slopes too.
#'
#' Any other terms get inducing points, as in [approx_fitc()], which are the rows that explain those
#' terms best. That includes a curve which the levels of `g` share, and curves in other inputs. If
#' several inputs could be time, the filter takes the one whose curve is roughest.
#'
#' @param m Integer: the most inducing points for the other terms. `NULL` takes as many as leave
#'   little of them unexplained, up to 500.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @references Hartikainen, J. and Sarkka, S. (2010) Kalman filtering and smoothing solutions to
#'   temporal Gaussian process regression models. *IEEE International Workshop on Machine Learning
#'   for Signal Processing*.
#'
#'   Solin, A. and Sarkka, S. (2014) Explicit link between periodic covariance functions and state
#'   space models. *Artificial Intelligence and Statistics*.
#' @examples
#' prices <- data.frame(day = 1:1860, dax = log(c(EuStockMarkets[, "DAX"])))
#' sparse_gp(dax ~ day, prices, approx_markov(), kernel_matern(nu = 1 / 2))
#' @family approximations
#' @export
approx_markov <- function(m = NULL) {
  m <- if (!is.null(m)) check_count(m, 0L)
  new_approx(
    "markov", "Kalman filter", "markov", "blocks",
    m = m, most = m %||% 500L, loss = if (is.null(m)) 0.01 else 0, tolerance = 1e-13,
    barred = c("ranks", "warps", "steps", "components", "directions"), on_workers = FALSE,
    adds_up = FALSE, remedy = "Raise `m`, or try `approx_vecchia()`."
  )
}

#' @export
check_cost.approx_markov <- function(approx, model, control) {
  chain <- choose_chain(model) %||% abort(
    "unsupported", "`approx_markov()` needs a term in one numeric input, whose kernel is a Matern ",
    "with `nu` of 1/2, 3/2 or 5/2. That input may not be missing, or serve several responses. ",
    "Write it as `s(time)`, or use `approx_vecchia()`."
  )
  parts <- split_chain(model$spec$kernel, chain)
  states <- chain_states(parts$taken, approx$tolerance)
  if (states > 600) {
    abort("size", "A cycle this sharp needs over 300 harmonics. Give it a longer `lengthscale`.")
  }
  width <- states + ncol(model$rows$targets) + 2 + if (parts$alone) 0 else approx[["m"]] %||% 50
  what <- paste("A Kalman filter on", format_count(row_count(model)), "rows")
  doubles <- (1 + model$spec$likelihood$latents) * width * row_count(model)
  check_memory(doubles, what, "a smaller `m`, or `approx_vecchia()`", control)
}

#' @export
place_points.approx_markov <- function(approx, model, control) model

#' @export
place_residual.approx_markov <- function(approx, model, control) {
  chain <- c(choose_chain(model), approx["tolerance"])
  points <- span_beside_chain(approx, model, chain, control)$points
  metric <- if (nrow(points) > 0L) kernel_metric(model$spec)
  with_chain(placing(model, inducing = points, metric = metric), chain)
}

#' Inducing points for the terms that a chain leaves, as from `spanning_points()`
#' @noRd
span_beside_chain <- function(approx, model, chain, control) {
  parts <- split_chain(model$spec$kernel, chain)
  if (parts$alone || approx$most == 0L) {
    return(list(points = inputs_at(model, 0L), left = if (parts$alone) 0 else Inf))
  }
  model <- unplaced(model)
  model$spec$kernel <- parts$kernel
  spanning_points(model, min(approx$most, row_count(model)), approx$loss, control)
}

# A few unbroken stretches show the shortest distances, and the gaps between them show long ones.
#' @export
sample_model.approx_markov <- function(approx, model, size) {
  chain <- model$placement$chain
  each <- size %/% 8L
  starts <- round(seq(0, row_count(model) - each, length.out = 8L))
  with_chain(model_sample(model, chain$order[outer(seq_len(each), starts, `+`)]), chain)
}

#' @export
solve_approx.approx_markov <- function(approx, model, control) {
  m <- point_count(model)
  c(solve_model(model, control), list(approx = replace(approx, "m", list(if (m > 0L) m))))
}

#' @export
extend_placement.approx_markov <- function(approx, fit, added) {
  place_residual(approx, observed_model(fit), control_of(fit))
}

#' @export
predict_approx.approx_markov <- function(approx, fit, x, h, want, anchor = x, ...) {
  check_dots_empty(...)
  core <- core_model(training_model(fit))
  posterior <- fit$posterior
  threads <- threads_of(fit)
  mean <- kernel_sum(core$kernel, x, core$inducing, posterior$inducing_weights, fit$control) +
    call_core(core_chain_means(core, posterior, x, h, threads))
  found <- list(mean = mean + drop(h %*% trend_weights(fit)))
  if (want != "mean") {
    found[[want]] <- call_core(
      core_predict_chain(core, posterior, x, h, want_code(want), threads)
    )[[want]]
  }
  found
}

#' @export
probe_approx.approx_markov <- function(approx, fit) {
  if (!split_kernel(fit$model)$alone) probe_left_out(approx, fit)
}

#' @export
sum_errors.approx_markov <- function(approx, fit, sums) {
  core <- core_model(training_model(fit))
  x <- join_field(sums, "x")
  weights <- lapply(sums, `[[`, "weights")
  found <- call_core(core_chain_sums(
    core, fit$posterior, x, matrix(0, nrow(x), length(fit$trend$centre)), unlist(weights),
    rep(seq_along(sums), lengths(weights)), length(sums), threads_of(fit)
  ))
  fit$model$spec$kernel <- core$kernel
  list(
    residual = found$variance + if (core$alone) 0 else project_sums(fit, sums)$residual,
    phi = t(found$phi)[, -nrow(found$phi), drop = FALSE]
  )
}
