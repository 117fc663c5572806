# `predict()` for means and the dispersion, once its arguments have been checked.

#' Refuse a prediction that the likelihood cannot give
#' @param type,interval Strings, as in `predict()`.
#' @param se,joint Logical: whether standard errors, and the joint covariance, are wanted.
#' @noRd
check_prediction <- function(likelihood, type, se, interval, joint) {
  refuse <- function(bad, ...) if (bad) abort("unsupported", ...)
  label <- likelihood$label
  if (is_normal(likelihood) && type == "class") reject("type", "for a numeric response", type)
  refuse(type == "class" && !is_classifier(likelihood), "The ", label, " family has no classes.")
  refuse(
    type == "class" && any(se, interval != "none", joint),
    "A class has no standard error or interval. Ask for `type = \"response\"`."
  )
  refuse(
    type == "link" && interval == "prediction" && !is_normal(likelihood),
    "A new observation has no link scale. Ask for `type = \"response\"`."
  )
  refuse(
    likelihood$latents > 1L && joint,
    "A ", label, " fit has no joint covariance. Use `se.fit` or `simulate()`."
  )
  refuse(
    has_classes(likelihood) && (interval == "prediction" || type %in% c("quantile", "survival")),
    "Classes are predicted only by probabilities. For their interval, ask for \"confidence\"."
  )
  refuse(
    joint && type != "link" && likelihood$link != "identity",
    "The joint covariance is on the link scale. Ask for `type = \"link\"`, or use `simulate()`."
  )
}

predict_values <- function(fit, newdata, type, se, interval, level, joint, weights, ...) {
  likelihood <- likelihood_of(fit)
  if (type == "conditional") fit$sides$zero <- NULL
  noise <- interval == "prediction"
  doubts <- se || joint || interval == "confidence"
  found <- if (type == "link" || likelihood$link == "identity") {
    link_values(fit, newdata, doubts, joint, noise, weights, ...)
  } else {
    response_values(fit, newdata, doubts, noise, weights, ...)
  }
  if (type == "class") {
    return(likeliest_class(likelihood, found$mean, fit$blueprint))
  }
  if (noise) found$quantile <- function(level) response_quantile(likelihood, level, found$latent)
  predicted_values(found, se, interval != "none", level, joint)
}

#' What `predict()` returns
#' @param found List of the `mean`; as needed its `sd` and `covariance`, and a function that gives
#'   the ends of an interval as `quantile()`.
#' @noRd
predicted_values <- function(found, se, banded, level, joint = FALSE) {
  value <- if (banded) with_interval(found$mean, level, found$quantile) else found$mean
  extras <- list(se.fit = found$sd, cov.fit = found$covariance)[c(se, joint)]
  if (length(extras) == 0L) value else c(list(fit = value), extras)
}

#' @param quantile Function of a probability.
#' @noRd
with_interval <- function(value, level, quantile) {
  parts <- c(list(fit = value), lapply(c(lwr = 1 - level, upr = 1 + level) / 2, quantile))
  if (is.matrix(value)) stack_matrices(parts) else do.call(cbind, parts)
}

#' @param doubts Logical: whether the mean's uncertainty is wanted.
#' @return A list as for `predicted_values()`, with the `latent` values behind new responses.
#' @noRd
link_values <- function(fit, newdata, doubts, joint, noise, weights, ...) {
  want <- if (joint) "covariance" else if (doubts || noise) "variance" else "mean"
  latent <- total <- predict_latent(before_moves(fit), newdata, want, ...)
  if (noise) latent$weights <- new_precision(fit, newdata, weights, length(latent$mean), TRUE)
  moved <- if (doubts) unlist(lapply(latent_moves(fit, newdata), moved_variance))
  if (doubts) total$variance <- total$variance + moved
  list(
    mean = total$mean, sd = if (doubts) sqrt(total$variance), covariance = total[["covariance"]],
    latent = latent, quantile = function(level) link_quantile(likelihood_of(fit), level, total)
  )
}

