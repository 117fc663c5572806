#' Each class's probability along each variable, averaged over some of the rows
#' @noRd
classes_figure <- function(fit, rows, variables, view) {
  if (view$residuals || identical(view$scale, "link")) {
    abort("unsupported", "Classes are drawn as probabilities, with no link scale or residuals.")
  }
  view$scale <- "response"
  share_y(with_factor_cache(lapply(variables, function(name) {
    axis <- variable_axis(fit, rows, name, 41L, if (length(variables) == 1L) view$xlim)
    curves <- averaged_curves(fit, rows, axis, view)
    layers <- level_layers(curves, axis, view, likelihood_of(fit)$levels)
    new_panel(name, average_label(fit, view), layers, ticks = axis$ticks)
  })))
}

#' Observed means against leave-one-out predictions, in bins of similar predictions
#' @noRd
calibration_figure <- function(fit) {
  if (is_censored(fit$blueprint)) {
    abort("unsupported", "Censored responses have no observed mean. Try `type = \"survival\"`.")
  }
  likelihood <- likelihood_of(fit)
  data <- training_data(fit)
  latent <- leave_out_latent(fit)
  expected <- expected_response(likelihood, latent)$mean
  seen <- if (has_classes(likelihood)) col(expected) == data$y + 1 else unmarked(data$y)
  known <- which(!is.na(expected))
  if (length(known) == 0L) abort("data", "No row can be predicted from the others.")
  known <- known[order(expected[known])]
  weights <- rep_len(data$weights %||% 1, length(expected))[known]
  copies <- rep_len(training_copies(fit), length(expected))[known]
  reached <- cumsum(copies) / sum(copies)
  bins <- pmax(ceiling(reached / max(reached) * clamp(sum(copies) %/% 30L, 2L, 12L)), 1)
  total <- function(values) as.vector(rowsum(weights * values, bins))
  centre <- total(expected[known]) / total(1)
  average <- total(seen[known]) / total(1)
  single <- weights / replace(copies, copies == 0, 1)
  scatter <- total(single * (seen[known] - average[match(bins, unique(bins))])^2)
  reach <- 2 * sqrt(scatter) / total(1)
  what <- if (is_classifier(likelihood)) c("probability", "share") else c("mean", "mean")
  list(new_panel(paste("Leave-one-out", what[[1L]]), paste("Observed", what[[2L]]), list(
    new_layer(
      "band", centre, average - reach, average + reach,
      label = "Two standard errors", colour = "#DCEAF5"
    ),
    new_layer("line", range(centre), range(centre), colour = "grey55"),
    new_layer("dots", centre, average, colour = series_colours(1L))
  )))
}
