#' Choose and settle the likelihood of a request whose `family` is not `"auto"`, and fit it
#' @noRd
fit_request <- function(request, frame) {
  on.exit(release_scratch())
  likelihood <- choose_likelihood(request$family, frame)
  frame <- observe_frame(likelihood, frame)
  likelihood <- with_noise(likelihood, frame, request$noise_sd, !is.null(request$noise_frame))
  likelihood <- settle_likelihood(likelihood, request, frame)
  request["learn"] <- list(learning_zero_noise(request))
  if (likelihood$quasi && inherits(request$source, "rows_shards")) {
    abort("unsupported", "A quasi family needs the rows in memory, and not in shards.")
  }
  if (likelihood$zeros != "none") check_two_parts(likelihood, request, frame)
  fit <- switch(likelihood$zeros, hurdle = fit_hurdle, fit_likelihood)
  fit(likelihood, request, frame)
}

#' The groups to learn, which include the noise if the approximation cannot honour `noise_sd = 0`
#' @noRd
learning_zero_noise <- function(request) {
  approx <- request$approx
  zero <- is_number(request$noise_sd) && request$noise_sd == 0
  if (!zero || !is.null(request$learn) || !needs_noise(approx, request$source)) {
    return(request$learn)
  }
  inform(
    "noise", "An approximation of low rank cannot pass through every row, so `noise_sd = 0` is ",
    "only a starting value. To interpolate, use `approx_exact()` or `approx_vecchia()`."
  )
  union(approx$learn, approx$pilot)
}
