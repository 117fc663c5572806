# A model with a `family` has two more row fields:
#
#   observed     a matrix: the response, its weight, and the offset with the least-squares trend
#   marginals    a matrix: each latent value's posterior mean, less that offset, and then its
#                variance
#
# Its `targets` hold the working response, which only sets scales and starts, and its noise sd stays
# at one. Evaluating it finds the sites, starting from the `marginals`: see family-sites.R.

#' A frame's rows with the working response, as a normal model would read them
#' @noRd
working_frame <- function(family, frame) {
  if (is.null(family)) {
    return(frame)
  }
  weights <- frame$weights %||% rep(1, length(frame$y))
  replace(frame, "y", list(working_response(family, frame$y, weights)))
}

#' The trend's basis, for any family
#' @noRd
family_trend <- function(family, frame) {
  trend <- trend_basis(working_frame(family, frame))
  if (isTRUE(family$latents > 1L)) trend$removed[] <- 0
  trend
}

#' The row fields, for any family
#' @param data A frame, or rows like it, from `observe_rows()`.
#' @noRd
family_rows <- function(family, data, trend) {
  rows <- frame_rows(working_frame(family, data), trend)
  if (is.null(family)) {
    return(rows)
  }
  base <- (data$offset %||% 0) + drop(model_trend(rows) %*% trend$removed)
  rows$observed <- cbind(data$y, data$weights %||% 1, base, deparse.level = 0L)
  start <- matrix(model_response(rows) * (family$latents == 1L), length(base), family$latents)
  rows$marginals <- cbind(start, 0 * start)
  # The selection rules divide by these, and a row with no trials has none.
  if (!is.null(rows$weights)) rows$weights <- pmax(rows$weights, 1e-6 * max(rows$weights))
  rows
}

#' `data_scales()` for any family
#' @noRd
response_scales <- function(model, frame, family) {
  level <- max(abs(working_frame(family, frame)$y))
  scales <- data_scales(model, frame$blueprint, level)
  # Discrete responses can all be alike though the latent value varies. Links have no units.
  if (isTRUE(family$discrete) && scales$response < 0.3) {
    scales[c("response", "noise", "total")] <- 0.3 * c(1, rep(scales$noise / scales$response, 2L))
  }
  scales
}

family_prior <- function(family, start) if (!is.null(family) && is.null(start)) "weak"

#' Add a family and its parameters to a model
#' @param start List from `as_start()`, whose values for the same family are kept.
#' @param tol As in `gp_control()`.
#' @noRd
with_family <- function(model, family, start, tol) {
  if (is.null(family)) {
    return(model)
  }
  own <- own_parameters(family, model$observed[, 1L], model$observed[, 2L], model$scales)
  if (!is.null(own)) {
    earlier <- if (identical(start$family$name, family$name)) start$family$values
    taken <- own$name %in% names(earlier) & !own$held
    own$value[taken] <- clamp(earlier[own$name], own$lower, own$upper)[taken]
    own$given <- own$given | taken
    model$parameters <- join_parameters(model$parameters, own)
  }
  model$family <- family
  model$scales$unit <- max(model$scales$response, if (family$link != "identity") 1)
  model$site_tol <- min(tol %||% 1e-4, 1e-4) / 5
  model <- set_values(model, model$parameters$value)
  model$weights <- starting_sites(model)$precision[, 1L]
  model
}

# A fit's own sites are worth a few more steps than a trial's.
finely <- function(model, times = 300) {
  if (!is.null(model$family)) model[c("site_tol", "final")] <- list(model$site_tol / times, TRUE)
  model
}

#' Refuse what makes no sense with a family
#' @noRd
check_family <- function(family, frame, approx, rows, noise_sd) {
  if (is.null(family)) {
    return(invisible())
  }
  if (!is.null(noise_sd)) {
    abort("argument", "`noise_sd` is for a normal response. Leave it out, or give `weights`.")
  }
  seen <- unique(frame$y[(frame$weights %||% 1) > 0])
  if (family$name == "binomial" &&
    (length(seen) == 0L || identical(seen, 0) || identical(seen, 1))) {
    refuse_single_class(frame$blueprint$response, c(seen, 0)[[1L]])
  }
  if (identical(approx$residual, "neighbours") && inducing_count(approx, nrow(frame$x)) > 0L) {
    remedy <- "`approx_vecchia()` without them, or `approx_pic()`"
    refuse_family(family, "Vecchia with inducing points", remedy)
  }
  if (rows$spread && !approx$adds_up) {
    refuse_family(family, "Blocks on a cluster or in shards", "`approx_vfe()`")
  }
}

refuse_family <- function(family, what, remedy) {
  abort("unsupported", what, " cannot fit the ", family$label, " family. Use ", remedy, ".")
}

#' A fit as one normal fit for each latent value, to the pseudo-responses
#' @noRd
latent_fits <- function(fit) {
  lapply(seq_len(fit$model$family$latents %||% 1L), function(k) {
    fit$posterior <- fit$latent$posteriors[[k]] %||% fit$posterior
    fit$latent$column <- k
    fit
  })
}

#' A fit's model with its pseudo-responses and their precisions, which is a normal model
#' @noRd
pseudo_model <- function(model, latent) {
  if (is.null(model$family)) {
    return(model)
  }
  if (!is.matrix(latent$precision) || nrow(latent$precision) != nrow(model$x)) {
    abort("damaged", "The fit is damaged in `latent`. Fit it again.")
  }
  site_model(model, latent, latent$column %||% 1L)
}
