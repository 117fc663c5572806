#' Draw from the posterior
#'
#' Draws are joint over the rows. Up to about 13,000 rows, as `memory_limit` allows, they come from
#' the whole covariance, at a cost cubic in the rows. Beyond that they are made in blocks, from
#' coarse to fine, each given the nearest points already drawn, in linear time and memory.
#'
#' @inheritParams predict.sparse_gp
#' @param nsim Integer: the number of draws.
#' @param seed Integer or `NULL`, as in [stats::simulate()].
#' @param noise Logical: whether to draw new observations, or with `FALSE` the latent function. With
#'   a [family][families], observations take the response's form and the function is on the link
#'   scale.
#' @return A data frame with a column `sim_1`, `sim_2`, ... for each draw and a row for each row.
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars)
#' draws <- simulate(fit, 5, newdata = data.frame(speed = 0:30), noise = FALSE)
#' matplot(0:30, draws, type = "l", xlab = "speed", ylab = "dist")
#' @importFrom stats simulate
#' @export
simulate.sparse_gp <- function(object, nsim = 1L, seed = NULL, newdata = NULL, noise = TRUE,
                               weights = NULL, ..., allow_new_levels = FALSE) {
  check_dots_empty(...)
  if (check_flag(allow_new_levels)) object <- with_new_levels(object, newdata)
  nsim <- check_count(nsim)
  prepare <- if (is.null(check_fit(object)$model$family)) normal_sampler else family_sampler
  draw <- prepare(object, newdata, check_flag(noise), weights)
  if (is.null(seed) && is.null(globalenv()$.Random.seed)) stats::runif(1L)
  state <- seed %||% globalenv()$.Random.seed
  draws <- if (is.null(seed)) draw(nsim) else with_seed(check_number(seed), draw(nsim))
  structure(as_frame(draws, NROW(draws[[1L]])), names = paste0("sim_", seq_len(nsim)), seed = state)
}

# As `family_sampler()`.
normal_sampler <- function(fit, newdata, noise, weights, ...) {
  sampler <- latent_sampler(fit, newdata, ...)
  n <- sampler$n
  noise_sd <- if (noise) sqrt(noise_variance(fit, newdata, weights, n)) else 0
  function(nsim) as.list(as.data.frame(sampler$draw(nsim) + noise_sd * stats::rnorm(n * nsim)))
}
