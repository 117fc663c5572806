# Vecchia's approximation for pseudo-responses, which applies to the latent process: see
# `with_marginals()`.

# The class `approx_latent` comes from an earlier fit. Drop it, as the new response may be normal.
#' @export
bind_approx.approx_latent <- function(approx, frame) {
  bind_approx(structure(approx, class = class(approx)[-1L]), frame)
}

#' @export
place_residual.approx_latent <- function(approx, model, control) {
  with_elimination(NextMethod(), control)
}

with_elimination <- function(model, control) {
  found <- call_core(core_elimination(model$placement$neighbours))
  what <- paste("Vecchia's approximation for a family on", format_count(row_count(model)), "rows")
  remedy <- "fewer `neighbours`, or with more than three inputs `approx_pic()`"
  check_memory(found$doubles * model$spec$likelihood$latents, what, remedy, control)
  placing(model, elimination = found$places)
}

# Each latent value needs a distribution, so the sample's rows get neighbours of their own. Sampling
# clusters of rows keeps both the data's short distances and the long ones between clusters.
#' @export
sample_model.approx_latent <- function(approx, model, size) {
  metric <- model$placement$metric
  labels <- with_seed(new_seeds(), make_blocks(model$rows$x, metric, 50L, "random", 1L))$labels
  kept <- sample.int(max(labels), ceiling(max(labels) * size / length(labels)))
  model <- model_sample(model, which(labels %in% kept))
  ordering <- order((seq_len(row_count(model)) * 0.6180339887498949) %% 1)
  model <- with_neighbours(model, approx$neighbours, ordering, 1L)
  with_elimination(model, list(memory_limit = Inf))
}

# The mean is kriged from the latent means at the nearest rows. The variance is the lower of two
# bounds. The first kriges the latent sds, as if the neighbours' errors were perfectly correlated,
# and is tight when each row is weakly informative. The second conditions on only the neighbours'
# pseudo-responses, and is tight when each row is highly informative.
#' @noRd
#' @export
predict_approx.approx_latent <- function(approx, fit, x, h, want, anchor = x, ..., skip = NULL) {
  check_dots_empty(...)
  column <- fit$latent$column
  beta <- trend_weights(fit)
  by_neighbours(approx, fit, x, h, want, anchor, skip, function(model, x, h, nearest) {
    noiseless <- model
    noiseless$rows["weights"] <- list(NULL)
    noiseless$spec$likelihood$values <- sqrt(latent_nugget(fit$scales))
    from <- function(values, want = "mean") {
      krige(noiseless, values, x, nearest, want, threads_of(fit))
    }
    own <- fit$latent$mean[, column] - drop(model_trend(model) %*% beta)
    found <- from(own, if (want == "mean") "mean" else "variance")
    found$mean <- found$mean + drop(h %*% beta)
    if (want == "mean") {
      return(found)
    }
    local <- engine_predict(fit, model, x, h, nearest, want)
    wide <- if (want == "variance") local$variance else diag(local$covariance)
    missed <- h - vapply(seq_along(beta), function(k) from(model$rows$targets[, k])$mean, wide)
    sd <- abs(from(sqrt(fit$latent$variance[, column]))$mean) +
      sqrt(rowSums((missed %*% trend_root(fit))^2))
    found$variance <- pmin(found$variance + sd^2, wide)
    if (want == "covariance") {
      found$covariance <- local$covariance * tcrossprod(sqrt(found$variance / pmax(wide, 1e-300)))
    }
    found
  })
}

# Dividing a row's marginal by its pseudo-response's density gives the leave-one-out (cavity)
# distribution.
#' @export
leave_out_approx.approx_latent <- function(approx, fit) {
  training_model(fit) # refuses a damaged fit
  own <- lapply(fit$latent[c("mean", "variance", "precision", "pull")], function(values) {
    values[, fit$latent$column]
  })
  variance <- own$variance / pmax(1 - own$precision * own$variance, 1e-12)
  list(mean = own$mean - variance * (own$pull - own$precision * own$mean), variance = variance)
}

#' @export
probe_approx.approx_latent <- function(approx, fit) NULL
