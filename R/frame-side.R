# The frame of a side: a further latent function with its own inputs, on the rows of the main frame.
# Its response is a placeholder, which the likelihood fills in.

#' The frame of the noise's inputs for the rows of `frame`, or `NULL` if the noise is constant
#' @param data The user's data, or `x`.
#' @noRd
dispersion_frame <- function(dispersion, data, frame) {
  if (!noise_varies(dispersion)) {
    return(NULL)
  }
  noise <- side_frame(dispersion, "dispersion", "noise_variance", data, frame)
  if (ncol(noise$x) == 0L && ncol(noise$h) <= 1L && is.null(noise$offset)) {
    abort("formula", "`dispersion` names no inputs.")
  }
  if (max(abs(stats::.lm.fit(noise$h, noise$y + 1)$residuals)) > 1e-6) {
    abort("formula", "`dispersion` needs an intercept, or a factor in place of one.")
  }
  aligned_frame(noise, frame)
}

noise_varies <- function(dispersion) {
  !is.null(check_side_formula(dispersion, "dispersion")) && !identical(dispersion[[2L]], 1)
}

check_side_formula <- function(formula, argument) {
  if (!is.null(formula) && !(inherits(formula, "formula") && length(formula) == 2L)) {
    reject(argument, "a one-sided formula, such as `~ x`", formula)
  }
  formula
}

#' Read a side's formula, whose bare terms are linear unless the main frame has smooth ones
#' @param formula One-sided formula, in which `.` is the main frame's predictors.
#' @param argument,response Strings: its name for messages, and a name for the response.
#' @noRd
side_frame <- function(formula, argument, response, data, frame) {
  if (inherits(data, "gp_shards")) {
    abort("unsupported", "`", argument, "` needs the rows in memory, and not in shards.")
  }
  env <- if (is.environment(data)) data else environment(formula)
  if (is_one_column(data)) data <- list(x = data)
  columns <- if (!is.null(data) && !is.environment(data)) table_columns(data, "data")
  linear <- ncol(frame$x) == 0L || has_only_groups(frame$blueprint)
  labels <- frame$blueprint[[if (linear) "trend_labels" else "input_terms"]]
  inputs <- predictor_variables(frame$blueprint, labels)
  columns <- as.list(columns[names(columns) %in% c(inputs, all.vars(formula))])
  terms <- formula[[2L]]
  stacked <- frame$blueprint$stacked
  if (!is.null(stacked)) { # each of several responses has a function of its own
    columns <- stacked_side_columns(columns, all.vars(formula), env, frame)
    terms <- call("+", terms, as.name(stacked))
  }
  name <- utils::tail(make.unique(c(names(columns), all.vars(formula), response)), 1L)
  columns[[name]] <- numeric(frame$n_given)
  parts <- list(kernel = terms, trend = 1)
  if (linear) parts <- linear_terms(terms, add_calls(lapply(inputs, as.name)))
  whole <- stats::as.formula(call("~", as.name(name), parts$kernel), env)
  passes <- length(frame$blueprint$flagged) > 0L
  idle <- frame[["idle"]]$rows
  side <- frame_from_formula(
    whole, columns, stats::as.formula(call("~", parts$trend), env),
    if (length(idle) > 0L) replace(rep(1, frame$n_given), idle, 0), c(frame$rows, idle),
    if (passes) stats::na.pass else stats::na.omit
  )
  side["weights"] <- list(NULL)
  further <- setdiff(predictor_variables(side$blueprint), predictor_variables(frame$blueprint))
  if (!is.null(stacked) && length(further) > 0L) {
    abort(
      "unsupported", "With several responses, `", argument, "` takes only the formula's ",
      "variables, and not ", enumerate(further), "."
    )
  }
  if (length(side$rows) < length(frame$rows)) {
    abort(
      "data", "`", argument, "` has missing values in row ",
      enumerate(setdiff(frame$rows, side$rows), ""), ". Leave those rows out with `subset`."
    )
  }
  side
}

#' A side's `columns`, and any `variables` that are found in `env`, repeated for each response
#' @noRd
stacked_side_columns <- function(columns, variables, env, frame) {
  responses <- frame$responses$labels
  n <- frame$n_given / length(responses)
  for (name in setdiff(variables, names(columns))) {
    if (NROW(get0(name, env)) == n) columns[[name]] <- get0(name, env)
  }
  columns <- lapply(columns, take_rows, rep(seq_len(n), length(responses)))
  columns[[frame$blueprint$stacked]] <- factor(rep(responses, each = n), responses)
  columns
}

#' Divide a formula's right side into its `kernel`, of smooth terms and groups, and its `trend`
#' @param dot A call: what `.` stands for.
#' @noRd
linear_terms <- function(terms, dot) {
  taken <- take_specials(with_dot(terms, call("(", dot)))
  list(kernel = add_calls(taken$specials), trend = taken$rest %||% 1)
}

#' Make a side give its fitted values in the same places as the main frame does
#' @noRd
aligned_frame <- function(side, frame) {
  main <- frame[["idle"]]
  idle <- side[["idle"]]
  if (!is.null(main)) {
    read <- main$rows %in% idle$rows
    idle$places <- main$places
    idle$usable <- replace(main$usable, main$usable, read)
    idle$y <- main$y[read]
  }
  replace(side, c("na_action", "idle", "labels"), list(frame$na_action, idle, frame[["labels"]]))
}

#' A side's frame with the same terms as the main frame
#' @param response String: a name for the response.
#' @noRd
twin_frame <- function(frame, response) {
  blueprint <- frame$blueprint
  taken <- c(names(blueprint$terms), names(blueprint$variables))
  name <- utils::tail(make.unique(c(taken, response)), 1L)
  blueprint$response <- name
  blueprint$variables[[name]] <- blueprint$types[[1L]] <- column_type(0)
  blueprint$terms[[1L]] <- blueprint$written[[1L]] <- as.name(name)
  for (field in c("terms", "written", "types")) names(blueprint[[field]])[[1L]] <- name
  if (!is.null(blueprint$formula)) blueprint$formula[[2L]] <- as.name(name)
  revise(frame, blueprint = blueprint)
}

#' A frame with another offset, for new rows too
#' @param change Function of an offset or of its expression, which gives an expression. `NULL` makes
#'   the offset zero.
#' @noRd
with_changed_offset <- function(frame, change) {
  labels <- frame$blueprint$offsets
  if (length(labels) == 0L) {
    return(frame)
  }
  none <- function(offset) call("*", 0, offset)
  change <- change %||% none
  given <- lapply(frame$blueprint$terms[labels], `[[`, 2L)
  changed <- c(change(call("(", add_calls(given))), lapply(given[-1L], none))
  for (k in seq_along(labels)) frame$blueprint$terms[[labels[[k]]]][[2L]] <- changed[[k]]
  frame$offset <- eval(change(frame$offset), baseenv())
  idle <- frame[["idle"]]$offset
  if (!is.null(idle)) frame$idle$offset <- eval(change(idle), baseenv())
  frame
}

#' Some rows of a frame, or of a fit's data
#' @noRd
frame_rows <- function(frame, rows) {
  some <- c(take_data(frame, rows), list(variables = lapply(frame$variables, take_rows, rows)))
  replace(frame, names(some), some)
}
