# The reference grid that emmeans lays out, and its rows as a fit reads them.

# The variables that serve only as groups.
group_variables <- function(blueprint) {
  specials <- blueprint$specials
  groups <- unlist(lapply(specials, `[[`, "groups"))
  others <- c(
    blueprint$inputs[blueprint$bare], blueprint$trend_labels,
    unlist(lapply(specials, `[`, c("inputs", "by")))
  )
  groups <- setdiff(groups, others)
  rest <- setdiff(names(blueprint$terms)[-1L], groups)
  variables <- setdiff(predictor_variables(blueprint, groups), predictor_variables(blueprint, rest))
  list(inputs = groups, variables = variables)
}

#' The terms from which emmeans lays out its grid
#'
#' They name the raw variables, which of them act together, and the offsets.
#' @param table Data frame from `whole_variables()`.
#' @noRd
grid_terms <- function(blueprint, table) {
  groups <- group_variables(blueprint)
  names <- setdiff(predictor_variables(blueprint), groups$variables)
  variables <- lapply(stats::setNames(nm = names), as.name)
  for (label in setdiff(names(blueprint$terms)[-1L], groups$inputs)) {
    name <- predictor_variables(blueprint, label)
    if (length(name) == 1L && codes_levels(table[[name]], blueprint$types[[label]])) {
      variables[[name]] <- call("factor", as.name(name))
    }
  }
  owners <- rep(blueprint$input_terms, lengths(lapply(
    blueprint$types[blueprint$input_terms], input_names, ""
  )))
  joint <- c(
    list(owners[blueprint$bare]), trend_members(blueprint), as.list(blueprint$trend_labels),
    lapply(blueprint$specials, function(special) {
      if (is.null(special$groups)) owners[blueprint$inputs %in% c(special$inputs, special$by)]
    })
  )
  joint <- lapply(joint, function(labels) {
    cross_calls(variables[intersect(predictor_variables(blueprint, labels), names)])
  })
  # emmeans evaluates an offset without the formula's environment.
  constants <- Filter(is.atomic, blueprint$captured$values)
  offsets <- lapply(blueprint$terms[blueprint$offsets], function(term) {
    do.call(substitute, list(term, constants[names(constants) %in% all.vars(term)]))
  })
  right <- add_calls(c(variables, Filter(is.call, joint), offsets))
  stats::terms(stats::as.formula(call("~", right), captured_environment(blueprint$captured)))
}

# Whether each of a column's numbers stands for one level of a term, as in `factor(cyl)`.
codes_levels <- function(column, type) {
  count <- function(values) sum(!is.na(unique(values)))
  column_kind(column) %in% c("numeric", "Date") && count(column) == count(type$levels)
}

#' @exportS3Method emmeans::recover_data
recover_data.sparse_gp <- function(object, data = NULL, ..., mode = NULL, component = NULL) {
  fit <- check_fit(object)
  parts <- grid_parts(fit, grid_question(fit, mode, component))
  table <- whole_variables(fit)
  terms <- Map(function(part, first) {
    grid_terms(revise(part$blueprint, offsets = if (first) part$blueprint$offsets), table)
  }, parts, seq_along(parts) == 1L)
  terms <- stats::terms(stats::as.formula(
    call("~", add_calls(lapply(terms, `[[`, 2L))), environment(terms[[1L]])
  ))
  # emmeans would read a call such as Surv() as a transformation of the response.
  written <- if (identical(names(parts), "main") && !is_censored(fit$blueprint)) {
    fit$blueprint$formula
  }
  call <- call("sparse_gp", written %||% quote(y ~ x))
  found <- emmeans::recover_data(call, terms, NULL, data = data %||% table, ...)
  weights <- training_data(fit, TRUE)$weights
  if (is.null(data) && !is.null(weights) && !is.character(found)) {
    found[["(weights)"]] <- weights[as.integer(rownames(found))]
  }
  found
}

