# Joint draws of the errors of one latent function's predictions. Most of an error comes from the
# weights of the features and from the groups' effects, which src/groups/draws.h draws exactly at
# any number of rows. What is left comes from its covariance.

#' Prepare such draws
#' @param rows List of `x` and `h`, for complete rows.
#' @return A function of `nsim`, which gives a matrix with a column for each draw.
#' @noRd
error_sampler <- function(fit, rows) {
  rows <- rows[c("x", "h")]
  placement <- fit$model$placement
  if (has_chain(fit$model)) {
    return(chain_sampler(fit, rows))
  }
  blocked <- placement$scheme == "blocks"
  whole <- blocked && !has_sparse_effects(fit$model) &&
    (is_dense(fit$model) || !holds_rows(fit) || isTRUE(placement$block_count == 1L))
  if (whole || placement$scheme == "neighbours" || inherits(fit$approx, "approx_gplasso")) {
    return(whole_sampler(fit, rows))
  }
  model <- if (blocked) training_model(fit) else model_of(fit)
  points <- list(x = rows$x, levels = integer(), blocks = integer(nrow(rows$x)))
  if (has_sparse_effects(model)) {
    points <- grouped_points(model, rows$x)
  } else if (blocked) {
    points$blocks <- find_blocks(source_of(fit), fit, rows$x)
  }
  function(nsim) {
    core <- core_model(model)
    found <- with_factor_cache(call_core(core_draw_errors(
      core, fit$posterior, if (has_sparse_effects(model)) group_factor(core, fit), points,
      trend_columns(fit$trend, rows$h), nsim, most_dense_points, threads_of(fit)
    )))
    model$spec$kernel <- core$kernel # which lacks any sparse effects
    with_residuals(found, fit, model, points)
  }
}

chain_sampler <- function(fit, rows) {
  model <- training_model(fit)
  core <- core_model(model)
  model$spec$kernel <- core$kernel
  h <- trend_columns(fit$trend, rows$h)
  function(nsim) {
    found <- call_core(core_draw_chain(core, fit$posterior, rows$x, h, nsim, threads_of(fit)))
    with_residuals(found, fit, model, list(x = rows$x, blocks = integer(nrow(h))))
  }
}

most_dense_points <- 1024L
most_sequential_levels <- 32L

#' As `error_sampler()`, from the covariance of the whole errors
#'
#' Rows with the same inputs differ only in their trend. So if the rows repeat, just the first of
#' each is drawn, together with a step in each of the trend's columns.
#' @noRd
whole_sampler <- function(fit, rows) {
  fits <- function(count) fits_memory(3 * as.double(count)^2, fit$control)
  sampler <- function(rows) {
    covariance_sampler(fit, rows$x, if (fits(nrow(rows$x))) Inf else 256L, function(points) {
      predict_encoded(fit, take_data(rows, points), "covariance")$covariance
    })
  }
  same <- if (nrow(rows$x) > most_dense_points) find_repeats(rows$x)
  p <- ncol(rows$h)
  if (is.null(same) || !fits(max(same) + p) || inherits(fit$approx, "approx_latent")) {
    return(sampler(rows))
  }
  first <- which(!duplicated(same))
  draw <- sampler(with_trend_steps(fit, take_data(rows, first)))
  steps <- (rows$h - take_rows(rows$h, first[same])) %*% fit$trend$map
  function(nsim) {
    found <- draw(nsim)
    slopes <- found[length(first) + seq_len(p), , drop = FALSE] - rep(found[1L, ], each = p)
    found[same, , drop = FALSE] + steps %*% slopes
  }
}

#' Add to some drawn errors the residuals that the core has left
#' @param found List from `core_draw_errors()`.
#' @noRd
with_residuals <- function(found, fit, model, points) {
  errors <- found$errors
  scheme <- model$placement$scheme
  left <- which(found$left > 0 & scheme != "none")
  if (scheme == "diagonal") {
    return(errors + sqrt(found$left) * stats::rnorm(length(errors)))
  }
  fit$posterior$root[] <- 0
  fit$model$spec$kernel <- model$spec$kernel
  for (own in split(left, points$blocks[left])) {
    # A residual that small would not show beside the rest of the errors.
    if (sum(found$left[own]) < 1e-4 * sum(errors[own, ]^2) / ncol(errors)) next
    block <- points$blocks[[own[[1L]]]]
    given <- placing(model_of(fit), residual = "blocks", scheme = "full")
    if (block > 0L) given <- placing(some_blocks(model, block), residual = "blocks")
    same <- find_repeats(take_rows(points$x, own)) %||% seq_along(own)
    x <- take_rows(points$x, own[!duplicated(same)])
    # Residuals are correlated only over short distances, so small steps serve.
    size <- if (nrow(x) > most_dense_points) 96L else Inf
    draw <- covariance_sampler(fit, x, size, function(some) {
      h <- matrix(0, length(some), length(fit$trend$centre))
      engine_predict(fit, given, take_rows(x, some), h, rep(1L, nrow(h)), "covariance")$covariance
    })
    errors[own, ] <- errors[own, ] + draw(ncol(errors))[same, ]
  }
  errors
}

#' Prepare draws of a centred normal value at each of some points
#' @param size Number: how many points to draw at once, or `Inf` for all.
#' @param covariance Function of some of the points' numbers.
#' @noRd
covariance_sampler <- function(fit, x, size, covariance) {
  if (is.finite(size)) {
    # A block's few neighbours cannot carry the correlation within many small groups as well.
    metric <- kernel_metric(spec_of(fit))
    levels <- lapply(which(metric$categorical & metric$scale > 0), function(k) unique(x[, k]))
    if (has_sparse_effects(fit$model) || all(lengths(levels) <= most_sequential_levels)) {
      return(sequential_sampler(fit, x, size, covariance))
    }
    what <- paste("Drawing at", format_count(nrow(x)), "rows in so many groups")
    check_memory(3 * as.double(nrow(x))^2, what, "fewer rows or groups", fit$control)
  }
  root <- covariance_root(covariance(seq_len(nrow(x))), threads_of(fit))
  function(nsim) {
    multiply(root, matrix(stats::rnorm(ncol(root) * nsim), ncol(root), nsim), threads_of(fit))
  }
}

#' A matrix whose product with its transpose is the covariance, which may be singular
#' @noRd
covariance_root <- function(covariance, threads) {
  root <- call_core(core_cholesky(covariance, threads))
  if (!is.null(root) && all(diag(root)^2 > 1e-9 * diag(covariance))) {
    return(root)
  }
  # A tiny pivot magnifies rounding error. Pivoting stops at the numerical rank instead.
  factor <- suppressWarnings(chol(covariance, pivot = TRUE, tol = 1e-12 * max(diag(covariance))))
  t(factor[seq_len(attr(factor, "rank")), order(attr(factor, "pivot")), drop = FALSE])
}