# The moves widen a confidence interval on the link's scale, where they are nearest to normal.
response_values <- function(fit, newdata, doubts, noise, weights, ...) {
  likelihood <- likelihood_of(fit)
  latent <- given <- response_latent(fit, newdata, "variance", weights, noise, ...)
  found <- expected_response(likelihood, latent)
  if (doubts && isTRUE(fit$moves$holds_trend)) {
    given <- response_latent(before_moves(fit), newdata, "variance", weights, noise, ...)
    found$sd <- expected_response(likelihood, given)$sd
  }
  moved <- if (doubts) add_all(lapply(response_moves(fit, newdata, latent), `^`, 2))
  mean <- found$mean
  quantile <- function(level) {
    end <- mean_quantile(likelihood, level, given)
    rows <- which(moved > 0 & is.finite(end))
    link <- link_functions(likelihood)
    centre <- if (length(rows) > 0L) link$linkfun(mean[rows])
    if (is.null(centre)) {
      return(end)
    }
    further <- stats::qt(level, likelihood$interval_df)^2 * moved[rows] / link$mu.eta(centre)^2
    reach <- sqrt((link$linkfun(end[rows]) - centre)^2 + further)
    wider <- link$linkinv(centre + sign(level - 0.5) * reach)
    replace(end, rows, (if (level < 0.5) pmin else pmax)(end[rows], wider, na.rm = TRUE))
  }
  list(mean = mean, sd = sqrt(found$sd^2 + (moved %||% 0)), latent = latent, quantile = quantile)
}

#' The family's scale parameter at each row, as for `predicted_values()`
#' @noRd
dispersion_values <- function(fit, newdata, doubts) {
  scale <- likelihood_of(fit)$scale %||%
    abort("unsupported", "The ", likelihood_of(fit)$label, " family has no scale parameter.")
  side <- fit$sides[["dispersion"]]
  if (is.null(side)) {
    n <- if (is.null(newdata)) length(shown_rows(fit)$y) else NROW(newdata)
    mean <- rep(scale_value(fit), n)
    sd <- sqrt(sum(scale_moves(fit)^2))
  } else {
    mean <- scale_value(fit) * relative_at(fit, newdata)^-scale$power
    if (doubts && is.null(newdata) && side$n != fit$n) {
      abort("unsupported", "Rows have been added to this fit. Give them as `newdata`.")
    }
    sd <- if (doubts) {
      moves <- log_scale_moves(fit, latent_moves(side, newdata)[[1L]], rep(1, length(mean)))
      sqrt(scale$power^2 * predict_latent(side, newdata, "variance")$variance + rowSums(moves^2))
    }
  }
  list(mean = mean, sd = mean * sd, quantile = function(level) mean * exp(stats::qnorm(level) * sd))
}

scale_value <- function(fit, model = fit$model) {
  likelihood <- model$spec$likelihood
  if (likelihood$conjugate) {
    return(likelihood$values)
  }
  reported_values(likelihood, model$spec)[[likelihood$scale$name]]
}

#' How the logarithm of that changes with each of a fit's moves
#' @noRd
scale_moves <- function(fit) {
  table <- fit$model$spec$parameters
  own <- table$group == "noise"
  apply(moves_of(fit)$values %||% matrix(0, sum(own)), 2L, function(move) {
    moved <- set_values(fit$model, replace(table$value, own, table$value[own] * exp(1e-5 * move)))
    log(scale_value(fit, moved) / scale_value(fit)) / 1e-5
  })
}

#' The same for a linear summary of the logarithm of a scale that varies
#' @param moves Matrix or `NULL`: the moves of that summary of the dispersion's latent function.
#' @param ones Numeric: that summary of a function that is one everywhere.
#' @noRd
log_scale_moves <- function(fit, moves, ones) {
  outer(ones, scale_moves(fit)) - likelihood_of(fit)$scale$power * (moves %||% 0)
}
