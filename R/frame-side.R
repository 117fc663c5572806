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
  if (ncol(noise$x) == 0L) abort("formula", "`dispersion` names no inputs.")
  noise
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

#' @param formula One-sided formula, in which `.` is the main frame's inputs.
#' @param argument,response Strings: its name for messages, and a name for the response.
#' @param linear Logical: whether its terms are a trend, with no kernel.
#' @noRd
side_frame <- function(formula, argument, response, data, frame, linear = FALSE) {
  if (inherits(data, "gp_shards")) {
    abort("unsupported", "`", argument, "` needs the rows in memory, and not in shards.")
  }
  env <- if (is.environment(data)) data else environment(formula)
  if (is_one_column(data)) data <- list(x = data)
  columns <- if (!is.null(data) && !is.environment(data)) table_columns(data, "data")
  labels <- frame$blueprint[[if (ncol(frame$x) > 0L) "input_terms" else "trend_labels"]]
  inputs <- predictor_variables(frame$blueprint, labels)
  columns <- as.list(columns[names(columns) %in% c(inputs, all.vars(formula))])
  terms <- formula[[2L]]
  stacked <- frame$blueprint$stacked
  if (!is.null(stacked)) { # each of several responses has a function of its own
    responses <- frame$responses$labels
    n <- frame$n_given / length(responses)
    for (name in setdiff(all.vars(formula), names(columns))) {
      if (NROW(get0(name, env)) == n) columns[[name]] <- get0(name, env)
    }
    columns <- lapply(columns, take_rows, rep(seq_len(n), length(responses)))
    columns[[stacked]] <- factor(rep(responses, each = n), responses)
    terms <- call("+", terms, as.name(stacked))
  }
  name <- utils::tail(make.unique(c(names(columns), all.vars(formula), response)), 1L)
  columns[[name]] <- numeric(frame$n_given)
  whole <- stats::as.formula(call("~", as.name(name), if (linear) 1 else terms), env)
  passes <- length(frame$blueprint$flagged) > 0L
  side <- frame_from_formula(
    whole, columns, if (linear) formula else ~1, NULL, frame$rows,
    if (passes) stats::na.pass else stats::na.omit
  )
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

#' Make a side give its fitted values in the same places as the main frame does
#'
#' It has not read the rows of weight zero, so those are missing.
#' @noRd
aligned_frame <- function(side, frame) {
  places <- frame[["idle"]]$places
  idle <- if (!is.null(places)) list(places = places, usable = logical(length(places)))
  revise(side, na_action = frame$na_action, idle = idle, labels = frame$labels)
}

#' A side's frame with the same terms as the main frame
#' @param response String: a name for the response.
#' @param multiple Number: its offset as a multiple of the main frame's.
#' @noRd
twin_frame <- function(frame, response, multiple) {
  blueprint <- frame$blueprint
  taken <- c(names(blueprint$terms), names(blueprint$variables))
  name <- utils::tail(make.unique(c(taken, response)), 1L)
  blueprint$response <- name
  blueprint$variables[[name]] <- blueprint$types[[1L]] <- column_type(0)
  blueprint$terms[[1L]] <- blueprint$written[[1L]] <- as.name(name)
  for (field in c("terms", "written", "types")) names(blueprint[[field]])[[1L]] <- name
  if (!is.null(blueprint$formula)) blueprint$formula[[2L]] <- as.name(name)
  for (label in blueprint$offsets) {
    blueprint$terms[[label]][[2L]] <- call("*", multiple, blueprint$terms[[label]][[2L]])
  }
  if (!is.null(frame$offset)) frame$offset <- multiple * frame$offset
  if (!is.null(frame[["idle"]]$offset)) frame$idle$offset <- multiple * frame$idle$offset
  revise(frame, blueprint = blueprint)
}

#' Some rows of a frame, or of a fit's data
#' @noRd
frame_rows <- function(frame, rows) {
  some <- c(take_data(frame, rows), list(variables = lapply(frame$variables, take_rows, rows)))
  replace(frame, names(some), some)
}
