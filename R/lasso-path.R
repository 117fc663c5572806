#' GPLasso's path
#'
#' A fit by [approx_gplasso()] keeps every solution that it found as the penalty fell.
#' `lasso_path()` lists these solutions, and `lasso_at()` gives the fit at any of them without
#' solving the lasso again.
#'
#' @param fit A fit by [approx_gplasso()].
#' @param m Integer: a number of active rows, which are those with non-zero weights. If the path has
#'   this size several times, the solution with the smallest penalty is taken.
#' @param lambda Number: a penalty, instead of `m`.
#' @param refit Logical, as in [approx_gplasso()]. `NULL` keeps the setting of `fit`.
#' @param x A result of `lasso_path()`.
#' @param ... Passed to [graphics::matplot()].
#' @return `lasso_path()`: a data frame with a row for each knot of the path. Between knots, the
#'   weights are linear in the penalty. The columns are `step`, `lambda`, the `size` of the active
#'   set, the weights' `l1_norm`, and the lists `rows`, numbered as in the data, and `weights`.
#'
#'   `lasso_at()`: a fit.
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes, approx_gplasso(20))
#' plot(lasso_path(fit))
#' inducing_points(lasso_at(fit, m = 5))
#' @export
lasso_path <- function(fit) {
  path <- path_of(fit)
  knots <- lapply(seq_along(path$lambda), path_knot, path = path)
  table <- data.frame(
    step = seq_along(knots) - 1L, lambda = path$lambda, size = as.integer(path$size),
    l1_norm = vapply(knots, function(knot) sum(abs(knot$weights)), 0)
  )
  table$rows <- lapply(knots, function(knot) fit$data$rows[knot$rows])
  table$weights <- lapply(knots, `[[`, "weights")
  structure(table, class = c("lasso_path", "data.frame"))
}

#' @rdname lasso_path
#' @export
lasso_at <- function(fit, m = NULL, lambda = NULL, refit = NULL) {
  fit <- check_fit(fit)
  path <- path_of(fit)
  if (is.null(m) == is.null(lambda)) abort("argument", "Give one of `m` and `lambda`.")
  if (!is.null(refit)) fit$approx$refit <- check_flag(refit)
  if (is.null(m)) check_number(lambda, 0) else check_count(m)
  if (isTRUE(m > max(path$size)) || isTRUE(lambda < min(path$lambda))) {
    inform(
      "size", "The path goes only as far as m = ", max(path$size), " and lambda = ",
      format(min(path$lambda)), "."
    )
  }
  knot <- if (is.null(m)) path_at_penalty(path, lambda) else path_end(path, m)
  model <- training_model(fit)
  model <- through_rows(model, checked_rows(knot$rows, row_count(model)))
  fit$approx$m <- length(knot$rows)
  control <- at_work(fit$control)
  with_lasso_weights(with_solution(fit, solve_model(model, control)), knot, model, control)
}

path_of <- function(fit) {
  path <- check_fit(fit)[["path"]] %||%
    abort("unsupported", "Only a fit by `approx_gplasso()` has a path, and adding rows drops it.")
  whole <- length(path$lambda) > 0L && length(path$size) == length(path$lambda) &&
    all(sum(path$size) == c(length(path$rows), length(path$weights)))
  check_whole(path = whole)
  path
}

#' @export
print.lasso_path <- function(x, ...) {
  shown <- as.data.frame(Filter(Negate(is.list), as.list(x)))
  cat("GPLasso path with", nrow(x), "knots\n")
  print(
    shown[unique(round(seq(1, nrow(x), length.out = min(nrow(x), 15L)))), , drop = FALSE],
    row.names = FALSE, ...
  )
  invisible(x)
}

#' @rdname lasso_path
#' @export
plot.lasso_path <- function(x, ...) {
  x <- x[x$lambda > 0, ]
  rows <- unique(unlist(x$rows))
  if (length(rows) == 0L) abort("unsupported", "The path has no active rows to plot.")
  weights <- matrix(0, nrow(x), length(rows))
  weights[cbind(rep(seq_len(nrow(x)), x$size), match(unlist(x$rows), rows))] <- unlist(x$weights)
  settings <- list(
    x = x$lambda, y = weights, type = "l", lty = 1L, log = "x", xlim = rev(range(x$lambda)),
    col = grDevices::hcl.colors(7L, "Dark 3"), xlab = "Penalty", ylab = "Weight"
  )
  do.call(graphics::matplot, utils::modifyList(settings, list(...)))
  marks <- unique(round(seq(1, nrow(x), length.out = 8L)))
  graphics::axis(3L, x$lambda[marks], x$size[marks])
  graphics::mtext("Active rows", 3L, 2.3)
  invisible(x)
}
