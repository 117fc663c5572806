#' A sentence that suggests `dispersion` if the residuals clearly call for it, or `NULL`
#'
#' It compares the sizes of residuals in fifths of each input's range, by their ranks, so that a few
#' outliers do not count.
#' @noRd
dispersion_advice <- function(fit) {
  if (!conventions(likelihood_of(fit))$constant_normal || fit$n < 50L || fit$scales$flat) {
    return(NULL)
  }
  data <- training_data(fit, sample = TRUE)
  rows <- spaced_rows(length(data$y), 1000L)
  data <- take_data(data, rows)
  sizes <- abs(data$y - predict_encoded(fit, data, "mean")$mean) * sqrt(data$weights %||% 1)
  ratios <- vapply(seq_along(fit$blueprint$inputs), function(k) {
    column <- data$x[, k]
    groups <- if (fit$scales$categorical[[k]]) column else ceiling(5 * rank(column) / length(rows))
    kept <- groups %in% which(tabulate(groups) >= 10L)
    medians <- tapply(sizes[kept], groups[kept], stats::median)
    clear <- length(medians) > 1L &&
      isTRUE(stats::kruskal.test(sizes[kept], groups[kept])$p.value < 1e-4 / ncol(data$x))
    if (clear) max(medians) / min(medians) else 1
  }, 0)
  if (sigma(fit) > 1e-3 * fit$scales$noise && isTRUE(max(ratios, 1) > 2.5)) {
    name <- fit$blueprint$inputs[[which.max(ratios)]]
    paste0(
      "The residuals' size changes with `", name, "`, so prediction intervals are too wide in ",
      "some places and too narrow in others. Try `dispersion = ~ ", name, "`."
    )
  }
}
