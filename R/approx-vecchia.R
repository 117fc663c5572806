#' Vecchia's nearest-neighbour approximation
#'
#' The rows are put in a random order, and each is conditioned on only its nearest earlier rows:
#' \eqn{p(y) \approx \prod_i p(y_i \mid y_{N(i)})}. With `m > 0`, `m` inducing points describe the
#' broad shape of the function, and the conditioning applies to what they leave unexplained. This is
#' like [approx_pic()] without block boundaries. With \eqn{k} neighbours, fitting takes
#' \eqn{O(n(k^3 + k^2 m + m^2))} time and \eqn{O(n(k + m))} memory.
#'
#' To find neighbours, each predictor is divided by its length-scale. The search is repeated when
#' learning has changed the length-scales. The kernel and noise are learned by default.
#'
#' A new point is conditioned on its nearest training rows and never on other new points, so its
#' prediction does not depend on which other points are predicted with it. The joint covariance is
#' that of these predictions' errors.
#'
#' @inheritParams approx_vfe
#' @param m Integer: the number of inducing points. `NULL` is none, or the number in `inducing`.
#' @param neighbours Integer: how many earlier rows each row is conditioned on.
#' @param predict_neighbours Integer: how many rows a new point is conditioned on. `NULL` is three
#'   times `neighbours`.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @references Vecchia, A. V. (1988) Estimation and model identification for continuous spatial
#'   processes. *Journal of the Royal Statistical Society B*, 50, 297-312.
#'
#'   Guinness, J. (2018) Permutation and grouping methods for sharpening Gaussian process
#'   approximations. *Technometrics*, 60, 415-429.
#'
#'   Gyger, T., Furrer, R. and Sigrist, F. (2025) Vecchia-inducing-points full-scale approximations
#'   for Gaussian processes. arXiv:2507.05064.
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes, approx_vecchia(neighbours = 15))
#' predict(fit, data.frame(lat = -20, long = 181), interval = "prediction")
#' @family approximations
#' @export
approx_vecchia <- function(m = NULL, inducing = "kmeans", neighbours = 30L,
                           predict_neighbours = NULL) {
  neighbours <- check_count(neighbours)
  predict_neighbours <- predict_neighbours %||% min(3 * neighbours, .Machine$integer.max)
  new_inducing_approx(
    "vecchia", "Vecchia", "neighbours", "neighbours", m %||% if (is_string(inducing)) 0L, inducing,
    neighbours = neighbours, predict_neighbours = check_count(predict_neighbours),
    fewest = 0L, on_workers = FALSE, adds_up = FALSE, merges = TRUE,
    remedy = "Raise `predict_neighbours`, `neighbours` or `m`."
  )
}

#' @export
pseudo_approx.approx_vecchia <- function(approx, model, refuse) {
  if (inducing_count(approx, row_count(model)) > 0L) {
    refuse("Vecchia with inducing points", "`approx_vecchia()` without them, or `approx_pic()`")
  }
  structure(approx, class = c("approx_latent", class(approx)))
}

#' @export
check_cost.approx_vecchia <- function(approx, model, control) {
  NextMethod()
  n <- row_count(model)
  m <- inducing_count(approx, n)
  check_neighbour_memory(n, m, min(approx$neighbours, n), length(model$spec$learn) > 0L, control)
  check_neighbour_memory(0, m, min(approx$predict_neighbours, n), FALSE, control)
}

check_neighbour_memory <- function(n, m, neighbours, gradient, control) {
  per_row <- neighbours / 2 + m + if (gradient && m > 0) 2 * m + 3 * neighbours else 0
  what <- paste("Vecchia's approximation with these sizes on", format_count(n), "rows")
  remedy <- "fewer `neighbours`, a smaller `m`, or `approx_vfe()`"
  check_memory(n * per_row + 8 * neighbours^2, what, remedy, control)
}

#' @export
place_points.approx_vecchia <- function(approx, model, control) {
  model <- NextMethod()
  placing(model, ordering = sample.int(row_count(model)))
}

