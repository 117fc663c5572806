#' GPLasso, and the low-rank GP it is compared with
#'
#' GPLasso writes the mean as \eqn{K(x, X) \alpha} and makes \eqn{\alpha} sparse, by minimising
#' \deqn{\alpha'(K + K K / \sigma^2) \alpha - 2 \alpha' K y / \sigma^2 + \lambda \|\alpha\|_1.}
#' The rows with non-zero \eqn{\alpha} are called active. The kernel matrix \eqn{K} is approximated
#' by a factor of rank \eqn{r}, which takes \eqn{O(nr^2)} time and \eqn{O(nr)} memory. Least angle
#' regression then follows the solution as \eqn{\lambda} falls, at no more than \eqn{O(nr)} a step.
#' Rows can leave the active set as well as join it, and its size cannot exceed the numerical rank
#' of \eqn{K}. [lasso_path()] gives the whole path.
#'
#' The trend has no penalty. At each point of the path it is the least squares fit to the residuals
#' from the active rows' terms, so the path starts from the best constant and ends at the exact GP.
#'
#' With neither `m` nor `lambda`, a fifth of the rows is held out, to choose the number of active
#' rows. The choice is the smallest number, up to 500, whose held-out error is within 0.5% of the
#' lowest.
#'
#' `approx_icf()` substitutes an incomplete Cholesky factor (ICF) for \eqn{K} in the exact GP's
#' \eqn{\alpha = (K + \sigma^2 I)^{-1} y}. It is a baseline, and is wildly wrong until the rank is
#' high. For such a fit, [loo_predict()] holds fixed the factor's pivots (the rows that it was built
#' from), and takes \eqn{O(n^2 r)} time.
#'
#' The kernel and noise come from `start`, or from an exact GP on 2,000 random rows. `logLik()` and
#' `vcov()` are those of [approx_dtc()] on the active rows, or on the factor's pivots.
#'
#' @section Variances:
#' [predict()][predict.sparse_gp] takes two more arguments for these fits, `variance` and `steps`.
#'
#' | `variance` | Gives | Cost per row |
#' |---|---|---|
#' | `"factor"`, the default | the expected squared error of the mean | \eqn{O(r^2)} |
#' | `"dtc"` | DTC's variance on the active rows | \eqn{O(m^2)} |
#' | `"upper"` | an upper bound from the `steps` nearest rows, by default 100 | \eqn{O(steps^3)} |
#' | `"lower"` | a lower bound from the active rows | \eqn{O(nm)} |
#' | `"cg"` | the exact GP's, by at most `steps` conjugate gradient steps | \eqn{O(n^2)} a step |
#'
#' The default is DTC's variance through the \eqn{r} pivots of the factor, plus the squared distance
#' of GPLasso's mean from that model's. So it is near the exact GP's wherever the mean is. Its first
#' use in a session solves that model. For `approx_icf()` it is the same as `"dtc"`.
#'
#' The bounds are Smola and Bartlett's, on the exact GP's variance. `"cg"` is an error unless each
#' variance is found to within 1%. Only `"factor"` and `"dtc"` give a joint covariance.
#'
#' @param m Integer: stop at this many active rows.
#' @param lambda Number: stop at this penalty, in the units of the response.
#' @param rank Integer: the factor's largest rank, or `Inf` for no limit. `NULL` is \eqn{4m} and at
#'   least 300; without `m` it is 1,000.
#' @param refit Logical: whether to drop the lasso's shrunken weights and fit DTC on the active
#'   rows, which usually predicts better. `FALSE` is the paper's method.
#' @param tol Number: the incomplete Cholesky factor also stops when no row has more than this share
#'   of the prior variance left.
#' @param factor String: `"icf"`, the incomplete Cholesky factor, or `"nystrom"`, with k-means
#'   centres as landmarks.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @references Yan, F. and Qi, Y. (2010) Sparse Gaussian process regression via L1 penalization.
#'   *International Conference on Machine Learning*.
#'
#'   Efron, B., Hastie, T., Johnstone, I. and Tibshirani, R. (2004) Least angle regression. *The
#'   Annals of Statistics*, 32, 407-499.
#'
#'   Fine, S. and Scheinberg, K. (2001) Efficient SVM training using low-rank kernel
#'   representations. *Journal of Machine Learning Research*, 2, 243-264.
#'
#'   Smola, A. J. and Bartlett, P. (2001) Sparse greedy Gaussian process regression. *Advances in
#'   Neural Information Processing Systems*, 13.
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes, approx_gplasso(20))
#' inducing_points(fit)[1:3, ]
#' predict(fit, quakes[1:3, ], se.fit = TRUE, variance = "cg")
#' @family approximations
#' @export
approx_gplasso <- function(m = NULL, lambda = NULL, rank = NULL, refit = TRUE, tol = 1e-12,
                           factor = c("icf", "nystrom")) {
  if (!is.null(m)) m <- check_count(m)
  new_approx(
    "gplasso", "GPLasso",
    learn = character(), pilot = c("kernel", "noise"),
    m = m, lambda = if (!is.null(lambda)) check_number(lambda, 0),
    rank = check_rank(rank %||% if (is.null(m)) 1000 else max(4 * m, 300)),
    refit = check_flag(refit), tol = check_number(tol, 0),
    factor = check_choice(factor, c("icf", "nystrom")),
    parents = "approx_factor", on_workers = FALSE
  )
}

