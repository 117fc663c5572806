#' A figure of the mean on the response's scale, for a family or noise that varies
#'
#' With one variable it shows the data and bands, and with classes each one's probability. Other
#' figures are of the latent value.
#' @noRd
response_figure <- function(fit, variables, effects, level, xlim) {
  family <- fit$model$family
  rows <- training_variables(fit)
  shown <- spaced_rows(nrow(rows), most_points)
  rows <- rows[shown, , drop = FALSE]
  if (ncol(rows) > 1L && !has_classes(family)) {
    if (!is.null(family) && family$link != "identity") {
      fit$blueprint$response <- paste0(family$link, "(mean of ", fit$blueprint$response, ")")
    }
    return(mean_figure(fit, variables, effects, level, xlim))
  }
  lapply(chosen_variables(fit, rows, variables), function(name) {
    smooth <- name %in% smooth_variables(fit$blueprint)
    column <- rows[[name]]
    values <- if (smooth) span(column, 101L, xlim) else utils::head(sort(unique(column)), 30L)
    place <- function(column) if (smooth) column else match(column, values)
    layers <- if (has_classes(family)) {
      class_layers(fit, rows, name, values, place(values), smooth)
    } else {
      points <- new_layer("points", place(column), training_data(fit, sample = TRUE)$y[shown])
      table <- stats::setNames(as_frame(list(values), length(values)), name)
      band_layers(fit, table, place(values), points, smooth, level)
    }
    label <- paste0(if (is_classifier(family)) "Probability of ", fit$blueprint$response)
    new_panel(name, label, layers, ticks = if (!smooth) as.character(values))
  })
}

band_layers <- function(fit, table, at, points, smooth, level) {
  band <- function(kind, colour) {
    found <- predict(fit, table, interval = kind, level = level)
    new_layer(
      if (smooth) "band" else "bars", at, found[, "lwr"], found[, "upr"],
      label = paste0(100 * level, "% ", kind), colour = colour
    )
  }
  list(
    if (!is_classifier(fit$model$family)) band("prediction", "#DCEAF5"),
    band("confidence", "#9FC7E4"), points,
    new_layer(
      if (smooth) "line" else "dots", at, predict(fit, table),
      label = "Mean", colour = series_colours(1L)
    )
  )
}

# The probabilities are averaged over some of the training rows, with one variable set to each value.
class_layers <- function(fit, rows, name, values, at, smooth) {
  others <- spaced_rows(nrow(rows), if (ncol(rows) > 1L) 15L else 1L)
  table <- rows[rep(others, length(values)), , drop = FALSE]
  table[[name]] <- rep(values, each = length(others))
  shares <- rowsum(predict(fit, table), rep(seq_along(values), each = length(others)))
  lapply(seq_len(ncol(shares)), function(k) {
    new_layer(
      if (smooth) "line" else "dots", at, unname(shares[, k]) / length(others),
      label = colnames(shares)[[k]], colour = series_colours(ncol(shares))[[k]]
    )
  })
}

#' Leave-one-out predictions against what was seen, in bins of like predictions
#' @noRd
calibration_figure <- function(fit) {
  family <- fit$model$family
  data <- training_data(fit)
  latent <- leave_out_latent(fit)
  expected <- if (is.null(family)) latent$mean else expected_response(family, latent)$mean
  seen <- if (has_classes(family)) col(expected) == data$y + 1 else data$y
  known <- which(!is.na(expected))
  if (length(known) == 0L) abort("data", "No row can be predicted from the others.")
  known <- known[order(expected[known])]
  weights <- rep_len(data$weights %||% 1, length(expected))[known]
  bins <- ceiling(seq_along(known) / length(known) * clamp(length(known) %/% 30L, 2L, 12L))
  total <- function(values) as.vector(rowsum(weights * values, bins))
  centre <- total(expected[known]) / total(1)
  average <- total(seen[known]) / total(1)
  reach <- 2 * sqrt(total(weights * (seen[known] - average[match(bins, unique(bins))])^2)) / total(1)
  what <- if (is_classifier(family)) c("probability", "share") else c("mean", "mean")
  list(new_panel(paste("Leave-one-out", what[[1L]]), paste("Observed", what[[2L]]), list(
    new_layer(
      "band", centre, average - reach, average + reach,
      label = "Two standard errors", colour = "#DCEAF5"
    ),
    new_layer("line", range(centre), range(centre), colour = "grey55"),
    new_layer("dots", centre, average, colour = series_colours(1L))
  )))
}
