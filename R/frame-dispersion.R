#' The frame of the noise's inputs for the rows of `frame`, or `NULL` if the noise is constant
#' @param data The user's data, or `x`.
#' @noRd
dispersion_frame <- function(dispersion, data, frame) {
  if (!noise_varies(dispersion)) {
    return(NULL)
  }
  if (!is.null(frame$responses)) refuse_for_responses()
  if (inherits(data, "gp_shards")) {
    abort("unsupported", "`dispersion` needs the rows in memory. With shards, give `weights`.")
  }
  env <- if (is.environment(data)) data else environment(dispersion)
  if (is_one_column(data)) data <- list(x = data)
  columns <- if (!is.null(data) && !is.environment(data)) table_columns(data, "data")
  labels <- frame$blueprint[[if (ncol(frame$x) > 0L) "input_terms" else "trend_labels"]]
  inputs <- predictor_variables(frame$blueprint, labels)
  columns <- columns[names(columns) %in% c(inputs, all.vars(dispersion))]
  name <- utils::tail(make.unique(c(names(columns), all.vars(dispersion), "noise_variance")), 1L)
  columns[[name]] <- numeric(frame$n_given)
  formula <- stats::as.formula(call("~", as.name(name), dispersion[[2L]]), env)
  noise <- frame_from_formula(formula, as.list(columns), ~1, NULL, frame$rows, stats::na.omit)
  if (ncol(noise$x) == 0L) abort("formula", "`dispersion` names no inputs.")
  if (length(noise$rows) < length(frame$rows)) {
    abort(
      "data", "`dispersion` has missing values in row ",
      enumerate(setdiff(frame$rows, noise$rows), ""), ". Leave those rows out with `subset`."
    )
  }
  noise
}

noise_varies <- function(dispersion) {
  if (!is.null(dispersion) && !(inherits(dispersion, "formula") && length(dispersion) == 2L)) {
    reject("dispersion", "a one-sided formula, such as `~ x`", dispersion)
  }
  !is.null(dispersion) && !identical(dispersion[[2L]], 1)
}
