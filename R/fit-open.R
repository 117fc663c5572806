#' Open a fit: bring it to the present format, and check that it is undamaged
#'
#' The core checks sizes and indices as it reads them. This checks what R relies on.
#' @noRd
open_fit <- function(fit) {
  if (!inherits(fit, "sparse_gp") || !is.list(fit)) reject("fit", "a fit from `sparse_gp()`", fit)
  version <- fit[["format_version"]]
  if (is_number(version) && version > format_version) {
    abort("version", "This fit was saved by a later version of leangp. Update the package.")
  }
  check_whole(format_version = is.integer(version) && isTRUE(version >= 1L))
  parts <- c("approx", "blueprint", "data", "trend", "scales", "model", "posterior", "control")
  check_whole(stats::setNames(vapply(unclass(fit)[parts], is.list, NA), parts))
  if (version < format_version) {
    fit <- tryCatch(migrate_fit(fit), error = function(error) check_whole(model = FALSE))
  }
  check_whole(numeric_fields_whole(unclass(fit)))
  fit
}

#' Open a fit for a verb that has no meaning with several responses
#' @noRd
check_fit <- function(fit) {
  if (inherits(fit, "sparse_gp_responses")) {
    abort("unsupported", "This needs a fit to one response. See `?\"leangp-responses\"`.")
  }
  open_fit(fit)
}

#' Open a fit for a verb that needs one latent function
#' @param lack String: the rest of a sentence that completes "A multinomial fit has no one".
#' @noRd
check_one_latent <- function(fit, lack) {
  fit <- check_fit(fit)
  label <- likelihood_of(fit)$label
  if (likelihood_of(fit)$latents > 1L) {
    abort("unsupported", "A ", label, " fit has no single ", lack)
  }
  fit
}

numeric_fields_whole <- function(fit) {
  finite <- function(value, size = length(value)) {
    is.numeric(value) && length(value) == size && is.finite(sum(value))
  }
  p <- length(fit$trend$centre)
  spec <- fit$model$spec
  c(
    approx = inherits(fit$approx, "gp_approx"),
    blueprint = is.character(fit$blueprint$inputs),
    trend = finite(fit$trend$centre) && finite(fit$trend$removed, p) && finite(fit$trend$map, p^2),
    model = inherits(spec$likelihood, "gp_family") && is.list(spec$kernel) &&
      finite(noise_of(spec$likelihood), 1L) && finite(fit$model$placement$inducing) &&
      is_string(fit$model$placement$scheme),
    posterior = finite(fit$posterior$w) && length(fit$posterior$w) > p,
    log_lik = is.numeric(fit$log_lik) && length(fit$log_lik) == 1L
  )
}

#' A fit whose factors also have the levels of some rows that are to be added
#'
#' The kernel needs nothing more: it says what a level that no training row has is like.
#' @noRd
with_new_levels <- function(fit, newdata) {
  fit <- check_fit(fit)
  if (!is.null(newdata)) {
    labels <- names(fit$blueprint$terms)[-1L]
    fit$blueprint <- with_seen_levels(fit$blueprint, newdata, labels, "newdata")
    for (name in names(fit$sides)) {
      side <- fit$sides[[name]]
      given <- all(predictor_variables(side$blueprint) %in% (colnames(newdata) %||% names(newdata)))
      if (given) fit$sides[[name]] <- with_new_levels(side, newdata)
    }
  }
  fit
}

#' The fits of the further latent functions that have their own inputs and kernel
#' @noRd
side_fits <- function(fit) lapply(fit$sides, open_fit)
