# Checks that the formula says what the user is likely to mean.

# A line in the trend beside a curve in the kernel is a fair way to extrapolate. But the kernel can
# give each level of a factor any value, so there the trend adds only misleading coefficients.
judge_overlap <- function(evidence) {
  fit <- evidence$fit
  blueprint <- fit$blueprint
  trend <- setdiff(blueprint$trend_labels, c(blueprint$stacked, blueprint[["moved"]]))
  inputs <- if (length(trend) > 0L && !lacks_kernel(fit$scales)) free_inputs(fit)
  if (length(inputs) == 0L) {
    return(NULL)
  }
  variables <- function(labels) vapply(labels, lone_variable, "", blueprint = blueprint)
  inputs <- inputs[variables(names(inputs)) %in% variables(trend)]
  shared <- unique(variables(names(inputs)))
  x <- evidence$data$x[spaced_rows(nrow(evidence$data$x), 2000L), , drop = FALSE]
  levelled <- vapply(inputs, function(k) {
    fit$scales$categorical[[k]] || length(unique(x[, k])) == 2L
  }, NA)
  levelled <- levelled | vapply(blueprint$types[names(inputs)], is_labelled, NA)
  new_verdict(
    length(shared), length(shared) > 0L,
    "The kernel and the trend both have ", enumerate(shared), ", so the kernel takes part of the ",
    "effect, and the trend's coefficients and tests do not measure all of it. Predictions are ",
    "not harmed. To estimate the effect, leave ", enumerate(shared), " out of the formula and ",
    "keep `trend` as it is.",
    kind = if (any(levelled & names(inputs) %in% c(trend, shared))) "overlap"
  )
}

#' The columns in which the kernel can fit any smooth function, named by their terms' labels
#'
#' Groups, their slopes, `by` variables and cycles are meant to go with a trend.
#' @noRd
free_inputs <- function(fit) {
  blueprint <- fit$blueprint
  smooths <- Filter(function(special) is.null(special$groups), blueprint$specials)
  smoothed <- unlist(lapply(smooths, `[[`, "inputs"))
  named <- blueprint$bare | blueprint$inputs %in% smoothed
  terms <- kernel_terms(fit$model$spec$kernel)
  terms <- Filter(function(term) !isTRUE(term$type %in% c("periodic", "cycle", "constant")), terms)
  columns <- intersect(which(named), unlist(lapply(terms, `[[`, "columns")))
  stats::setNames(columns, input_owners(blueprint)[columns])
}

# The one column of the data from which a term is made, or else the term's label.
lone_variable <- function(label, blueprint) {
  names <- predictor_variables(blueprint, label)
  lone <- length(names) == 1L && !blueprint$variables[[names]]$kind %in% c("matrix", "other")
  if (lone) names else label
}

judge_geometry <- function(evidence) {
  blueprint <- evidence$fit$blueprint
  unused <- blueprint[["unused_geometry"]]
  if (is.null(unused)) {
    return(if (length(geometry_variables(blueprint)) > 0L) new_verdict(0, FALSE))
  }
  new_verdict(
    1, TRUE, "The sf table's geometry is not in the formula, so the fit is not spatial. To krige, ",
    if (!unused$points) "take `sf::st_centroid()` of the table, then ", "add `", unused$name,
    "` to the formula. To keep the fit as it is, pass `sf::st_drop_geometry()` of the table.",
    kind = "formula", signal = inform
  )
}

#' Record in a frame's blueprint that its sf table's geometry is unused, as its `name` and whether
#' it has `points`
#' @param data The user's data.
#' @noRd
note_unused_geometry <- function(frame, data) {
  name <- if (inherits(data, "sf")) attr(data, "sf_column")
  if (is.null(name) || length(geometry_variables(frame$blueprint)) > 0L) {
    return(frame)
  }
  some <- spaced_rows(length(frame$rows), 200L)
  rows <- (frame$rows[some] - 1L) %% nrow(data) + 1L # several responses repeat the rows
  places <- data[[name]][rows]
  points <- is_points(places)
  # The coordinates may be among the inputs as plain columns, perhaps in other units.
  likeness <- if (points && ncol(frame$x) > 0L) {
    suppressWarnings(abs(stats::cor(frame$x[some, , drop = FALSE], point_coordinates(places))))
  }
  if (is.null(likeness) || !all(colSums(likeness > 0.99, na.rm = TRUE) > 0L)) {
    frame$blueprint$unused_geometry <- list(name = name, points = points)
  }
  frame
}
