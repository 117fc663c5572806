# The posterior as a linear model: the latent function is its mean plus Cov(x, anchors) R z, where R
# whitens the anchors' covariance and the coefficients z are standard normal.

# The most anchors of each kind in `anchor_candidates()`.
most_anchors <- c(trend = Inf, training = 150, shuffled = 50)

# marginaleffects predicts the same few tables once for each coefficient.
linear_views <- new.env(parent = emptyenv())

#' The cached linear form of a fit. Only the latest fit is cached.
#' @return An environment with the `anchors`, their `whitener`, the `share` of the training rows'
#'   variance that they explain, and the `tables` seen.
#' @noRd
linear_view <- function(fit) {
  key <- fit[c("posterior", "model", "log_lik", "n")]
  if (!identical(key, linear_views$key)) {
    candidates <- anchor_candidates(check_one_latent(fit, "function."))
    rows <- lapply(c(x = "x", h = "h"), join_field, parts = unname(candidates))
    kinds <- rep(names(candidates), vapply(candidates, function(rows) nrow(rows$x), 0L))
    covariance <- predict_encoded(fit, rows, "covariance")$covariance
    training <- kinds == "training"
    least <- 1e-8 * max(diag(covariance)[training])
    factor <- covariance[0L, , drop = FALSE]
    chosen <- integer()
    for (kind in names(candidates)) {
      own <- which(kinds == kind)
      rest <- covariance[own, , drop = FALSE] - crossprod(factor[, own, drop = FALSE], factor)
      if (max(diag(rest[, own, drop = FALSE])) <= least) next
      root <- suppressWarnings(chol(rest[, own], pivot = TRUE, tol = least))
      kept <- seq_len(min(attr(root, "rank"), most_anchors[[kind]]))
      pivots <- attr(root, "pivot")[kept]
      added <- backsolve(root, rest[pivots, , drop = FALSE], length(kept), transpose = TRUE)
      factor <- rbind(factor, added)
      chosen <- c(chosen, own[pivots])
    }
    list2env(list(
      key = key, anchors = lapply(rows, take_rows, chosen), tables = list(),
      whitener = backsolve(factor[, chosen, drop = FALSE], diag(length(chosen))),
      share = sum(factor[, training]^2) / sum(diag(covariance)[training])
    ), linear_views)
  }
  linear_views
}

#' Encoded rows from which to choose anchors
#'
#' Comparisons change one variable and hold the rest, which may give rows unlike any in training,
#' such as a subject under another's treatment.
#' @return A list of the `x` and `h` of: rows that differ only in the `trend`'s columns, and so fix
#'   its coefficients; `training` rows; and rows whose variables have been `shuffled` separately.
#' @noRd
anchor_candidates <- function(fit) {
  data <- training_data(fit, sample = TRUE)[c("x", "h")]
  some <- spaced_rows(nrow(data$x), 1000L)
  trend <- lapply(data, take_rows, rep(1L, ncol(data$h) + 1L))
  steps <- if (ncol(data$h) > 0L) backsolve(fit$trend$map, diag(ncol(data$h))) # of a usual size
  trend$h[-1L, ] <- trend$h[-1L, ] + steps
  count <- min(nrow(data$x), 300L)
  variables <- with_seed(1L, lapply(training_variables(fit), function(column) {
    take_rows(column, random_rows(NROW(column), count))
  }))
  # A term may have no value for such rows.
  shuffled <- tryCatch(
    suppressWarnings(encode_new(fit$blueprint, as_frame(variables, count))),
    leangp_error = function(error) NULL
  )
  candidates <- list(trend = trend, training = lapply(data, take_rows, some), shuffled = shuffled)
  Filter(function(rows) NROW(rows$x) > 0L, candidates)
}

#' The latent `mean` and `variance` at encoded `rows`, their `basis` for the coefficients, and
#' any `moves`
#' @noRd
linear_rows <- function(fit, rows) {
  view <- linear_view(fit)
  seen <- Find(function(table) identical(table$rows, rows), view$tables)
  if (is.null(seen)) {
    own <- seq_len(nrow(view$whitener))
    cross <- with_factor_cache(lapply(row_chunks(nrow(rows$x), 500L), function(chunk) {
      joint <- Map(rbind, view$anchors, take_data(rows[c("x", "h")], chunk))
      predict_encoded(fit, joint, "covariance")$covariance[-own, own, drop = FALSE]
    }))
    seen <- c(
      predict_encoded(fit, rows, "variance"),
      list(rows = rows, basis = bind_rows(cross) %*% view$whitener),
      list(moves = encoded_moves(fit, rows))
    )
    view$tables <- c(list(seen), utils::head(view$tables, 3L))
  }
  seen
}
