# Joint draws in linear memory: Vecchia's approximation, by blocks, of the posterior itself. A
# sparse sample of the points is drawn first, which carries the long-range correlation, and then
# ever denser ones. Each block is drawn from the fit's own joint covariance, given the nearest
# points before it.

draw_block_size <- 256L

most_given_points <- 384L

#' Prepare joint draws at encoded, complete rows
#' @param rows List of `x`, `h` and `offset`.
#' @return A function of `nsim`, which gives a matrix with a column for each draw.
#' @noRd
sequential_sampler <- function(fit, rows) {
  rows <- only_fields(rows, c("x", "h", "offset"))
  n <- nrow(rows$x)
  threads <- threads_of(fit)
  check_draw_memory(n, 1L, fit$control)
  plan <- with_seed(1L, plan_draws(rows$x, kernel_metric(spec_of(fit)), threads))
  function(nsim) {
    check_draw_memory(n, nsim, fit$control)
    report <- progress_reporter(fit$control$progress)
    errors <- matrix(0, n, nsim)
    means <- numeric(n)
    done <- 0
    with_factor_cache(for (step in plan) {
      points <- c(step$given, step$block)
      latent <- predict_encoded(fit, take_data(rows, points), "covariance")
      means[points] <- latent$mean
      errors[step$block, ] <- draw_given(latent$covariance, take_rows(errors, step$given), threads)
      done <- done + length(step$block)
      report("Drawing: ", format_count(done), " of ", format_count(n), " rows")
    })
    errors + means
  }
}

check_draw_memory <- function(n, nsim, control) {
  points <- min(n, 2 * draw_block_size + most_given_points)
  what <- paste("Drawing", format_count(nsim), "times at", format_count(n), "rows")
  check_memory(n * (4 * nsim + 20) + 3 * points^2, what, "a smaller `nsim`, or fewer rows", control)
}

#' The order of drawing
#' @return A list of steps, each with the numbers of its `block` of points and of those `given`.
#' @noRd
plan_draws <- function(x, metric, threads) {
  n <- nrow(x)
  density <- pmax(ceiling(log2(sample.int(n) / (2 * draw_block_size)) / 3), 0)
  blocks <- lapply(split(seq_len(n), density), function(points) {
    points <- points[sample.int(length(points))]
    if (length(points) <= 2 * draw_block_size) {
      return(list(points))
    }
    split(
      points, make_blocks(take_rows(x, points), metric, draw_block_size, "kmeans", threads)$labels
    )
  })
  blocks <- unname(unlist(blocks, recursive = FALSE))
  if (n == 0L) {
    return(list())
  }
  earlier <- earlier_neighbours(x, metric, min(30L, n - 1L), unlist(blocks), threads)
  lapply(blocks, function(block) {
    nearest_first <- setdiff(as.vector(t(earlier[, block, drop = FALSE])), c(0L, block))
    list(block = block, given = utils::head(nearest_first, most_given_points))
  })
}

#' Draw the last points of a centred normal vector, given the first
#'
#' The first points were drawn from only an approximation to this covariance, and conditioning a
#' smooth function on them would magnify the difference. So they are treated as observed with a
#' little noise, which keeps the other points' variances correct.
#'
#' @param given Matrix with a row for each of the first points and a column for each draw.
#' @noRd
draw_given <- function(covariance, given, threads) {
  normals <- function(rows) matrix(stats::rnorm(rows * ncol(given)), rows, ncol(given))
  seen <- seq_len(nrow(covariance)) <= nrow(given)
  blur <- ifelse(seen, 1e-3 * diag(covariance), 0)
  factor <- factor_with_jitter(covariance, blur, threads)
  white <- given + sqrt(blur[seen]) * normals(nrow(given))
  if (any(seen)) white <- forwardsolve(factor, white, nrow(given))
  white <- rbind(white, normals(sum(!seen)))
  multiply(factor[!seen, , drop = FALSE], white, threads)
}

factor_with_jitter <- function(covariance, blur, threads) {
  variances <- diag(covariance)
  for (jitter in 10^(-12:0) * max(variances, 1e-280)) {
    diag(covariance) <- variances + blur + jitter
    factor <- call_core(core_cholesky(covariance, threads))
    if (!is.null(factor)) {
      return(factor)
    }
  }
  abort("singular", "Rounding error swamps the joint covariance. Try a larger `noise_sd`.")
}
