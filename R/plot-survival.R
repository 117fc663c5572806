#' The probability that the response exceeds each value, averaged over some of the training rows
#'
#' There is a curve for each level of one variable, or for its 10th, 50th and 90th percentiles.
#' @noRd
survival_figure <- function(fit, variables, xlim) {
  if (is_classifier(likelihood_of(fit))) abort("unsupported", "Classes have no survival curve.")
  rows <- take_rows(training_variables(fit), shown_copies(fit))
  y <- unmarked(training_data(fit, sample = TRUE)$y)
  limits <- xlim %||% c(min(y, if (likelihood_of(fit)$link != "identity") 0), max(y))
  times <- seq(limits[[1L]], limits[[2L]], length.out = 61L)
  others <- rows[spaced_rows(nrow(rows), if (ncol(rows) > 1L) 50L else 1L), , drop = FALSE]
  curve <- function(table, label, colour) {
    chances <- predict(fit, with_side_variables(fit, table), type = "survival", times = times)
    chances <- unname(colMeans(chances, na.rm = TRUE))
    new_layer("line", times, chances, label = label, colour = colour)
  }
  panel <- function(layers, title = NULL) {
    found <- new_panel(fit$blueprint$response, "Probability of a greater value", layers, title)
    c(found, list(ylim = c(0, 1.1))) # with room for the legend
  }
  if (ncol(rows) == 0L) {
    return(list(panel(list(curve(data.frame(row = 1L), NULL, series_colours(1L))))))
  }
  name <- survival_variable(fit, rows, variables)
  values <- curve_values(rows[[name]], name %in% smooth_variables(fit$blueprint))
  labels <- paste(name, "=", format(values, digits = 3L, trim = TRUE, justify = "none"))
  list(panel(with_factor_cache(Map(function(k, colour) {
    curve(replace(others, name, list(values[rep(k, nrow(others))])), labels[[k]], colour)
  }, seq_along(values), series_colours(length(values))))))
}

survival_variable <- function(fit, rows, variables) {
  if (length(variables) > 1L) reject("variables", "one variable, for survival curves", variables)
  usable <- chosen_variables(fit, rows, variables)
  c(if (length(usable) > 1L) intersect(names(gp_importance(fit)), usable), usable)[[1L]]
}

curve_values <- function(column, smooth) {
  seen <- sort(column)
  if (smooth && length(unique(seen)) > 4L) seen <- seen[ceiling(c(0.1, 0.5, 0.9) * length(seen))]
  utils::head(unique(seen), 7L)
}
