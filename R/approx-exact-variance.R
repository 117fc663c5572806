# The exact GP's uncertainty from its kept factor. Where the model has `regions`, a matrix of
# centres, variances are estimated as src/solve/kept_factor.h derives.

# A smaller factor is soon made again, and should not displace a large one.
fewest_kept_rows <- 500L

#' @export
predict_approx.approx_exact <- function(approx, fit, x, h, want, anchor = x, ...,
                                        variance = c("auto", "exact")) {
  estimates <- check_choice(variance, c("auto", "exact")) == "auto" && want == "variance"
  model <- if (want != "mean" && nrow(x) > 0L) training_model(fit)
  if (NROW(model$x) < fewest_kept_rows) {
    return(predict_approx.approx_blocks(approx, fit, x, h, want, anchor, ...))
  }
  found <- predict_approx.approx_blocks(approx, fit, x, h, "mean", anchor, ...)
  found[[want]] <- with_factor_cache({
    factor <- kept_factor(model, fit$control)
    if (estimates && !is.null(model$regions)) {
      estimated_variance(fit, model, x, h, factor)
    } else {
      engine_predict(fit, model, x, h, factor, want)[[want]]
    }
  })
  found
}

#' @export
predict_approx.approx_subset <- function(approx, ...) predict_approx.approx_exact(approx, ...)

# A point's region depends on no other point, and so neither does its estimate.
estimated_variance <- function(fit, model, x, h, factor) {
  threads <- fit_threads(fit)
  space <- kernel_space(model)
  homes <- nearest_rows(space$place(model$regions), space$metric, space$place(x), 1L, threads)
  variance <- numeric(nrow(x))
  for (points in split(seq_len(nrow(x)), homes)) {
    region <- region_rows(model, homes[[points[[1L]]]], threads)
    variance[points] <- call_core(core_estimate_variance(
      model, fit$posterior, take_rows(x, points), take_rows(h, points), factor, region, threads
    ))
  }
  unsure <- which(is.na(variance))
  if (length(unsure) > 0L) {
    variance[unsure] <- engine_predict(
      fit, model, take_rows(x, unsure), take_rows(h, unsure), factor, "variance"
    )$variance
  }
  variance
}

# The quarter of the rows nearest to a centre, nearest first.
region_rows <- function(model, region, threads) {
  space <- kernel_space(model)
  centre <- space$place(model$regions[region, , drop = FALSE])
  drop(nearest_rows(space$place(model$x), space$metric, centre, nrow(model$x) %/% 4L, threads))
}

#' Give an exact solution regions, if it is large and they would save time
#' @noRd
with_regions <- function(solution, control) {
  model <- solution$model
  n <- nrow(model$x)
  if (n < 5000L || !fits_memory(n * (1.1 * n + 2000), control)) {
    return(solution)
  }
  space <- kernel_space(model)
  placed <- space$place(model$x)
  centres <- with_seed(1L, kmeans_points(placed, space$metric, 48L, control$threads))
  cells <- drop(nearest_rows(centres, space$metric, placed, 1L, control$threads))
  model$regions <- model$x[!duplicated(cells), , drop = FALSE][order(unique(cells)), , drop = FALSE]
  numbers <- !model$scales$categorical
  model$regions[, numbers] <- rowsum(model$x[, numbers, drop = FALSE], cells) / c(table(cells))
  if (outer_rows_gain(model, control$threads) > 1.3) {
    return(solution)
  }
  solution$model <- model
  solution$choice <- paste(solution$choice, "Standard errors are estimated, to within about 2%.")
  solution
}

#' By what factor the outer half of a region lowers the variance at its inner rows
#'
#' If this is large, the rows beyond matter too, and most estimates would be unsure.
#' @noRd
outer_rows_gain <- function(model, threads) {
  rows <- region_rows(model, 1L, threads)
  left_out <- spaced_rows(length(rows) %/% 4L, 32L)
  known <- model_rows(model, rows[-left_out])
  probes <- model$x[rows[left_out], , drop = FALSE]
  k <- function(a, b = a) call_core(core_kernel_matrix(model$kernel, a, b, threads))
  covariance <- k(known$x)
  diag(covariance) <- diag(covariance) + row_noise(known)
  factor <- call_core(core_cholesky(covariance, threads))
  if (is.null(factor)) {
    return(Inf)
  }
  explained <- forwardsolve(factor, k(known$x, probes))^2
  inner <- diag(k(probes)) - colSums(explained[seq_len(nrow(factor) %/% 2L), ])
  whole <- diag(k(probes)) - colSums(explained)
  stats::median(ifelse(whole > 0, inner / whole, Inf))
}
