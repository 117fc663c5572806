#' Open a fit: bring it to the present format, and check that it is whole
#'
#' The core checks sizes and indices as it reads them. This checks what R relies on.
#' @noRd
check_fit <- function(fit) {
  if (!inherits(fit, "sparse_gp") || !is.list(fit)) reject("fit", "a fit from `sparse_gp()`", fit)
  if (has_responses(fit)) {
    abort("unsupported", "This needs a fit to one response. See `?\"leangp-responses\"`.")
  }
  version <- fit[["format_version"]]
  if (is_number(version) && version > format_version) {
    abort("version", "This fit was saved by a later version of leangp. Update the package.")
  }
  parts <- c("approx", "blueprint", "data", "trend", "scales", "model", "posterior", "control")
  whole <- vapply(parts, function(part) is.list(fit[[part]]), NA)
  if (all(whole)) whole <- numeric_fields_whole(fit)
  whole[["format_version"]] <- is.integer(version) && isTRUE(version >= 1L)
  if (!all(whole)) {
    abort("damaged", "The fit is damaged in ", enumerate(names(whole)[!whole]), ". Fit it again.")
  }
  if (version == 1L) from_format_1(fit) else fit
}

# Format 1 kept the kernel's parameters with the kernel, and its approximations had only a name.
from_format_1 <- function(fit) {
  old <- fit$model$kernel$table
  fit$model$kernel$table <- NULL
  fit$model$parameters <- join_parameters(
    new_parameters(old$name, old$value, old$lower, old$upper, old$role, old$given, !old$free),
    noise_parameter(fit$model$noise_sd, fit$scales)
  )
  fit$model <- stored_model(learning(fit$model, fit$learned))
  fit$scales[c("kind", "bare")] <- frame_columns(fit$blueprint)[c("kind", "bare")]
  fit$approx <- as_approx(fit$approx)
  fit$format_version <- 2L
  fit
}

numeric_fields_whole <- function(fit) {
  finite <- function(value, size = length(value)) {
    is.numeric(value) && length(value) == size && is.finite(sum(value))
  }
  p <- length(fit$trend$centre)
  c(
    approx = inherits(fit$approx, "gp_approx"),
    blueprint = is.character(fit$blueprint$inputs),
    trend = finite(fit$trend$centre) && finite(fit$trend$removed, p) && finite(fit$trend$map, p^2),
    model = finite(fit$model$noise_sd, 1L) && finite(fit$model$inducing) &&
      is.list(fit$model$kernel) && is_string(fit$model$scheme),
    posterior = finite(fit$posterior$w) && length(fit$posterior$w) > p,
    log_lik = is.numeric(fit$log_lik) && length(fit$log_lik) == 1L
  )
}
