# What a call's `start` may be: an earlier fit, a `gp_start`, or the parameters of `gp_objective()`.

as_start <- function(start) {
  if (is.null(start) || inherits(start, "gp_start")) {
    return(start)
  }
  if (inherits(start, "sparse_gp")) {
    fit <- open_fit(start)
    start <- new_start(spec_of(fit))
    start[c("calibration", "columns")] <- list(fit[["calibration"]], shape_inputs(fit))
    start$sides <- lapply(side_fits(fit), function(side) {
      coefficients <- stats::setNames(trend_coefficients(side), colnames(side$data$h))
      more <- list(coefficients, side$blueprint$inputs, side$tempering)
      replace(as_start(side), c("coefficients", "inputs", "tempering"), more)
    })
    return(start)
  }
  par <- if (is.list(start) && !is.object(start)) start[["par"]] else start # as from optim()
  if (!is.numeric(par) || length(par) == 0L || !all(is.finite(par))) {
    reject("start", "an earlier fit, or the parameters of `gp_objective()`", start)
  }
  if (is.null(names(par))) {
    abort("argument", "`start` has lost its names. Pass `objective$start(par)` instead.")
  }
  start_from_names(par)
}

#' Starting values from a vector named like an objective's `par`, or like `hyperparameters()`
#' @return A `gp_start`, with the `coordinates` of any points and the `named` parameters. An
#'   objective's are `centred`, as kernel-random.R describes.
#' @noRd
start_from_names <- function(par) {
  placed <- grepl("^inducing[.].+[.][0-9]+$", names(par))
  values <- par[!placed]
  logged <- startsWith(names(values), "log_")
  values[logged] <- exp(values[logged])
  names(values) <- sub("^log_", "", names(values))
  signed <- grepl("loading[.]|[.]cor[.]|^noise_sd$", names(values))
  invalid <- !is.finite(values) | (values <= 0 & !signed)
  if (any(invalid)) {
    abort("argument", "In `start`, ", enumerate(names(values)[invalid]), " must be positive.")
  }
  noise <- names(values) == "noise_sd"
  structure(class = "gp_start", list(
    values = values[!noise], noise_sd = if (any(noise)) check_number(values[["noise_sd"]], 0),
    family = list(values = values), coordinates = par[placed], named = names(values),
    centred = any(logged)
  ))
}

#' Refuse a start of named values that does not fully specify the model
#' @param learn List from `groups_to_learn()`.
#' @noRd
check_named_start <- function(start, model, learn) {
  if (is.null(start$named)) {
    return(invisible())
  }
  table <- model$spec$parameters
  unknown <- setdiff(start$named, table$name)
  if (length(unknown) > 0L) {
    abort(
      "argument", "`start` names ", enumerate(unknown), ", but the model's parameters are ",
      enumerate(table$name, most = 20L), ". Give the objective's `kernel` and `family` too."
    )
  }
  guessed <- !table$given & !table$held & !table$group %in% learn$learn
  if (any(guessed)) {
    abort(
      "argument", "`start` has no value for ", enumerate(table$name[guessed]), ", which is not ",
      "learned. Pass `objective$start(par)`, which has the values that the objective held."
    )
  }
}

#' Give an approximation the inducing points of a start
#' @noRd
resume_points <- function(approx, start, frame) {
  wanted <- as.integer(c(inducing_count(approx, nrow(frame$x)), ncol(frame$x)))
  if (identical(dim(start$inducing), wanted)) approx$bound$points <- start$inducing
  given <- start$coordinates
  if (length(given) == 0L) {
    return(approx)
  }
  inputs <- frame$blueprint$inputs
  m <- wanted[[1L]]
  places <- match(names(given), sprintf("inducing.%s.%d", rep(inputs, each = m), seq_len(m)))
  points <- approx$bound$points %||% matrix(NA_real_, m, length(inputs))
  points <- points[, seq_along(inputs), drop = FALSE]
  if (!anyNA(places)) points[places] <- given
  if (anyNA(places) || anyNA(points)) {
    abort(
      "argument", "`start` does not have the coordinates of ", m, " inducing points. Give the ",
      "objective's `approx` too, and with a factor pass `objective$start(par)`."
    )
  }
  approx$bound$points <- derive_inputs(frame$blueprint$derived, points)
  approx
}