#' The latent functions whose variables make the grid
#' @param question String from `grid_question()`.
#' @noRd
grid_parts <- function(fit, question) {
  sides <- switch(question,
    response = , prob0 = names(fit$sides), cmean = setdiff(mean_sides(fit), "zero")
  )
  own <- switch(question, zi = "zero", disp = "dispersion")
  if (isTRUE(own %in% names(fit$sides))) fit$sides[own] else c(list(main = fit), fit$sides[sides])
}

#' A grid's rows as a table of the fit's variables
#'
#' A variable that the grid lacks has no bearing on the question, and takes its first value.
#' @noRd
grid_table <- function(fit, grid) {
  table <- take_rows(whole_variables(fit), rep(1L, nrow(grid)))
  for (name in intersect(names(grid), names(table))) {
    column <- grid[[name]]
    # emmeans reduces a date, a time or a measurement to a plain number.
    plain <- is.numeric(column) && !is.object(column) && is.double(table[[name]])
    if (plain && is.object(table[[name]])) attributes(column) <- attributes(table[[name]][1L])
    table[[name]] <- column
  }
  table
}

#' A fit that predicts for the population
#' @noRd
grid_fit <- function(fit) {
  ask <- function(part) {
    without_groups(part, match(group_variables(part$blueprint)$inputs, part$blueprint$inputs))
  }
  revise(ask(fit), sides = lapply(fit$sides, ask))
}

#' A fit whose offset has one `value` in all new rows. A hurdle's zeros have a function of it.
#' @noRd
with_grid_offset <- function(fit, question, value) {
  own <- grid_parts(fit, question)[[1L]]$blueprint
  swap <- function(term) {
    place <- Position(function(offset) identical(term, offset[[2L]]), own$terms[own$offsets])
    if (!is.na(place)) {
      return(call("+", call("*", 0, term), if (place == 1L) value else 0))
    }
    if (is.call(term)) as.call(lapply(term, swap)) else term
  }
  fix <- function(part) {
    labels <- part$blueprint$offsets
    if (identical(labels, own$offsets)) {
      part$blueprint$terms[labels] <- lapply(part$blueprint$terms[labels], swap)
    }
    part
  }
  revise(fix(fit), sides = lapply(fit$sides, fix))
}

is_named_mode <- function(fit) has_classes(likelihood_of(fit)) || "zero" %in% names(fit$sides)

#' What is asked by the `mode` of pscl, `MASS::polr()` and `nnet::multinom()`, or by glmmTMB's
#' `component`
#' @return "link", "cuts" or "classes" for the latent values; or one of glmmTMB's components "zi",
#'   "disp", "cmean" and "response"; or "prob0".
#' @noRd
grid_question <- function(fit, mode, component) {
  likelihood <- likelihood_of(fit)
  question <- "link"
  if (likelihood$latents > 1L) {
    check_choice(mode %||% "prob", c("prob", "latent"), "mode")
    question <- "classes"
  } else if (has_classes(likelihood)) {
    if (check_choice(mode %||% "latent", ordinal_modes, "mode") != "latent") question <- "cuts"
  } else if (!is.null(mode) && is_named_mode(fit)) {
    question <- zero_modes[[check_choice(mode, names(zero_modes))]]
    if (question == "zi" && likelihood$zeros == "hurdle") {
      abort("argument", "For the chance of a hurdle's zero, give `mode = \"prob0\"`.")
    }
  }
  if (is.null(component) || identical(component, "cond")) {
    return(question)
  }
  component <- check_choice(component, c("cond", "cmean", "zi", "disp", "response"))
  if (question != "link" || has_classes(likelihood)) check_only(component, "cond", "component")
  if (component == "zi") zero_part(fit)
  component
}

ordinal_modes <- c("latent", "linear.predictor", "cum.prob", "exc.prob", "prob", "mean.class")
zero_modes <- c(response = "response", count = "link", zero = "zi", prob0 = "prob0")
