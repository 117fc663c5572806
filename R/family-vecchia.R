# Under a family, Vecchia's approximation applies to the latent process. A pseudo-response may say
# almost nothing, so conditioning on a few of those would lose most of what the data know.

#' @export
family_approx.approx_vecchia <- function(approx, family) {
  latent <- if (!is.null(family)) "approx_latent"
  structure(approx, class = c(latent, setdiff(class(approx), "approx_latent")))
}

#' Make a model with neighbours ready for the core's latent residual
#' @noRd
as_latent <- function(model) {
  if (ncol(model$neighbours) != nrow(model$x)) model <- with_own_neighbours(model)
  model$residual <- "latent"
  model$nugget <- latent_nugget(model$scales)
  model$elimination <- attr(model$neighbours, "places") %||%
    call_core(core_elimination(model$neighbours))$places
  model
}

# Keeps repeated inputs and smooth kernels solvable.
latent_nugget <- function(scales) 1e-7 * scales$response^2

# A sample's extra rows serve only as neighbours, but each latent value needs a distribution.
with_own_neighbours <- function(model) {
  n <- nrow(model$x)
  order <- order((seq_len(n) * 0.6180339887498949) %% 1)
  count <- min(nrow(model$neighbours), n - 1L)
  model$neighbours <- earlier_neighbours(model$x, model$metric, count, order, model$family$threads)
  model
}

#' @export
place_residual.approx_latent <- function(approx, model, control) {
  with_elimination(NextMethod(), control)
}

# The order belongs to these very neighbours, and so goes when they are replaced or subset.
with_elimination <- function(model, control) {
  found <- call_core(core_elimination(model$neighbours))
  what <- paste("Vecchia's approximation for a family on", format_count(nrow(model$x)), "rows")
  remedy <- "fewer `neighbours`, or with more than three inputs `approx_pic()`"
  check_memory(found$doubles * model$family$latents, what, remedy, control)
  attr(model$neighbours, "places") <- found$places
  model
}

# Clusters of rows see the same short distances as all the data, and the long ones between them.
#' @export
sample_model.approx_latent <- function(approx, model, size) {
  labels <- with_seed(new_seeds(), make_blocks(model$x, model$metric, 50L, "random", 1L))$labels
  kept <- sample.int(max(labels), ceiling(max(labels) * size / length(labels)))
  model <- model_sample(model, which(labels %in% kept))
  model$family$threads <- 1L
  with_elimination(with_own_neighbours(model), list(memory_limit = Inf))
}

#' The mean is kriged from the latent means at the nearest rows. For the variance, two bounds are at
#' hand: kriging the latent sds treats the neighbours' errors as one, which is nearly so when rows
#' say little; and the neighbours' sites alone nearly suffice when rows say much. The lower is used.
#' @noRd
#' @export
predict_approx.approx_latent <- function(approx, fit, x, h, want, anchor = x, ..., skip = NULL) {
  check_dots_empty(...)
  model <- training_model(fit)
  column <- fit$latent$column %||% 1L
  count <- prediction_neighbours(approx, model)
  threads <- fit_threads(fit)
  size <- if (want == "covariance") nrow(x) else 2e7 %/% count
  chunks <- lapply(row_chunks(nrow(x), size), function(rows) {
    at <- function(points) points[rows, , drop = FALSE]
    nearest <- nearest_rows(model$x, model$metric, at(anchor), count, threads, skip[rows])
    krige <- function(values, want) krige_latent(model, values, at(x), nearest, want, threads)
    beta <- trend_weights(fit)
    own <- fit$latent$mean[, column] - drop(model_trend(model) %*% beta)
    found <- krige(own, if (want == "mean") "mean" else "variance")
    found$mean <- found$mean + drop(at(h) %*% beta)
    if (want == "mean") {
      return(found)
    }
    local <- engine_predict(fit, model, at(x), at(h), nearest, want)
    wide <- if (want == "variance") local$variance else diag(local$covariance)
    known <- function(h) rowSums((h %*% trend_root(fit))^2)
    missed <- at(h) - vapply(seq_along(beta), function(k) {
      krige(model$targets[, k], "mean")$mean
    }, numeric(length(rows)))
    spread <- krige(sqrt(fit$latent$variance[, column]), "mean")$mean
    found$variance <- pmin(found$variance + (abs(spread) + sqrt(known(missed)))^2, wide)
    if (want == "covariance") {
      found$covariance <- local$covariance * tcrossprod(sqrt(found$variance / pmax(wide, 1e-300)))
    }
    found
  })
  sapply(unique(c("mean", want)), simplify = FALSE, function(part) {
    bind_rows(lapply(chunks, `[[`, part))
  })
}

#' Simple kriging from values at the rows that have no noise but the nugget
#' @noRd
krige_latent <- function(model, values, x, nearest, want, threads) {
  model[c("targets", "weights", "noise_sd")] <- list(
    matrix(values), NULL, sqrt(latent_nugget(model$scales))
  )
  prior <- list(whitener = diag(0), w = 1, root = diag(0))
  code <- as.integer(want == "variance")
  call_core(core_predict(model, prior, x, x[, 0L, drop = FALSE], nearest, code, threads))
}

# Dividing a row's marginal by its site leaves what the other rows say.
#' @export
leave_out_approx.approx_latent <- function(approx, fit) {
  training_model(fit) # refuses a damaged fit
  own <- lapply(fit$latent[c("mean", "variance", "precision", "pull")], function(values) {
    values[, fit$latent$column %||% 1L]
  })
  variance <- own$variance / pmax(1 - own$precision * own$variance, 1e-12)
  list(mean = own$mean - variance * (own$pull - own$precision * own$mean), variance = variance)
}

#' @export
probe_approx.approx_latent <- function(approx, fit) NULL
