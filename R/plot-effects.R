# Effects: how the fitted function changes with each variable. A curve is a list of its `mean` and
# its band's `lower` and `upper` ends, at the values of an axis.

#' Panels for each variable: one for each of its own `s()` terms, or else one for its average
#' effect. The random effects' panels come last.
#' @param rows Data frame: some of the training rows.
#' @noRd
effects_figure <- function(fit, rows, variables, view) {
  grouping <- intersect(variables, grouping_variables(fit))
  variables <- setdiff(variables, grouping)
  if (view$residuals) view$errors <- partial_errors(fit, rows, view)
  panels <- with_factor_cache(lapply(variables, function(name) {
    axis <- variable_axis(fit, rows, name, 61L, if (length(variables) == 1L) view$xlim)
    terms <- if (!on_response(fit, view)) own_terms(fit, name)
    if (length(terms) == 0L) {
      return(list(averaged_panel(fit, rows, axis, view)))
    }
    lapply(terms, term_panel, fit, rows, axis, view)
  }))
  c(share_y(do.call(c, panels)), group_panels(fit, grouping, view))
}

#' The x axis along which a variable's effect is drawn
#' @return A list: the variable's `name`; `smooth`, whether it is continuous; the `values` to
#'   predict at, and their x positions `at`; `seen`, the x positions of the `rows`; and the
#'   `ticks`, which label a discrete variable's levels.
#' @noRd
variable_axis <- function(fit, rows, name, count, xlim = NULL) {
  column <- rows[[name]]
  smooth <- name %in% smooth_variables(fit$blueprint)
  values <- if (smooth) span(column, count, xlim) else sort(unique(column))
  values <- values[spaced_rows(length(values), max(count, most_levels))]
  place <- function(column) if (smooth) column else match(column, values)
  list(
    name = name, smooth = smooth, values = values, at = place(values), seen = place(column),
    ticks = if (!smooth) as.character(values)
  )
}

most_levels <- 100L

#' The formula's `s()` terms in which a variable stands alone, if it is in no joint term
#' @noRd
own_terms <- function(fit, name) {
  blueprint <- fit$blueprint
  bare <- input_owners(blueprint)[blueprint$bare %||% TRUE]
  joint <- predictor_variables(blueprint, c(bare, blueprint$trend_labels))
  seasonal <- has_feature(fit$model, "seasons") && name == blueprint$inputs[[fit$scales$time]]
  if (name %in% joint || seasonal || !holds_rows(fit) || !is.null(blueprint$stacked)) {
    return(list())
  }
  Filter(function(special) {
    alone <- length(special$inputs) == 1L && is.null(special$groups)
    alone && identical(predictor_variables(blueprint, special$inputs), name) &&
      all(special$by %in% blueprint$inputs[blueprint$categorical])
  }, blueprint$specials)
}

# A term with a factor `by` has a curve for each of its commonest levels.
term_panel <- function(special, fit, rows, axis, view) {
  by <- predictor_variables(fit$blueprint, special$by)
  levels <- if (length(by) == 1L) common_levels(rows[[by]])
  curves <- lapply(seq_len(max(length(levels), 1L)), function(k) {
    slice <- stats::setNames(list(axis$values), axis$name)
    if (!is.null(levels)) slice[[by]] <- rep(levels[k], length(axis$values))
    table <- typical_table(rows, slice)
    found <- predict_terms(fit, table, TRUE, special$label)
    level <- if (view$simultaneous) centred_level(fit, table, axis, view$level) else view$level
    banded_curve(c(found$fit), c(found$se.fit), level, interval_df(fit))
  })
  layers <- if (is.null(levels)) {
    effect_layers(curves[[1L]], axis, view)
  } else {
    level_layers(curves, axis, view, paste(by, levels), match(rows[[by]], levels))
  }
  new_panel(axis$name, paste("Effect on", latent_label(fit)), layers, special$label, axis$ticks)
}

common_levels <- function(column, most = 8L) {
  values <- sort(unique(column))
  values[sort(utils::head(order(-tabulate(match(column, values))), most))]
}

# The pointwise level that makes a centred term's band simultaneous. Only the term's variable
# changes along `table`, so the centred term has the same covariance as the whole function minus its
# average over the data.
centred_level <- function(fit, table, axis, level) {
  covariance <- predict_latent(fit, table, "covariance")$covariance
  at <- as.double(axis$at)
  nearest <- findInterval(as.double(axis$seen), (at[-1L] + at[-length(at)]) / 2) + 1L
  shares <- tabulate(nearest, length(at))
  centring <- diag(length(at)) - rep(shares / sum(shares), each = length(at))
  covariance <- centring %*% replace(covariance, is.na(covariance), 0) %*% t(centring)
  simultaneous_level(covariance, level, interval_df(fit), threads_of(fit))
}

averaged_panel <- function(fit, rows, axis, view) {
  layers <- effect_layers(averaged_curves(fit, rows, axis, view)[[1L]], axis, view)
  new_panel(axis$name, average_label(fit, view), layers, ticks = axis$ticks)
}

