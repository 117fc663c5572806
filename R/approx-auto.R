#' Let the package choose
#' @param effort Number.
#' @export
approx_auto <- function(effort = 1) {
  new_approx("auto", "automatic choice", effort = check_positive(effort))
}

resolve_auto <- function(setup) {
  if (setup$approx$name == "auto") {
    setup$approx <- if (nrow(setup$model$x) <= 2000) approx_exact() else approx_vecchia()
  }
  setup
}

#' @export
fit_approx.approx_auto <- function(approx, setup) {
  setup <- resolve_auto(setup)
  fit_approx(setup$approx, setup)
}
