# With no kernel, or only one random intercept, a family's likelihood needs no bound. Each group is
# integrated by adaptive quadrature, and Newton's method moves the trend and the parameters
# together. Pseudo-responses are then chosen so that the engine's regression has that posterior.

is_direct <- function(model) {
  spec <- model$spec
  plain <- !spec$likelihood$conjugate && is.null(spec$trend_precision) &&
    is.null(model$rows$source$shards) && length(kernel_sides(model)) == 0L
  plain && (lacks_kernel(spec$scales) || has_one_intercept(model))
}

# Under normal errors the bound is already exact.
has_one_intercept <- function(model) {
  spec <- model$spec
  simple <- sum(spec$parameters$group == "kernel") == 1L && spec$likelihood$latents == 1L &&
    !has_normal_errors(spec$likelihood) && (is_dense(model) || has_sparse_effects(model))
  effect <- if (simple && length(summands(spec$kernel)) == 1L) as_effect(spec$kernel)
  !is.null(effect) && is_random_intercept(effect)
}

#' `evaluate_model()` for a direct model
#' @noRd
evaluate_direct <- function(model, control, final) {
  table <- model$spec$parameters
  plain <- lacks_kernel(model$spec$scales)
  informed <- table$free & final & plain
  found <- maximise_directly(model, control, logical(length(informed)), informed)
  own <- seq_along(found$gradient) <= length(found$trend)
  classes <- seq_len(model$spec$likelihood$latents)
  mean <- found$mean[, classes, drop = FALSE]
  direct <- list(
    value = -found$value, restart = cbind(mean, 0 * mean), release = function() NULL,
    gradient = function(moves_points) list(entries = -found$gradient[!own])
  )
  if (!final) {
    return(direct)
  }
  model$rows <- revise(model$rows, marginals = direct_marginals(model, found))
  model$rows$source <- rows_in_memory
  evaluation <- evaluate_pseudo(model, control, settles = FALSE)
  regressions <- evaluation$posteriors
  exact <- length(classes) == 1L && any(own) && !is_scored(model)
  if (exact) {
    evaluation$posteriors <- function() {
      lapply(regressions(), with_trend_root, found$information[own, own])
    }
  }
  evaluation[c("value", "gradient")] <- direct[c("value", "gradient")]
  c(evaluation, list(information = if (plain) found$information))
}

# As in glm(), these families' standard errors are from the expected information.
is_scored <- function(model) lacks_kernel(model$spec$scales) && has_orthogonal_mean(model)

#' Whether the expected information between a family's mean and its constants is zero
#' @noRd
has_orthogonal_mean <- function(model) {
  likelihood <- model$spec$likelihood
  length(model$spec$sides) == 0L && likelihood$zeros == "none" &&
    likelihood$name %in% c("binomial", "poisson", "negbin", "gamma", "tweedie")
}

#' A model's `marginals`, with pseudo-responses whose regression has the direct posterior's means
#' @param found List from `maximise_directly()`.
#' @noRd
direct_marginals <- function(model, found) {
  classes <- seq_len(model$spec$likelihood$latents)
  mean <- found$mean[, classes, drop = FALSE]
  rows <- found[c("precision", "slope")]
  if (length(classes) > 1L) rows <- model_density(model, mean, 0 * mean)
  if (is_scored(model)) rows$precision <- model_information(model, mean, rows$precision)
  if (!is.null(found$nodes)) {
    mean <- mean + found$nodes$mean[found$problem$group]
    rows$precision <- group_precisions(found$nodes, found$problem$group, rows$precision)
  }
  rows <- lapply(rows[c("precision", "slope")], array, dim(mean))
  pseudo <- as_pseudo(rows$precision, rows$slope, mean, model$spec$scales$response)
  cbind(mean, 0 * mean, pseudo$precision, pseudo$pull)
}

#' A posterior whose trend has this information, and whose kernel still follows the trend as before
#' @noRd
with_trend_root <- function(posterior, information) {
  factor <- tryCatch(chol(information), error = function(error) NULL)
  if (is.null(factor)) {
    return(posterior)
  }
  own <- nrow(posterior$root) - nrow(factor) + seq_len(nrow(factor))
  change <- backsolve(posterior$root[own, own, drop = FALSE], backsolve(factor, diag(nrow(factor))))
  posterior$root[, own] <- posterior$root[, own, drop = FALSE] %*% change
  posterior
}
