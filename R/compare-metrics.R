# The user's own scores of a study.

check_metrics <- function(metrics, maximise) {
  labels <- names(metrics) %||% character(length(metrics))
  taken <- c(
    "", names(blank_row()), list_names, "approx", "method", "split", "data", "split_id", "entry_id",
    "n_train", "n_test", "n_pool", "row", "difference", "se", "lower", "upper", "p_value", "paired",
    "rows", "mean_rank"
  )
  functions <- is.null(metrics) || is.list(metrics) && all(vapply(metrics, is.function, NA))
  if (!functions || anyDuplicated(labels) || any(labels %in% taken)) {
    reject("metrics", "a list of functions, each with a name that no column has", metrics)
  }
  if (!all(maximise %in% labels)) reject("maximise", "names of `metrics`", maximise)
  if (length(metrics) > 0L) lapply(metrics, portable_function)
}

#' Each test row's part in each metric
#' @param places Integer: the places of the `predictions` among the split's test rows.
#' @return `NULL`, or a matrix whose attribute `values` has the metrics themselves.
#' @noRd
metric_scores <- function(study, split, places, predictions) {
  if (is.null(study[["metrics"]])) {
    return(NULL)
  }
  y <- study_response(study, test_table(study, split)[places, , drop = FALSE])
  found <- Map(function(metric, name) {
    value <- metric(y, predictions)
    if (!(is.numeric(value) || is.logical(value)) || !length(value) %in% c(1L, length(places))) {
      abort("argument", "The metric `", name, "` must give one number, or one for each row.")
    }
    parts <- if (length(value) == 1L) jackknife_rows(metric, y, predictions, places) else 0
    list(value = mean(value), rows = as.double(value) + parts)
  }, study$metrics, names(study$metrics))
  scores <- do.call(cbind, lapply(found, `[[`, "rows"))
  structure(scores, values = vapply(found, `[[`, 0, "value"))
}

#' Numbers for the rows, whose mean is zero and has the standard error of a metric of all of them
#'
#' That error is the jackknife's, from leaving out each of 40 groups of rows.
#' @noRd
jackknife_rows <- function(metric, y, predictions, places) {
  group <- match(places %% 40L, unique(places %% 40L))
  count <- max(group)
  left <- vapply(seq_len(count), function(k) {
    own <- group != k
    kept <- if (is.matrix(y)) y[own, , drop = FALSE] else y[own]
    found <- try(suppressWarnings(metric(kept, predictions[own, , drop = FALSE])), silent = TRUE)
    if (is.numeric(found) && length(found) == 1L) as.double(found) else NA_real_
  }, 0)
  parts <- -(count - 1) * left[group] * sqrt(length(group) / count)
  parts - mean(parts)
}
