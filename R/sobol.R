#' Which inputs matter: Sobol indices
#'
#' Splits the variance of a fitted function among its inputs (predictors), when the inputs vary
#' independently. An input's `first` index is the share of the variance that it explains alone. Its
#' `total` index adds all its interactions, so an input with a small total can be held fixed.
#'
#' The indices are computed for 400 functions drawn from the posterior. The estimates are the
#' medians over these draws, and the intervals show how far the estimates could change with more
#' data. For an exact fit to a normal response of up to 300 rows, the hyperparameters are drawn too.
#' Under a [family][families], the indices are those of the expected response.
#'
#' @inheritParams gp_propose
#' @param inputs Data frame: a sample of the inputs, to use in place of uniform distributions
#'   between the bounds. Its columns are resampled separately, so there is a warning if they are
#'   strongly correlated.
#' @param level Number: the intervals' probability.
#' @param x,object A result of `gp_sobol()`.
#' @param ... For a plot, `main`, `xlab`, `ylab` and `col`.
#' @return A data frame of class `gp_sobol`, with a row for each `input`. The `first` index has the
#'   interval `first_lwr` to `first_upr`, and the `total` index has `total_lwr` to `total_upr`.
#' @references Oakley, J. E. and O'Hagan, A. (2004) Probabilistic sensitivity analysis of complex
#'   models: a Bayesian approach. *Journal of the Royal Statistical Society B*.
#'
#'   Saltelli, A. and others (2010) Variance based sensitivity analysis of model output. *Computer
#'   Physics Communications*.
#' @examples
#' set.seed(1)
#' runs <- data.frame(a = runif(40), b = runif(40), c = runif(40))
#' runs$y <- sin(4 * runs$a) + 3 * (runs$a - 0.5) * runs$b
#' \donttest{
#' indices <- gp_sobol(sparse_gp(y ~ ., runs, noise_sd = 0))
#' indices
#' plot(indices)
#' }
#' @export
gp_sobol <- function(fit, lower = NULL, upper = NULL, inputs = NULL, level = 0.95, integers = NULL,
                     levels = NULL) {
  fit <- check_emulator(fit, "function to study.")
  if (has_classes(likelihood_of(fit))) abort("unsupported", "Classes have no Sobol indices.")
  level <- check_probability(level)
  draw_inputs <- if (is.null(inputs)) {
    space <- space_of(fit, lower, upper, integers, levels)
    function(n) from_cube(space, latin_cube(n, length(space)))
  } else {
    if (!is.null(c(lower, upper, integers, levels))) {
      abort("argument", "Give either `inputs` or bounds, and not both.")
    }
    input_resampler(fit, inputs)
  }
  pair <- function(n) list(draw_inputs(n), draw_inputs(n))
  many <- pair(sobol_rows[["mean"]])
  few <- pair(round(sobol_rows[["draws"]] / max(ncol(many[[1L]]) / 3, 1)^0.75))
  found <- with_factor_cache(drawn_indices(fit, many, few))
  quantiles <- c(0.5, (1 - level) / 2, (1 + level) / 2)
  columns <- t(vapply(found, function(draws) {
    clamp(apply(draws, 2L, stats::quantile, quantiles), 0, 1)
  }, numeric(6L)))
  colnames(columns) <- paste0(rep(c("first", "total"), each = 3L), c("", "_lwr", "_upr"))
  table <- data.frame(input = names(many[[1L]]), columns)
  structure(table, class = c("gp_sobol", "data.frame"))
}

# The mean is cheap, and joint draws cost the cube of their rows, for each input.
sobol_rows <- c(mean = 20000L, draws = 300L)

input_resampler <- function(fit, inputs) {
  table <- new_columns(fit$blueprint, inputs, names(fit$blueprint$terms)[-1L], "inputs")
  rows <- which(encode_new(fit$blueprint, inputs)$complete)
  if (length(table$variables) == 0L) abort("unsupported", "This fit has no inputs.")
  if (length(rows) < 2L) abort("data", "`inputs` needs at least two complete rows.")
  warn_dependent(lapply(table$variables, take_rows, rows))
  function(n) {
    as_frame(n = n, lapply(table$variables, function(column) {
      take_rows(column, rows[ceiling(latin_cube(n, 1L) * length(rows))])
    }))
  }
}

