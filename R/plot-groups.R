# Caterpillar plots of the random effects.

#' The variables that enter the model only as grouping factors, if their effects can be drawn
#' @noRd
grouping_variables <- function(fit) {
  blueprint <- fit$blueprint
  if (!holds_rows(fit) || likelihood_of(fit)$latents > 1L || !is.null(blueprint$stacked)) {
    return(character())
  }
  columns <- unlist(lapply(kernel_effects(fit$model$spec$kernel), `[[`, "groups"))
  if (length(columns) == 0L) {
    return(character())
  }
  variables <- function(columns) predictor_variables(blueprint, input_owners(blueprint)[columns])
  bare <- setdiff(which(fit$scales$bare), which(blueprint$inputs %in% node_of(fit$model)$groups))
  others <- c(bare, match(unlist(lapply(blueprint$specials, `[[`, "by")), blueprint$inputs))
  in_trend <- if (length(blueprint$trend_labels) > 0L) {
    predictor_variables(blueprint, blueprint$trend_labels)
  }
  setdiff(variables(columns), c(if (length(others) > 0L) variables(others), in_trend))
}

#' A panel for each intercept and slope of the groupings that use some `variables`
#' @noRd
group_panels <- function(fit, variables, view) {
  owners <- input_owners(fit$blueprint)
  effects <- Filter(function(term) {
    any(predictor_variables(fit$blueprint, owners[term$groups]) %in% variables)
  }, if (length(variables) > 0L) described_effects(fit))
  if (length(effects) == 0L) {
    return(NULL)
  }
  found <- ranef(fit)[unique(vapply(effects, `[[`, "", "group"))]
  panels <- do.call(c, unname(Map(function(table, group) {
    lapply(seq_along(table), caterpillar_panel, table, group, view$level)
  }, found, names(found))))
  utils::head(panels, 6L)
}

caterpillar_panel <- function(column, table, group, level) {
  shown <- order(table[[column]])[spaced_rows(nrow(table), most_levels)]
  sds <- sqrt(attr(table, "postVar")[column, column, shown])
  curve <- banded_curve(table[[column]][shown], sds, level, Inf)
  named <- length(shown) <= 40L
  at <- if (named) seq_along(shown) else spaced_rows(nrow(table), most_levels)
  axis <- list(smooth = FALSE, at = at)
  name <- names(table)[[column]]
  new_panel(
    if (named) group else paste("Rank of", group),
    if (name == "(Intercept)") "Random intercept" else paste("Random slope of", name),
    list(
      new_layer("level", y = 0, colour = "grey55"), band_layer(curve, axis, series_colours(1L)),
      new_layer(if (named) "dots" else "points", at, curve$mean, colour = series_colours(1L))
    ),
    ticks = if (named) rownames(table)[shown]
  )
}
