# How every verb reads `re.form` and `allow_new_levels`. They are recorded in the blueprints, as
# frame-groups.R describes, so that tables, rasters and polygons all follow them.

#' Open a fit, to be asked about some rows
#' @param form,open The user's `re.form` and `allow_new_levels`.
#' @noRd
asked_fit <- function(fit, form = NULL, open = FALSE) {
  fit <- open_fit(fit)
  if (anyNA(fit[["shift"]]) && !lacks_kernel(fit$scales)) { # as marginaleffects leaves it
    abort("unsupported", "The trend's coefficients alone give no standard errors for predictions.")
  }
  open <- check_flag(open, "allow_new_levels")
  kept <- kept_groups(form, c(list(fit), fit$sides))
  ask <- function(part) {
    if (open) part$blueprint$asked$open <- TRUE
    if (is.null(form)) part else without_groups(part, dropped_groups(part, kept))
  }
  revise(ask(fit), sides = lapply(fit$sides, ask))
}

#' The terms that `re.form` names, as a formula's specials
#' @param parts List of a fit and its sides.
#' @noRd
kept_groups <- function(form, parts) {
  if (is.null(form) || identical(form, NA)) {
    return(list())
  }
  if (!inherits(form, "formula") || length(form) != 2L) {
    reject("re.form", "`NULL`, `NA` or a formula such as `~ (1 | g)`", form)
  }
  kept <- split_specials(stats::as.formula(call("~", quote(y), form[[2L]]), baseenv()), NULL)
  known <- unlist(lapply(parts, function(part) lapply(fitted_groups(part), `[[`, "group")))
  if (!all(special_names(kept$specials) %in% known)) refuse_groupings()
  kept$specials
}

special_names <- function(specials) vapply(specials, function(special) special$name %||% "", "")

fitted_groups <- function(fit) {
  if (!is.null(fit$scales$stacked)) { # several responses have every term multiplied
    fit$model$spec$kernel <- fit$model$spec$kernel$parts[[1L]]
  }
  described_effects(fit, FALSE)
}

refuse_groupings <- function() {
  abort(
    "unsupported", "`re.form` must list whole groupings of the fit, each with all its slopes ",
    "and with any grouping in which it is nested. Or add up the columns of `type = \"terms\"`."
  )
}

#' The columns of the groupings that are not among some `specials`
#' @noRd
dropped_groups <- function(fit, specials) {
  effects <- fitted_groups(fit)
  groups <- vapply(effects, `[[`, "", "group")
  kept <- groups %in% special_names(specials)
  columns <- function(chosen) unlist(lapply(effects[chosen], `[[`, "groups"))
  dropped <- setdiff(columns(!kept), columns(kept))
  labels <- function(specials) {
    vapply(specials[special_names(specials) %in% groups[kept]], `[[`, "", "label")
  }
  whole <- all(vapply(effects[!kept], function(term) any(term$groups %in% dropped), NA)) &&
    all(labels(fit$blueprint$specials) %in% labels(specials))
  if (!whole) refuse_groupings()
  dropped
}

#' A fit that predicts with no level of the groupings in some `columns`
#' @noRd
without_groups <- function(fit, columns) {
  blueprint <- fit$blueprint
  if (length(columns) == 0L) {
    return(fit)
  }
  others <- Filter(function(special) {
    !any(special$groups %in% blueprint$inputs[columns])
  }, blueprint$specials)
  used <- c(
    blueprint$inputs[blueprint$bare], blueprint$stacked,
    unlist(lapply(others, `[`, c("inputs", "by", "groups")))
  )
  used <- input_owners(blueprint)[blueprint$inputs %in% setdiff(used, blueprint$inputs[columns])]
  needed <- predictor_variables(blueprint, c(used, blueprint$trend_labels, blueprint$offsets))
  variables <- lapply(fit$data$variables, take_rows, 1L)
  first <- decode_variables(blueprint, list(x = take_rows(fit$data$x, 1L), variables = variables))
  stand_ins <- as.list(first)[setdiff(names(first), needed)]
  fit$blueprint$asked[c("levelless", "stand_ins")] <- list(columns, stand_ins)
  fit
}
