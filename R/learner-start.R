#' Starting values from a spec
#' @param inducing Matrix of inducing points, to resume an unfinished fit.
#' @return A `gp_start`.
#' @noRd
new_start <- function(spec, inducing = NULL) {
  family <- conventions(spec$likelihood)$family
  start <- list(
    kernel = spec$kernel$source, values = parameter_values(spec, "kernel"),
    noise_sd = noise_of(spec$likelihood), prior = spec$prior, derived = spec$scales$derived,
    family = if (!is.null(family)) {
      c(only_fields(unclass(family), c("name", "settled")), list(values = parameter_values(spec)))
    },
    inducing = inducing
  )
  structure(start, class = "gp_start")
}

#' @export
print.gp_start <- function(x, ...) {
  kernel <- if (!is.null(x$kernel)) paste(", with a", format(x$kernel), "kernel")
  cat("Starting values for sparse_gp()", kernel, "\n", sep = "")
  print(c(x$values, noise_sd = x$noise_sd), ...)
  invisible(x)
}

unfinished <- new.env(parent = emptyenv())

#' Resume a fit that did not finish
#'
#' When a fit is interrupted or fails during estimation, the best parameters so far are kept. An
#' error condition also holds them, in its `start` field.
#'
#' @return A value for the `start` argument of [sparse_gp()], with the kernel, noise and inducing
#'   points of the last unfinished fit in this session. `NULL` if there has been none.
#' @examples
#' sparse_gp(dist ~ speed, cars, start = last_start())
#' @export
last_start <- function() unfinished$start

#' Run `work`, keeping the model that `best()` gives if it is cut short
#' @noRd
with_rescue <- function(work, best) {
  keep <- function(model = best()) {
    unfinished$start <- new_start(model$spec, model$placement$inducing)
  }
  withCallingHandlers(
    work,
    interrupt = function(condition) keep(),
    error = function(condition) {
      condition$start <- keep()
      stop(condition)
    }
  )
}
