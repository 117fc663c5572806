# The exact GP's uncertainty from its kept factor. Where the model has `regions`, a matrix of
# centres, variances are estimated as src/solve/kept_factor.h derives.

#' @export
predict_approx.approx_exact <- function(approx, fit, x, h, want, anchor = x, ...,
                                        variance = c("auto", "exact")) {
  estimates <- check_choice(variance, c("auto", "exact")) == "auto" && want == "variance"
  model <- if (want != "mean" && nrow(x) > 0L) training_model(fit)
  if (NROW(model$rows$x) < fewest_kept_rows) {
    return(predict_approx.approx_blocks(approx, fit, x, h, want, anchor, ...))
  }
  found <- predict_approx.approx_blocks(approx, fit, x, h, "mean", anchor, ...)
  found[[want]] <- with_factor_cache({
    factor <- kept_factor(model, fit$control)
    if (estimates && !is.null(model$placement$regions)) {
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
  threads <- threads_of(fit)
  space <- kernel_space(model$spec)
  centres <- space$place(model$placement$regions)
  homes <- nearest_rows(centres, space$metric, space$place(x), 1L, threads)
  variance <- numeric(nrow(x))
  for (points in split(seq_len(nrow(x)), homes)) {
    region <- region_rows(model, homes[[points[[1L]]]], threads)
    variance[points] <- call_core(core_estimate_variance(
      core_model(model), fit$posterior, take_rows(x, points), take_rows(h, points), factor, region,
      threads
    ))
  }
  unsure <- which(is.na(variance))
  full <- if (length(unsure) > 0L) {
    engine_predict(fit, model, take_rows(x, unsure), take_rows(h, unsure), factor, "variance")
  }
  replace(variance, unsure, full$variance)
}

# The quarter of the rows nearest to a centre, nearest first.
region_rows <- function(model, region, threads) {
  space <- kernel_space(model$spec)
  centre <- space$place(model$placement$regions[region, , drop = FALSE])
  count <- row_count(model) %/% 4L
  drop(nearest_rows(space$place(model$rows$x), space$metric, centre, count, threads))
}

# The fit's own factor is kept, so that its first standard errors need not compute it again.
#' @export
solve_approx.approx_exact <- function(approx, model, control) {
  if (!model$spec$likelihood$conjugate || !is_dense(model) || row_count(model) < fewest_kept_rows) {
    return(NextMethod())
  }
  trim_factor_cache(0)
  solution <- with_factor_cache(solve_model(model, control, last = function(evaluation) {
    kept_factor(evaluation$model, control, evaluation$take_factor())
  }))
  c(solution, list(approx = approx))
}

#' Give a model regions, if it is large and they would save an exact GP time
#' @noRd
with_regions <- function(model, control) {
  x <- model$rows$x
  n <- nrow(x)
  if (n < 5000L || !fits_memory(n * (1.1 * n + 2000), control)) {
    return(model)
  }
  space <- kernel_space(model$spec)
  placed <- space$place(x)
  centres <- with_seed(1L, kmeans_points(placed, space$metric, 48L, control$threads))
  cells <- drop(nearest_rows(centres, space$metric, placed, 1L, control$threads))
  regions <- take_rows(x, match(sort(unique(cells)), cells))
  numbers <- !model$spec$scales$categorical
  regions[, numbers] <- rowsum(x[, numbers, drop = FALSE], cells) / c(table(cells))
  divided <- placing(model, regions = regions)
  if (outer_rows_gain(divided, control$threads) > 1.3) model else divided
}

#' By what factor the outer half of a region lowers the variance at its inner rows
#'
#' If this is large, the rows beyond matter too, and most estimates would be unsure.
#' @noRd
outer_rows_gain <- function(model, threads) {
  rows <- region_rows(model, 1L, threads)
  left_out <- spaced_rows(length(rows) %/% 4L, 32L)
  known <- model_rows(model, rows[-left_out])
  probes <- model$rows$x[rows[left_out], , drop = FALSE]
  k <- function(a, b = a) kernel_between(model$spec$kernel, a, b, threads)
  covariance <- k(known$rows$x)
  diagonal <- seq(1L, length(covariance), by = nrow(covariance) + 1L)
  covariance[diagonal] <- covariance[diagonal] + row_noise(known) # in place, unlike `diag<-`
  factor <- call_core(core_cholesky(covariance, threads))
  if (is.null(factor)) {
    return(Inf)
  }
  explained <- forwardsolve(factor, k(known$rows$x, probes))^2
  inner <- diag(k(probes)) - colSums(explained[seq_len(nrow(factor) %/% 2L), ])
  whole <- diag(k(probes)) - colSums(explained)
  stats::median(ifelse(whole > 0, inner / whole, Inf))
}