warn_dependent <- function(columns) {
  varies <- function(column) is.numeric(column) && NCOL(column) == 1L && length(unique(column)) > 1L
  numbers <- do.call(cbind, Filter(varies, columns))
  if (NCOL(numbers) > 1L) {
    sizes <- abs(stats::cor(numbers, method = "spearman", use = "pairwise"))
    sizes[!upper.tri(sizes)] <- 0
    if (max(sizes, na.rm = TRUE) > max(0.5, 3 / sqrt(nrow(numbers)))) {
      pair <- colnames(numbers)[arrayInd(which.max(sizes), dim(sizes))]
      warn(
        "overlap", enumerate(pair), " are strongly correlated, but the indices are for inputs ",
        "that vary independently. They rest on predictions at combinations that may never occur."
      )
    }
  }
}

#' Draws of each input's two indices
#'
#' The posterior mean is a control variate. Its sums come from `many` rows, and each draw's
#' difference from those sums is estimated on `few` rows. That cancels most of the Monte Carlo error
#' of so small a sample.
#' @param many,few Lists of two independent tables of inputs.
#' @return A list with a matrix for each input, of a row for each draw.
#' @noRd
drawn_indices <- function(fit, many, few, count = 400L) {
  likelihood <- likelihood_of(fit)
  response <- function(latent) array(mean_given(likelihood, c(latent)), dim(latent))
  mixed <- function(tables, k) replace(tables[[1L]], k, tables[[2L]][k])
  mean_at <- function(table) response(cbind(predict_latent(fit, table, "mean")$mean))
  ends <- lapply(many, mean_at)
  if (!isTRUE(stats::sd(unlist(ends)) > 1e-10 * max(abs(unlist(ends))))) {
    abort("data", "The fitted function does not vary over these inputs, so it has no indices.")
  }
  fits <- plausible_fits(fit)
  lapply(seq_along(many[[1L]]), function(k) {
    parts <- sobol_parts(ends[[1L]], ends[[2L]], mean_at(mixed(many, k)))
    rows <- do.call(join_encoded, lapply(c(few, list(mixed(few, k))), function(table) {
      encode_new(fit$blueprint, table)
    }))
    draws <- lapply(fits, function(one) {
      found <- predict_encoded(one, rows, "covariance")
      root <- factor_with_jitter(found$covariance, 1e-9 * max(found$variance), threads_of(fit))
      normals <- matrix(stats::rnorm(nrow(root) * (count %/% length(fits))), nrow(root))
      found$mean + multiply(root, normals, threads_of(fit))
    })
    values <- response(do.call(cbind, c(list(predict_encoded(fit, rows, "mean")$mean), draws)))
    thirds <- lapply(row_chunks(nrow(values), nrow(few[[1L]])), take_rows, column = values)
    sums <- vapply(do.call(sobol_parts, thirds), colMeans, numeric(count + 1L))
    large <- do.call(cbind, parts)
    root <- covariance_root(stats::cov(large) / nrow(large), 1L) # of the large sample's own error
    sums <- sweep(sums[-1L, ], 2L, colMeans(large) - sums[1L, ], "+") +
      t(root %*% matrix(stats::rnorm(ncol(root) * count), ncol(root), count))
    sums[, 1:2] / pmax(sums[, 3L], 1e-300)
  })
}

#' Each row's contribution to the `first` and `total` indices' variances, and to the `whole`
#' @param first,second,mixed Matrices with a column for each function: its values at two samples,
#'   and at the first with one input from the second.
#' @noRd
sobol_parts <- function(first, second, mixed) {
  centred <- sweep(second, 2L, (colMeans(first) + colMeans(second)) / 2)
  list(
    first = centred * (mixed - first), total = (mixed - first)^2 / 2, whole = (first - second)^2 / 2
  )
}
