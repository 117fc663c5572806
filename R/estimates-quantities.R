# The quantities of estimates.R that more than one verb or adapter asks for.

link_quantity <- function(likelihood, latent) latent$mean

# The classes' posterior means are costly, and have nearly the slopes of their plain probabilities.
mean_quantity <- function(likelihood, latent) {
  if (NROW(latent$mean) == 0L) {
    return(expected_response(likelihood, latent)$mean)
  }
  part <- if (likelihood$plug_in || likelihood$latents > 1L) {
    part_mean(likelihood, latent$mean, precision_of(latent))
  } else {
    response_moments(likelihood, latent)$mean
  }
  if (is.null(latent$zero)) part else part * (1 - latent$zero[, 3L])
}

#' The logarithm of the family's scale parameter, as users see it
#' @noRd
scale_quantity <- function(fit) {
  scale <- likelihood_of(fit)$scale %||%
    abort("unsupported", "The ", likelihood_of(fit)$label, " family has no scale parameter.")
  table <- fit$model$spec$parameters
  function(likelihood, latent) {
    model <- fit$model
    if (!identical(likelihood$values, likelihood_of(fit)$values)) {
      model <- set_values(model, replace(table$value, table$group == "noise", likelihood$values))
    }
    log(scale_value(fit, model)) + scale$power * log(precision_of(latent))
  }
}

scale_value <- function(fit, model = fit$model) {
  likelihood <- model$spec$likelihood
  if (likelihood$conjugate) {
    return(likelihood$values)
  }
  reported_values(likelihood, model$spec)[[likelihood$scale$name]]
}

#' A quantity as it would be if the latent values were known
#' @noRd
at_known_values <- function(quantity) {
  function(likelihood, latent) {
    latent <- only_fields(latent, c("mean", "weights", "zero"))
    latent$variance <- 0 * latent$mean
    if (!is.null(latent$zero)) latent$zero[, 3L] <- stats::plogis(latent$zero[, 1L])
    quantity(revise(likelihood, interval_df = Inf, plug_in = TRUE), latent)
  }
}

#' The chance that each new response exceeds a `value`, of which there may be one for each row
#' @noRd
exceedance <- function(likelihood, value, latent) {
  value <- rep_len(value, length(latent$mean))
  below <- value < 0 & likelihood$link != "identity"
  inside <- !below & !(value >= 1 & likelihood$link %in% c("logit", "probit", "cloglog"))
  found <- if (any(inside)) predictive_cdf(likelihood, value[inside], latent_rows(latent, inside))
  replace(as.double(below), inside, clamp(1 - found, 0, 1))
}

#' `scale_quantity()` for contrasts and tests, which a calibration's shape cannot support
#' @noRd
modelled_scale <- function(fit) {
  if (has_shape(fit)) {
    abort(
      "unsupported", "This fit's noise differs between rows, but is not modelled. Fit it with ",
      "`dispersion`, or use `predict(type = \"dispersion\")`."
    )
  }
  scale_quantity(fit)
}
