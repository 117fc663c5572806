#' Starting values from a model
#' @param inducing Logical: whether to keep the inducing points too, to resume an unfinished fit.
#' @return A `gp_start`.
#' @noRd
new_start <- function(model, inducing = FALSE) {
  start <- list(
    kernel = model$kernel$source,
    values = parameter_values(model)[model$parameters$group == "kernel"],
    noise_sd = model$noise_sd, prior = model$prior, derived = model$scales$derived,
    family = if (!is.null(model$family)) {
      list(name = model$family$name, values = parameter_values(model))
    },
    inducing = if (inducing) model$inducing
  )
  structure(start, class = "gp_start")
}

as_start <- function(start) {
  if (is.null(start) || inherits(start, "gp_start")) {
    return(start)
  }
  if (!inherits(start, "sparse_gp")) reject("start", "an earlier fit", start)
  fit <- if (has_responses(start)) long_fit(start) else check_fit(start)
  new_start(c(fit$model, fit["scales"]))
}

resume_points <- function(approx, start, size) {
  wanted <- as.integer(c(inducing_count(approx, size[[1L]]), size[[2L]]))
  if (identical(dim(start$inducing), wanted)) approx$bound$points <- start$inducing
  approx
}

#' @export
print.gp_start <- function(x, ...) {
  cat("Starting values for sparse_gp(), with a", format(x$kernel), "kernel\n")
  print(c(x$values, noise_sd = x$noise_sd), ...)
  invisible(x)
}

unfinished <- new.env(parent = emptyenv())

#' Resume a fit that did not finish
#'
#' When a fit is interrupted or fails while learning, the best parameters so far are kept. An error
#' also carries them, as its `start` field.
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
  keep <- function() unfinished$start <- new_start(best(), inducing = TRUE)
  withCallingHandlers(
    work,
    interrupt = function(condition) keep(),
    error = function(condition) {
      condition$start <- keep()
      stop(condition)
    }
  )
}
