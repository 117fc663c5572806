#' A panel for each variable: its own terms if the formula gives it those, or else its effect
#' averaged over the data
#' @param rows Data frame: some of the training rows.
#' @noRd
effects_figure <- function(fit, rows, variables, level, xlim) {
  panels <- with_factor_cache(lapply(variables, function(name) {
    axis <- variable_axis(fit, rows, name, 61L, if (length(variables) == 1L) xlim)
    terms <- own_terms(fit, name)
    if (length(terms) == 0L) {
      return(list(averaged_panel(fit, rows, axis, level)))
    }
    lapply(terms, term_panel, fit, rows, axis, level)
  }))
  do.call(c, panels)
}

#' Where to draw a variable
#' @return A list: its `name`; whether it is `smooth`; its `values`, and their positions `at`; the
#'   `seen` rows' positions; and the `ticks`.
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

#' The formula's terms in which a variable stands alone, if it is in no joint term
#' @noRd
own_terms <- function(fit, name) {
  blueprint <- fit$blueprint
  terms <- blueprint$input_terms
  bare <- rep(terms, lengths(Map(input_names, blueprint$types[terms], "")))
  joint <- predictor_variables(blueprint, c(bare[blueprint$bare %||% TRUE], blueprint$trend_labels))
  if (name %in% joint || !holds_rows(fit) || !is.null(blueprint$stacked)) {
    return(list())
  }
  Filter(function(special) {
    own <- c(special$inputs, special$groups)
    length(own) == 1L && identical(predictor_variables(blueprint, own), name) &&
      all(special$by %in% blueprint$inputs[blueprint$categorical])
  }, blueprint$specials)
}

# A term with a factor `by` has a curve for each of its commonest levels.
term_panel <- function(special, fit, rows, axis, level) {
  by <- predictor_variables(fit$blueprint, special$by)
  groups <- if (length(by) == 1L) common_levels(rows[[by]], 8L)
  count <- max(length(groups), 1L)
  slice <- stats::setNames(list(rep(axis$values, count)), axis$name)
  if (!is.null(groups)) slice[[by]] <- rep(groups, each = length(axis$values))
  found <- predict_terms(fit, typical_table(rows, slice), TRUE, special$label)
  curves <- split(
    data.frame(mean = c(found$fit), sd = c(found$se.fit)),
    rep(seq_len(count), each = length(axis$values))
  )
  layers <- if (is.null(groups)) {
    effect_layers(fit, axis, curves[[1L]], level)
  } else {
    colours <- series_colours(count)
    faint <- paste0(substr(colours, 1L, 7L), "22")
    c(
      Map(band_layer, curves, list(axis), band_reach(fit, level), faint),
      Map(mean_layer, curves, list(axis), colours, paste(by, groups)), list(rug_layer(axis))
    )
  }
  new_panel(
    axis$name, latent_label(fit), unname(layers), paste0(special$label, ", centred"), axis$ticks
  )
}

common_levels <- function(column, most) {
  values <- sort(unique(column))
  values[sort(utils::head(order(-tabulate(match(column, values))), most))]
}

# The band is that of the average over fewer rows, at fewer values.
averaged_panel <- function(fit, rows, axis, level) {
  slow <- fit$model$placement$scheme == "neighbours"
  count <- length(axis$values)
  means <- averaged_effect(fit, rows, axis$name, axis$values, if (slow) 25L else 200L, "mean")
  some <- round(seq(1, count, length.out = if (!axis$smooth) count else if (slow) 11L else 21L))
  sds <- averaged_effect(
    fit, rows, axis$name, axis$values[some], if (slow) 25L else 50L, "covariance"
  )
  if (axis$smooth && sum(!is.na(sds)) > 1L) sds <- stats::approx(some, sds, seq_len(count))$y
  layers <- effect_layers(fit, axis, list(mean = means, sd = rep_len(sds, count)), level)
  new_panel(axis$name, latent_label(fit), layers, "Averaged over the data", axis$ticks)
}

#' The function's average over `most` rows when one variable takes each value, or that average's sd
#' @noRd
averaged_effect <- function(fit, rows, name, values, most, want) {
  others <- unique(row_pairs(nrow(rows), most)$own)
  if (nrow(rows) <= most) others <- seq_len(nrow(rows))
  size <- length(others)
  batch <- if (want == "mean") length(values) else max(400L %/% size, 1L)
  unlist(lapply(row_chunks(length(values), batch), function(own) {
    table <- lapply(rows, take_rows, rep(others, length(own)))
    table[[name]] <- rep(values[own], each = size)
    found <- predict_latent(fit, as_frame(table, size * length(own)), want)
    whose <- rep(seq_along(own), each = size)
    known <- !is.na(found$mean)
    shares <- outer(whose[known], seq_along(own), `==`)
    shares <- shares / rep(colSums(shares), each = nrow(shares))
    if (want == "mean") {
      return(colSums(shares * found$mean[known]))
    }
    sqrt(pmax(colSums(shares * (found$covariance[known, known, drop = FALSE] %*% shares)), 0))
  }))
}

effect_layers <- function(fit, axis, curve, level) {
  list(
    band_layer(curve, axis, band_reach(fit, level), "#9FC7E4", paste0(100 * level, "% confidence")),
    mean_layer(curve, axis, series_colours(1L), "Mean"), rug_layer(axis)
  )
}

band_reach <- function(fit, level) stats::qt((1 + level) / 2, interval_df(fit))

band_layer <- function(curve, axis, reach, colour, label = NULL) {
  ends <- curve$mean + outer(curve$sd, c(-reach, reach))
  new_layer(if (axis$smooth) "band" else "bars", axis$at, ends[, 1L], ends[, 2L], label, colour)
}

mean_layer <- function(curve, axis, colour, label) {
  type <- if (axis$smooth) "line" else "dots"
  new_layer(type, axis$at, curve$mean, label = label, colour = colour)
}

rug_layer <- function(axis) {
  seen <- axis$seen[spaced_rows(length(axis$seen), 500L)]
  if (axis$smooth) near_curve(new_layer("rug", seen), range(as.double(axis$at)))
}

latent_label <- function(fit) latent_name(likelihood_of(fit), fit$blueprint$response)