#' A numeric variable's average effect at each level of a factor, or `NULL` for any other variables
#' @noRd
interaction_figure <- function(fit, rows, variables, view) {
  smooth <- variables %in% smooth_variables(fit$blueprint)
  if (length(variables) != 2L || sum(smooth) != 1L || any(variables %in% grouping_variables(fit))) {
    return(NULL)
  }
  if (length(own_terms(fit, variables[smooth])) > 0L) { # those terms say how the two combine
    return(NULL)
  }
  by <- variables[!smooth]
  levels <- common_levels(rows[[by]])
  axis <- variable_axis(fit, rows, variables[smooth], 61L, view$xlim)
  if (view$residuals) view$errors <- partial_errors(fit, rows, view)
  curves <- with_factor_cache(lapply(seq_along(levels), function(k) {
    own <- replace(rows, by, list(rep(levels[k], nrow(rows))))
    averaged_curves(fit, own, axis, view)[[1L]]
  }))
  layers <- level_layers(curves, axis, view, paste(by, levels), match(rows[[by]], levels))
  list(new_panel(axis$name, average_label(fit, view), layers))
}

#' The residuals to add to an effect, one for each of `rows`. Only a sample of up to 1,000 is
#' computed, and the rest are `NA`.
#' @noRd
partial_errors <- function(fit, rows, view) {
  likelihood <- likelihood_of(fit)
  type <- if (on_response(fit, view)) "response" else "working"
  if (!type %in% conventions(likelihood)$residuals || !is.null(fit$blueprint$stacked)) {
    abort("unsupported", "This fit has no partial residuals. Try `type = \"loo\"`.")
  }
  some <- spaced_rows(nrow(rows), 1000L)
  data <- take_data(training_data(fit, sample = TRUE), shown_copies(fit)[some])
  table <- with_side_variables(fit, take_rows(rows, some))
  latent <- c(latent_at(fit, data, "variance"), sides_at(fit, table))
  weights <- rep_len(data$weights %||% 1, length(some))
  errors <- response_residuals(likelihood, type, data$y, weights, latent)
  replace(rep(NA_real_, nrow(rows)), some, errors)
}

banded_curve <- function(mean, sd, level, df) {
  reach <- stats::qt((1 + level) / 2, df) * sd
  list(mean = mean, lower = mean - reach, upper = mean + reach)
}

effect_layers <- function(curve, axis, view) {
  colour <- if (axis$smooth) "#9FC7E4" else series_colours(1L)
  list(
    band_layer(curve, axis, colour, if (axis$smooth) band_label(view)),
    residual_layer(curve, axis, view$errors, "#40404080"),
    mean_layer(curve, axis, series_colours(1L), if (axis$smooth) "Mean"), rug_layer(axis)
  )
}

#' Several curves in one panel
#' @param whose Integer: for each of the figure's rows, the curve that it belongs to.
#' @noRd
level_layers <- function(curves, axis, view, labels, whose = NULL) {
  colours <- substr(series_colours(length(curves)), 1L, 7L)
  faint <- paste0(colours, if (axis$smooth) "26")
  each <- function(make) lapply(seq_along(curves), make)
  # At a factor's level, the curves' points stand side by side.
  placed <- function(k) {
    aside <- if (axis$smooth) 0 else 0.5 * (k - (length(curves) + 1) / 2) / length(curves)
    revise(axis, at = axis$at + aside)
  }
  c(
    each(function(k) band_layer(curves[[k]], placed(k), faint[[k]])),
    each(function(k) {
      own <- if (!is.null(view$errors)) replace(view$errors, !whose %in% k, NA)
      residual_layer(curves[[k]], axis, own, paste0(colours[[k]], "80"))
    }),
    each(function(k) mean_layer(curves[[k]], placed(k), colours[[k]], labels[[k]])),
    list(rug_layer(axis))
  )
}

band_label <- function(view) {
  paste0(100 * view$level, "% ", if (view$simultaneous) "simultaneous" else "confidence")
}

band_layer <- function(curve, axis, colour, label = NULL) {
  new_layer(if (axis$smooth) "band" else "errors", axis$at, curve$lower, curve$upper, label, colour)
}

mean_layer <- function(curve, axis, colour, label) {
  type <- if (axis$smooth) "line" else "dots"
  new_layer(type, axis$at, curve$mean, label = label, colour = colour)
}

residual_layer <- function(curve, axis, errors, colour) {
  if (is.null(errors)) {
    return(NULL)
  }
  effect <- if (axis$smooth) {
    stats::approx(as.double(axis$at), curve$mean, as.double(axis$seen))$y
  } else {
    curve$mean[axis$seen]
  }
  known <- which(is.finite(effect + errors))
  new_layer("points", spread_out(axis, axis$seen[known]), (effect + errors)[known], colour = colour)
}

# Points at one level of a factor would hide one another. Multiples of the golden ratio spread them
# evenly, without using random numbers.
spread_out <- function(axis, places) {
  if (axis$smooth) places else places + 0.3 * ((seq_along(places) * 0.618034) %% 1 - 0.5)
}

rug_layer <- function(axis) {
  seen <- axis$seen[spaced_rows(length(axis$seen), 500L)]
  if (axis$smooth) near_curve(new_layer("rug", seen), range(as.double(axis$at)))
}

latent_label <- function(fit) latent_name(likelihood_of(fit), fit$blueprint$response)

response_label <- function(fit) {
  likelihood <- likelihood_of(fit)
  chance <- is_classifier(likelihood) || has_classes(likelihood)
  paste0(if (chance) "probability of ", fit$blueprint$response)
}
