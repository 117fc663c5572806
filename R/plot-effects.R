# Effects: how the fitted function changes with each variable.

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

#' The formula's `s()` terms in which a variable stands alone, if it is in no joint term
#' @noRd
own_terms <- function(fit, name) {
  blueprint <- fit$blueprint
  bare <- input_owners(blueprint)[blueprint$bare]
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
  own <- shown_copies(fit)[some]
  y <- training_data(fit, sample = TRUE)$y[own]
  errors <- response_residuals(likelihood, type, y, 1, training_latent(fit, own))
  replace(rep(NA_real_, nrow(rows)), some, errors)
}
