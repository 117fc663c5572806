# Draws each response's map of the mean, or its effects. The panels come from the fit to the long
# table, with the response factor set to that response in every row.
#' @export
figure_of.sparse_gp_responses <- function(fit, type, variables, view) {
  type <- check_choice(type, figure_types)
  if (!type %in% c("fit", "effects")) {
    if (type %in% c("loo", "trace", "relevance")) fit <- long_fit(fit)
    return(figure_of.default(fit, type, variables, view))
  }
  fit <- long_fit(fit)
  do.call(c, Map(function(label, unit) {
    rows <- long_table(fit, NULL, label)
    rows <- rows[spaced_rows(nrow(rows), most_points), , drop = FALSE]
    own <- rows[names(rows) != fit$blueprint$stacked]
    fit$blueprint$response <- label
    axes <- if (type == "fit") map_axes(fit, own, variables)
    panels <- if (is.null(axes)) {
      effects_figure(fit, rows, chosen_variables(fit, own, variables), view)
    } else {
      map_figure(fit, rows, axes)[1L]
    }
    lapply(panels, scale_panel, unit)
  }, likelihood_of(fit)$labels, likelihood_of(fit)$units, USE.NAMES = FALSE))
}

scale_panel <- function(panel, unit) {
  mapped <- is_map(panel)
  if (!is.null(panel$y_range)) panel$y_range <- panel$y_range * unit
  panel$layers <- lapply(panel$layers, function(layer) {
    values <- intersect(c(if (!mapped) "y", "z"), names(layer$data))
    layer$data[values] <- layer$data[values] * unit
    layer
  })
  panel
}
