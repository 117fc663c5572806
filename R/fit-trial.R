# A trial is a quick fit to some of the rows, by which a likelihood is chosen or settled.

trial_rows <- 1000L

#' The rows of a trial. With no kernel, all rows are cheap enough.
#' @noRd
trial_frame <- function(frame, most = trial_rows, rows = spaced_rows(nrow(frame$x), most)) {
  if (ncol(frame$x) == 0L || nrow(frame$x) <= most) {
    return(frame)
  }
  frame <- frame_rows(frame, rows)
  decomposed <- qr(frame$h) # a rare level may be absent
  kept <- sort(decomposed$pivot[seq_len(decomposed$rank)])
  frame[c("idle", "labels", "na_action")] <- list(NULL)
  revise(frame, h = frame$h[, kept, drop = FALSE])
}

#' The request for a trial, which has the user's kernel if that needs no search
#' @noRd
trial_request <- function(request, frame) {
  control <- revise(request$control, cluster = NULL, restarts = 0L, progress = FALSE, tol = NULL)
  control$max_iter <- 30L
  kernel <- request$kernel
  searched <- is.null(kernel) || has_auto(kernel)
  if (searched && any(frame$blueprint$bare)) kernel <- kernel_matern(5 / 2)
  smooth <- ncol(frame$x) > 0L && !has_only_groups(frame$blueprint)
  new_request(
    quote(sparse_gp()), open_rows(NULL, control),
    if (smooth) approx_exact() else approx_auto(), kernel,
    noise_sd = NULL, learn = NULL, start = NULL, prior = "weak", control = control
  )
}

#' Give a likelihood the values that are found before the fit, and then held
#'
#' They are its `settled` field. They set the latent value's scale, so a start's values are reused.
#' @noRd
settle_likelihood <- function(likelihood, request, frame) UseMethod("settle_likelihood")

#' @export
settle_likelihood.gp_family <- function(likelihood, request, frame) likelihood

earlier_settled <- function(likelihood, request) {
  family <- as_start(request$start)$family
  if (identical(family$name, likelihood$name)) family[["settled"]]
}

#' @export
settle_likelihood.family_boxcox <- function(likelihood, request, frame) {
  power <- likelihood[["lambda"]] %||% earlier_settled(likelihood, request)[["lambda"]]
  if (is.null(power) && !is.null(request$noise_sd)) {
    abort("argument", "`noise_sd` is on the transformed scale, so give `family_boxcox()` a power.")
  }
  limits <- power_limits(frame$y)
  if (!is.null(power) && (power < limits[[1L]] || power > limits[[2L]])) {
    abort(
      "argument", "A Box-Cox power of ", signif(power, 3L), " would lose the precision of `",
      frame$blueprint$response, "`. Rescale the response so that its values are nearer to 1."
    )
  }
  found <- power %||%
    best_power(trial_request(request, frame), trial_frame(frame), clamp(limits, -2, 2))
  likelihood$settled <- c(lambda = found)
  likelihood$further_df <- as.integer(is.null(likelihood[["lambda"]]))
  likelihood
}

# In y^power - 1, a typical y^power must not be lost to rounding, and none may overflow.
power_limits <- function(y) {
  bounds <- c(-16 / stats::median(log(y)), 150 / range(log(y)))
  c(max(bounds[bounds < 0], -Inf), min(bounds[bounds > 0], Inf))
}

#' The maximum-likelihood Box-Cox power, optimised alternately with a trial's hyperparameters
#'
#' The transformation is scaled to have a Jacobian of one, so that likelihoods compare as they are.
#' @noRd
best_power <- function(request, frame, limits) {
  y <- frame$y
  if (all(y == y[[1L]])) {
    return(clamp(1, limits[[1L]], limits[[2L]]))
  }
  plain <- replace(frame, "offset", list(NULL))
  fit_at <- function(power, ...) {
    scaled <- (box_cox(y, power) - (frame$offset %||% 0)) * exp((1 - power) * mean(log(y)))
    quietly(fit_frame(normal_likelihood(), revise(request, ...), revise(plain, y = scaled)))
  }
  precision <- if (ncol(frame$x) == 0L) 1e-6 else 5e-3
  power <- 0
  trial <- NULL
  for (round in seq_len(if (ncol(frame$x) == 0L) 1L else 6L)) {
    trial <- fit_at(power, start = trial)
    before <- power
    held <- function(power) fit_at(power, start = trial, learn = character())$log_lik
    power <- stats::optimize(held, limits, maximum = TRUE, tol = precision)$maximum
    if (abs(power - before) < 0.03) break
  }
  power
}

#' @export
settle_likelihood.family_tweedie <- function(likelihood, request, frame) {
  likelihood$settled <- earlier_settled(likelihood, request) %||% c(unit = mean(frame$y))
  likelihood
}
