# From a likelihood and a frame to a model, and from that to a fit.

#' Fit a frame whose response is in its likelihood's terms
#' @noRd
fit_likelihood <- function(likelihood, request, frame) UseMethod("fit_likelihood")

#' @export
fit_likelihood.gp_family <- function(likelihood, request, frame) {
  fit_frame(likelihood, request, frame)
}

#' @param frames Named list of the sides' frames.
#' @noRd
fit_frame <- function(likelihood, request, frame,
                      frames = side_frames(likelihood, request, frame)) {
  control <- at_work(request$control)
  made <- make_model(likelihood, request, frame)
  if (!is.null(request$objective)) {
    if (lacks_kernel(made$model$spec$scales) || length(frames) > 0L) {
      abort(
        "unsupported", "A model with ", if (length(frames) > 0L) "`dispersion`" else "no kernel",
        " has no objective to give. Use `sparse_gp()`."
      )
    }
    return(request$objective(made$approx, made$model, control))
  }
  earlier <- if (length(frames) > 0L) as_start(request$start)$sides
  sides <- list(
    sides = sapply(names(frames), simplify = FALSE, function(name) {
      new_side(name, frames[[name]], earlier[[name]], request, control)
    }),
    rows = request$side_rows %||% seq_len(nrow(frame$x))
  )
  solution <- follow_plan(plan_approx(made$approx, made$model, control), made$model, sides, control)
  check_custom(solution$model$spec$kernel, made$frame$x)
  fit <- new_fit(request, made$frame, made$trend, mean_solution(solution))
  fit <- with_joint_parts(fit, solution, sides)
  learned <- !is.null(solution[["learned_rows"]]) && control$max_iter > 0L
  if (learned && is_wholly_learned(solution$model$spec)) {
    fit <- calibrate(fit, if (holds_rows(fit)) fit$data else made$frame, solution$learned_rows)
  } else {
    fit["calibration"] <- list(inherited_calibration(made$start, fit))
  }
  report_outcome(fit, solution$outcome %||% "converged", control)
  fit
}

#' The frames of the sides that are fitted together with the mean
#'
#' The dispersion's offset is given for the logarithm of the family's parameter.
#' @noRd
side_frames <- function(likelihood, request, frame) {
  frames <- list()
  if (likelihood$varies) {
    if (!likelihood$discrete) check_spare_rows(frame, request)
    power <- likelihood$scale$power
    frames$dispersion <- with_changed_offset(request$noise_frame, function(offset) {
      call("/", offset, -power)
    })
  }
  if (likelihood$zeros == "inflated") frames$zero <- zero_frame(likelihood, request, frame)
  frames
}

#' The model that a request asks for, at its starting values
#' @return A list of the `model`, the `approx` that suits it, its `frame` and its `trend`.
#' @noRd
make_model <- function(likelihood, request, frame) {
  start <- as_start(request$start)
  fits <- is.null(request$objective)
  kernel <- choose_kernel(request$kernel, start, if (fits) request$approx[["kernel"]])
  prior <- request$prior %||% if (!fits) "none"
  prior <- choose_prior(prior, request$kernel, likelihood, start, frame$blueprint)
  if (has_auto(kernel$source)) {
    frame <- with_derived(frame, start$derived, function(rows) step_target(likelihood, rows))
  }
  frame <- with_tables(frame, kernel$source)
  noise <- read_noise(request$noise_sd, frame, request$learn)
  frame["weights"] <- list(noise$weights %||% frame$weights)
  if (!is.null(noise$weights)) frame$blueprint$known_noise <- TRUE
  check_rows(request$source, request$approx, frame, !is.null(noise$weights))
  approx <- resume_points(bind_approx(request$approx, frame), start, frame)
  read <- read_likelihood(likelihood, frame)
  learn <- groups_to_learn(approx, request$learn, !is.null(start), noise$known)
  searchable <- any(read$scales$bare) || !is.null(read$scales$time)
  model <- new_model(
    start_spec(kernel, likelihood, prior, read$scales, start, write_out), read$rows,
    new_placement(frame$x[0L, , drop = FALSE], request$control$jitter),
    new_search(kernel$open && searchable, learn$pilot)
  )
  model <- learning(start_likelihood(model, noise, start), learn$learn)
  if (is.null(start) && !"kernel" %in% unlist(learn)) model <- with_independent_effects(model)
  check_named_start(start, model, learn)
  check_custom(model$spec$kernel, frame$x)
  if (prior == "flat" && likelihood$conjugate && length(learn$learn) > 0L) {
    model$spec$likelihood$interval_df <- max(nrow(frame$x) - ncol(frame$h), 1)
  }
  model <- with_growth(attach_rows(request$source, model, frame$blueprint, read$trend))
  if (kernel$open && request$control$max_iter > 0L) model <- with_series(model)
  approx <- suit_approx(approx, model)
  list(model = model, approx = approx, frame = frame, trend = read$trend, start = start)
}

#' What the optimiser is to `learn`, and what else comes from the `pilot` and is then held
#' @param started,known Logical: whether the user gave a `start`, and each row's noise.
#' @noRd
groups_to_learn <- function(approx, learn, started, known) {
  choices <- c("kernel", "noise", "inducing")
  if (!is.null(learn) && (!is.character(learn) || !all(learn %in% choices))) {
    reject("learn", paste("any of", enumerate(choices, "\"")), learn)
  }
  pilot <- if (is.null(learn) && !started) approx$pilot else character()
  lapply(list(learn = learn %||% approx$learn, pilot = pilot), setdiff, if (known) "noise")
}

#' The frame of a zero part, on the rows of the main `frame`
#' @param offset As for `with_changed_offset()`, if the parts have the same terms.
#' @noRd
zero_frame <- function(likelihood, request, frame, offset = NULL) {
  side <- if (is.null(likelihood$zero)) {
    with_changed_offset(twin_frame(frame, "is_zero"), offset)
  } else {
    aligned_frame(side_frame(likelihood$zero, "zero", "is_zero", request$data, frame), frame)
  }
  if (any(side[["idle"]]$usable)) side$idle$y <- as.double(side$idle$y == 0)
  side$relative <- NULL
  weights <- if (likelihood$counts_rows) frame$weights
  replace(side, c("y", "weights"), list(as.double(frame$y == 0), weights))
}

# A row that the trend fits exactly shows no error, and its variance would fall without limit.
check_spare_rows <- function(frame, request) {
  side <- take_rows(request$noise_frame$h, request$side_rows %||% TRUE)
  spare <- if (ncol(side) > 1L && ncol(frame$h) > 0L) stats::hat(frame$h, FALSE) < 1 - 1e-8
  if (all(spare)) {
    return(invisible())
  }
  lost <- determined_columns(side) & !determined_columns(take_rows(side, spare))
  if (any(lost)) {
    abort(
      "data", "The trend fits row ", enumerate(frame$rows[!spare], ""), " exactly, so no error is ",
      "left to estimate the dispersion's ", enumerate(colnames(side)[lost]), ". Merge that level."
    )
  }
}