#' @export
check_cost.approx_gplasso <- function(approx, model, control) {
  active <- min(approx[["m"]], approx$rank, row_count(model))
  check_factor_memory(model, approx$rank, active + 400, control)
}

#' @export
place_points.approx_gplasso <- function(approx, model, control) {
  size <- approx[["m"]] %||% if (is.null(approx$lambda)) validated_size(approx, model, control)
  path <- trace_path(model, approx, size, control)
  knot <- path_end(path, size)
  if (path$stalled && is.null(approx[["m"]]) && !is.null(approx$lambda)) {
    inform("size", "The path ended at lambda = ", format(knot$lambda), ", where precision ran out.")
  }
  placing(through_rows(model, knot$rows), path = path)
}

#' @export
solve_approx.approx_gplasso <- function(approx, model, control) {
  path <- model$placement$path
  if (!path$stalled && !is.null(approx$lambda)) approx["m"] <- list(NULL) # either limit may end it
  # Added rows may need more of the user's rank than these did.
  approx$rank_limit <- approx[["rank_limit"]] %||% approx$rank
  approx[c("inducing", "rank")] <- list("lasso", path$rank)
  solution <- c(solve_approx.gp_approx(approx, model, control), list(path = path))
  with_lasso_weights(solution, path_end(path, point_count(model)), model, control)
}

#' Follow the lasso's path
#' @param size Integer or `NULL`: the most active rows.
#' @return A list as from `core_lasso_path()`: each knot's `lambda` and `size`, their `rows` and
#'   `weights` end to end, the `rank`, and whether the path `stalled`.
#' @noRd
trace_path <- function(model, approx, size, control) {
  rank <- min(approx$rank, row_count(model))
  if (approx$factor == "nystrom") {
    model <- placing(model, inducing = choose_inducing(model, "kmeans", rank, control))
  }
  call_core(core_lasso_path(
    core_model(model), rank, approx$tol, min(size %||% rank, rank), approx$lambda %||% 0,
    control$threads
  ))
}

validated_size <- function(approx, model, control) {
  n <- row_count(model)
  if (n < 20L) {
    return(n)
  }
  held <- random_rows(n, min(n %/% 5L, 2000L))
  columns <- determined_positions(model$rows$targets[-held, , drop = FALSE])
  model$rows$targets <- model$rows$targets[, columns, drop = FALSE]
  held_out <- model_rows(model, held)
  model <- model_rows(model, -held)
  path <- trace_path(model, approx, 500L, control)
  sizes <- unique(round(max(path$size, 1)^seq(0, 1, length.out = 25L)))
  errors <- vapply(sizes, function(size) {
    held_out_error(model, held_out, path_end(path, size), approx$refit, control)
  }, 0)
  sizes[errors <= 1.005 * min(errors)][[1L]]
}

held_out_error <- function(model, held_out, knot, refit, control) {
  model <- through_rows(model, knot$rows)
  if (refit) {
    posterior <- solve_model(model, control)$posterior
    knot$weights <- posterior$inducing_weights
    w <- utils::tail(posterior$w, ncol(model$rows$targets))
  } else {
    w <- c(-knot_trend(knot, model, control), 1)
  }
  rows <- held_out$rows
  means <- kernel_sum(model$spec$kernel, rows$x, model$placement$inducing, knot$weights, control)
  sqrt(mean((rows$weights %||% 1) * (drop(rows$targets %*% w) - means)^2))
}

# `fit` has DTC's posterior on the active rows. Without `refit`, the lasso's weights replace its
# mean.
with_lasso_weights <- function(fit, knot, model, control) {
  fit$approx$lambda <- knot$lambda
  if (!fit$approx$refit) {
    fit$posterior$inducing_weights <- knot$weights
    trend <- knot_trend(knot, model, control)
    fit$posterior$w[length(knot$weights) + seq_along(trend)] <- -trend
    fit["sums"] <- list(NULL)
  }
  fit
}

#' The least squares trend for a knot's residuals
#' @param model A model whose inducing points are the knot's rows.
#' @noRd
knot_trend <- function(knot, model, control) {
  rows <- model$rows
  means <- kernel_sum(model$spec$kernel, rows$x, model$placement$inducing, knot$weights, control)
  roots <- sqrt(rows$weights %||% 1)
  qr.coef(qr(roots * model_trend(model), tol = 0), roots * (model_response(model) - means))
}

#' @export
leave_out_approx.approx_gplasso <- function(approx, fit) {
  if (!approx$refit) {
    abort(
      "unsupported", "The lasso's weights have no leave-one-out formula. Use `refit = TRUE`, or ",
      "`compare_approx()` with folds."
    )
  }
  NextMethod()
}

#' @export
extend_approx.approx_gplasso <- function(approx, fit, new) {
  if (approx$refit) {
    return(extend_approx.gp_approx(approx, revise(fit, path = NULL), new))
  }
  fit$approx[c("m", "lambda")] <- list(max(approx$m, 1L), NULL)
  fit$approx$rank <- approx[["rank_limit"]] %||% approx$rank
  solve_all_rows(fit, new)
}
