# One latent function's posterior as a linear model: its mean plus Cov(x, anchors) R z, where R
# whitens the anchors' covariance and the coefficients z are standard normal.

# The most anchors of each kind in `anchor_candidates()`.
most_anchors <- c(trend = Inf, population = 100, training = 150, shuffled = 50)

#' The linear form of one latent function, without its moves
#' @return A list of the `anchors`, their `whitener`, and the `shares` of the variance that they
#'   explain in each kind of candidate.
#' @noRd
linear_view <- function(fit) {
  candidates <- anchor_candidates(fit)
  rows <- lapply(c(x = "x", h = "h"), join_field, parts = unname(candidates))
  kinds <- rep(names(candidates), vapply(candidates, function(rows) nrow(rows$x), 0L))
  covariance <- predict_encoded(fit, rows, "covariance")$covariance
  least <- 1e-10 * max(diag(covariance)[kinds == "training"])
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
  triangle <- factor[, chosen, drop = FALSE]
  list(
    anchors = lapply(rows, take_rows, chosen),
    whitener = if (length(chosen) > 0L) backsolve(triangle, diag(length(chosen))) else triangle,
    shares = (rowsum(colSums(factor^2), kinds) / rowsum(diag(covariance), kinds))[, 1L]
  )
}

#' Encoded rows from which to choose anchors
#'
#' Comparisons change one variable and hold the rest, which may give rows unlike any in training,
#' such as a subject under another's treatment.
#' @return A list of the `x` and `h` of: rows that differ only in the `trend`'s columns, and so fix
#'   its coefficients; `training` rows, and if those have groups the same for the `population`; and
#'   rows whose variables have been `shuffled` separately.
#' @noRd
anchor_candidates <- function(fit) {
  data <- training_data(fit, sample = TRUE)[c("x", "h")]
  data <- take_data(data, spaced_rows(nrow(data$x), 600L))
  training <- revise(data, x = without_levels(fit$blueprint, data$x))
  columns <- unlist(lapply(fitted_groups(fit), `[[`, "groups"))
  population <- without_levels(without_groups(fit, columns)$blueprint, data$x)
  count <- min(fit$n, 300L)
  variables <- with_seed(1L, lapply(training_variables(fit), function(column) {
    take_rows(column, random_rows(NROW(column), min(count, NROW(column))))
  }))
  # A term may have no value for such rows.
  shuffled <- tryCatch(
    suppressWarnings(encode_new(fit$blueprint, as_frame(variables, count))),
    leangp_error = function(error) NULL
  )
  candidates <- list(
    trend = with_trend_steps(fit, take_data(revise(data, x = population), 1L)),
    population = if (!identical(population, training$x)) revise(data, x = population),
    training = training, shuffled = shuffled
  )
  Filter(function(rows) NROW(rows$x) > 0L, candidates)
}

#' A source's errors at its rows, as a matrix that multiplies its view's coefficients
#' @param source One of `latent_sources()`.
#' @noRd
linear_basis <- function(source, view) {
  rows <- source$rows
  own <- seq_len(nrow(view$whitener))
  if (length(own) == 0L || nrow(rows$x) == 0L) {
    return(matrix(0, length(rows$complete), length(own)))
  }
  cross <- with_factor_cache(lapply(row_chunks(nrow(rows$x), 500L), function(chunk) {
    joint <- Map(rbind, view$anchors, take_data(rows[c("x", "h")], chunk))
    predict_encoded(source$fit, joint, "covariance")$covariance[-own, own, drop = FALSE]
  }))
  fill_rows(bind_rows(cross) %*% view$whitener, rows$complete)
}
