#' A figure of the predicted mean: a curve, two maps, or a panel for each variable
#' @param effects Logical: whether the user asked for a panel for each variable.
#' @param view List from `new_view()`.
#' @noRd
mean_figure <- function(fit, variables, effects, view) {
  rows <- take_rows(training_variables(fit), shown_copies(fit))
  if (has_classes(likelihood_of(fit))) {
    return(classes_figure(fit, rows, chosen_variables(fit, rows, variables), view))
  }
  axes <- if (!effects && !view$residuals) map_axes(fit, rows, variables)
  separate <- is.null(variables) && any(lengths(lapply(axes$variables, own_terms, fit = fit)) > 0L)
  if (!is.null(axes) && !separate) {
    return(map_figure(fit, rows, axes, on_response(fit, view)))
  }
  variables <- chosen_variables(fit, rows, variables)
  linked <- identical(view$scale, "link") && likelihood_of(fit)$link != "identity"
  if (ncol(rows) == 1L && !linked && length(grouping_variables(fit)) == 0L) {
    return(curve_figure(fit, rows, view))
  }
  crossed <- if (!effects) interaction_figure(fit, rows, variables, view)
  crossed %||% effects_figure(fit, rows, variables, view)
}

#' The data, the mean and its bands along a fit's only variable, on the response's scale
#' @noRd
curve_figure <- function(fit, rows, view) {
  # Without a normal response the bands' quantiles need a numerical search, so use fewer points.
  count <- if (likelihood_of(fit)$conjugate) 601L else 101L
  axis <- variable_axis(fit, rows, names(rows), count, view$xlim)
  table <- stats::setNames(as_frame(list(axis$values), length(axis$values)), axis$name)
  table <- with_side_variables(fit, table)
  band <- function(kind, colour) {
    whole <- view$simultaneous && kind == "confidence"
    found <- predict(fit, table, interval = kind, level = view$level, simultaneous = whole)
    type <- if (axis$smooth) "band" else if (kind == "confidence") "spans" else "errors"
    label <- if (kind == "confidence") band_label(view) else paste0(100 * view$level, "% ", kind)
    new_layer(type, axis$at, found[, "lwr"], found[, "upr"], label, colour)
  }
  y <- training_data(fit, sample = TRUE)$y[shown_copies(fit)]
  exact <- if (is_censored(fit$blueprint)) do.call(`==`, limits_of(y)) else rep(TRUE, length(y))
  y <- unmarked(y)
  classifier <- is_classifier(likelihood_of(fit))
  layers <- list(
    if (!classifier) band("prediction", if (axis$smooth) "#DCEAF5" else "grey45"),
    band("confidence", "#9FC7E4"),
    new_layer("points", spread_out(axis, axis$seen[exact]), y[exact]),
    new_layer("crosses", axis$seen[!exact], y[!exact], label = "Censored", colour = "grey45"),
    mean_layer(list(mean = predict(fit, table)), axis, series_colours(1L), "Mean")
  )
  if (axis$smooth && identical(fit$blueprint$inputs, axis$name)) {
    limits <- range(y, layers[[1L]]$data[c("y", "z")], finite = TRUE)
    layers <- c(layers, structure_layers(fit, axis$values, limits))
  }
  if (axis$smooth) layers <- lapply(layers, near_curve, range(as.double(axis$values)))
  label <- paste0(if (classifier) "Probability of ", fit$blueprint$response)
  list(new_panel(axis$name, label, layers, ticks = axis$ticks))
}

# Marks the inducing points below the curve, their initial positions above it if they moved, and the
# edges of blocks.
structure_layers <- function(fit, values, limits) {
  limits <- limits + c(-0.04, 0.04) * diff(limits)
  crosses <- function(points, side, label) {
    colour <- series_colours(3L)[[side + 1L]]
    new_layer("crosses", points[[1L]], limits[[side]], label = label, colour = colour)
  }
  initial <- fit$initial_inducing
  moved <- !is.null(initial) && !identical(initial, fit$model$placement$inducing)
  edges <- if (!is.null(fit$model$placement$partition)) {
    points <- derive_inputs(fit$blueprint$derived, matrix(as.double(values)))
    values[c(FALSE, diff(find_blocks(source_of(fit), fit, points)) != 0)]
  }
  list(
    if (length(edges) > 0L) new_layer("edges", edges, label = "Block edges", colour = "grey55"),
    if (moved) crosses(decode_inputs(fit$blueprint, initial), 2L, "Initial inducing points"),
    crosses(inducing_points(fit), 1L, "Inducing points")
  )
}