#' @export
place_residual.approx_vecchia <- function(approx, model, control) {
  model <- placing(model, metric = kernel_metric(model$spec))
  with_neighbours(model, approx$neighbours, model$placement$ordering, control$threads)
}

#' Give each of a model's rows up to `count` neighbours among those before it in an `ordering`
#' @noRd
with_neighbours <- function(model, count, ordering, threads) {
  count <- min(count, row_count(model) - 1L)
  found <- earlier_neighbours(model$rows$x, model$placement$metric, count, ordering, threads)
  placing(model, neighbours = found, elimination = NULL)
}

# Rows keep their neighbours, so that the sample sees the same short distances as all the data.
#' @export
sample_model.approx_vecchia <- function(approx, model, size) {
  rows <- sort(random_rows(row_count(model), size))
  neighbours <- model$placement$neighbours[, rows, drop = FALSE]
  rows <- union(rows, neighbours[neighbours > 0L])
  neighbours[] <- match(neighbours, rows, nomatch = 0L)
  model <- placing(model_sample(model, rows), neighbours = neighbours)
  model$rows$size <- size
  model
}

# For each point, `skip` may name a training row to exclude from its neighbours.
#' @export
predict_approx.approx_vecchia <- function(approx, fit, x, h, want, anchor = x, ..., skip = NULL) {
  check_dots_empty(...)
  by_neighbours(approx, fit, x, h, want, anchor, skip, function(model, x, h, nearest) {
    # The core whitens every training row that it is given, so give it only those in use.
    if (point_count(model) > 0L && length(nearest) < row_count(model)) {
      used <- unique(nearest[nearest > 0L])
      nearest[] <- match(nearest, used, nomatch = 0L)
      model <- model_rows(model, used)
    }
    engine_predict(fit, model, x, h, nearest, want)
  })
}

#' Predict in chunks, each point from its nearest rows
#' @param predict Function of the model, and of a chunk's `x`, `h` and `nearest` rows.
#' @noRd
by_neighbours <- function(approx, fit, x, h, want, anchor, skip, predict) {
  model <- training_model(fit)
  count <- prediction_neighbours(approx, model)
  size <- if (want == "covariance") nrow(x) else 2e7 %/% count
  chunks <- lapply(row_chunks(nrow(x), size), function(rows) {
    nearest <- nearest_training(model, take_rows(anchor, rows), count, threads_of(fit), skip[rows])
    predict(model, take_rows(x, rows), take_rows(h, rows), nearest)
  })
  sapply(unique(c("mean", want)), join_field, parts = chunks, simplify = FALSE)
}

nearest_training <- function(model, ...) nearest_rows(model$rows$x, model$placement$metric, ...)

prediction_neighbours <- function(approx, model) {
  count <- approx$predict_neighbours
  check_whole(approx = is_number(count) && count >= 1)
  as.integer(min(count, row_count(model)))
}

#' @export
leave_out_approx.approx_vecchia <- function(approx, fit) {
  model <- training_model(fit)
  n <- row_count(model)
  count <- prediction_neighbours(approx, model)
  check_neighbour_memory(n, 2 * point_count(model), count, FALSE, fit$control)
  nearest <- nearest_training(model, model$rows$x, count, threads_of(fit), seq_len(n))
  engine_leave_out(model, fit$posterior, threads_of(fit), nearest)
}

#' @export
probe_approx.approx_vecchia <- function(approx, fit) {
  rows <- spaced_rows(ncol(fit$model$placement$neighbours), 100L)
  probe_rows(fit, rows, skip = rows)
}

# The new rows come last in the order, so the others keep their neighbours.
#' @export
extend_placement.approx_vecchia <- function(approx, fit, added) {
  model <- observed_model(fit)
  n <- row_count(model)
  count <- min(approx$neighbours, n - 1L)
  check_neighbour_memory(n, point_count(model), count, FALSE, fit$control)
  old <- model$placement$neighbours
  model <- with_neighbours(model, count, seq_len(n), threads_of(fit))
  padding <- matrix(0L, count - nrow(old), ncol(old))
  model$placement$neighbours[, seq_len(ncol(old))] <- rbind(old, padding)
  model
}
