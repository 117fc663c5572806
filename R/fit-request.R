#' Make a request: the arguments of a call, other than its data
#'
#' @param source Environment from `open_rows()`.
#' @param noise_frame List from `dispersion_frame()`.
#' @param .data The user's data, or `x`, in which a family's own formula is read.
#' @param .objective `NULL` to make a fit, or a function of the approximation, the model and the
#'   control, which makes something else. Through it, `gp_objective()` reads its arguments in just
#'   the same way.
#' @return A list of those, and which `side_rows` of the dispersion's frame are to be fitted, if not
#'   all.
#' @inheritParams sparse_gp
#' @noRd
new_request <- function(call, source, approx, kernel, noise_sd, learn, start, prior, control, ...,
                        family = NULL, noise_frame = NULL, .data = NULL, .objective = NULL) {
  refuse_foreign(...names())
  check_dots_empty(...)
  list(
    call = call, source = source, approx = as_approx(approx), kernel = kernel, noise_sd = noise_sd,
    learn = learn, start = start, prior = prior, control = control, family = family,
    noise_frame = noise_frame, data = .data, objective = .objective, side_rows = NULL
  )
}
