# Joint draws in linear memory: Vecchia's approximation, by blocks, of any covariance. A
# sparse sample of the points is drawn first, which carries the long-range correlation, and then
# ever denser ones. Each block is drawn from that covariance, given the nearest
# points before it.

#' As `covariance_sampler()`
#' @noRd
sequential_sampler <- function(fit, x, size, covariance) {
  threads <- threads_of(fit)
  plan <- with_seed(1L, plan_draws(x, kernel_metric(spec_of(fit)), size, threads))
  function(nsim) {
    report <- progress_reporter(fit$control$progress)
    errors <- matrix(0, nrow(x), nsim)
    done <- 0
    with_factor_cache(for (step in plan) {
      joint <- covariance(c(step$given, step$block))
      errors[step$block, ] <- draw_given(joint, take_rows(errors, step$given), threads)
      done <- done + length(step$block)
      report("Drawing: ", format_count(done), " of ", format_count(nrow(x)), " rows")
    })
    errors
  }
}

#' The order of drawing
#' @return A list of steps, each with the numbers of its `block` of points and of those `given`.
#' @noRd
plan_draws <- function(x, metric, size, threads) {
  n <- nrow(x)
  density <- pmax(ceiling(log2(sample.int(n) / (2 * size)) / 3), 0)
  blocks <- lapply(split(seq_len(n), density), function(points) {
    points <- points[sample.int(length(points))]
    if (length(points) <= 2 * size) {
      return(list(points))
    }
    split(points, make_blocks(take_rows(x, points), metric, size, "kmeans", threads)$labels)
  })
  blocks <- unname(unlist(blocks, recursive = FALSE))
  if (n == 0L) {
    return(list())
  }
  earlier <- earlier_neighbours(x, metric, min(size %/% 8L, n - 1L), unlist(blocks), threads)
  lapply(blocks, function(block) {
    nearest_first <- setdiff(as.vector(t(earlier[, block, drop = FALSE])), c(0L, block))
    list(block = block, given = utils::head(nearest_first, size))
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
  diagonal <- seq(1L, length(covariance), by = nrow(covariance) + 1L)
  variances <- covariance[diagonal]
  for (jitter in 10^(-12:0) * max(variances, 1e-280)) {
    covariance[diagonal] <- variances + blur + jitter
    factor <- call_core(core_cholesky(covariance, threads))
    if (!is.null(factor)) {
      return(factor)
    }
  }
  abort("singular", "Rounding error swamps the joint covariance. Try a larger `noise_sd`.")
}
