#' Draw from the posterior
#'
#' Each draw is from the joint posterior distribution at all the rows. Up to about 13,000 rows, as
#' `memory_limit` in [gp_control()] allows, draws use the full covariance matrix, in time cubic in
#' the number of rows. Beyond that they are made in blocks, from coarse to fine, with each block
#' conditional on the nearest points already drawn. Time and memory are then linear in the rows.
#'
#' @inheritParams predict.sparse_gp
#' @param nsim Integer: the number of draws.
#' @param seed Integer or `NULL`, as in [stats::simulate()]. A seed always uses R's default
#'   generator, and leaves the session's random numbers as they were.
#' @param noise Logical: whether to draw new observations, or with `FALSE` the underlying function
#'   without noise. With a [family][families], observations take the response's form and the
#'   function is on the link scale.
#' @return A data frame with a column `sim_1`, `sim_2`, ... for each draw, and a row for each row
#'   predicted. For a raster, a raster with those layers. The attribute `"seed"` is as in
#'   [stats::simulate()].
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars)
#' draws <- simulate(fit, 5, newdata = data.frame(speed = 0:30), noise = FALSE)
#' matplot(0:30, draws, type = "l", xlab = "speed", ylab = "dist")
#' @importFrom stats simulate
#' @export
simulate.sparse_gp <- function(object, nsim = 1L, seed = NULL, newdata = NULL, noise = TRUE,
                               weights = NULL, ..., allow_new_levels = FALSE) {
  if (is_raster(newdata)) {
    return(simulate_raster(object, newdata, list(...), noise, weights, function(table, weights) {
      simulate(object, nsim, seed, table, noise, weights, allow_new_levels = allow_new_levels)
    }))
  }
  check_dots_empty(...)
  fit <- if (check_flag(allow_new_levels)) with_new_levels(object, newdata) else check_fit(object)
  nsim <- check_count(nsim)
  draw <- response_sampler(fit, newdata, check_flag(noise), weights)
  if (is.null(seed) && is.null(globalenv()$.Random.seed)) stats::runif(1L)
  state <- globalenv()$.Random.seed
  if (!is.null(seed)) state <- structure(seed, kind = as.list(seed_kinds))
  draws <- if (is.null(seed)) draw(nsim) else with_seed(check_number(seed), draw(nsim))
  structure(as_frame(draws, NROW(draws[[1L]])), names = paste0("sim_", seq_len(nsim)), seed = state)
}

#' Draw at all the cells of a raster at once
#' @param draw Function of a table and its weights, which gives a data frame of draws.
#' @inheritParams over_cells
#' @noRd
simulate_raster <- function(fit, raster, constants, noise, weights, draw) {
  state <- NULL
  work <- function(table, weights) {
    draws <- draw(table, weights)
    state <<- attr(draws, "seed")
    do.call(c, lapply(names(draws), function(name) {
      as_layers(draws[[name]], name, paste0(name, ".", colnames(draws[[name]])))
    }))
  }
  chunk <- terra::ncell(raster)
  result <- over_cells(open_fit(fit), raster, constants, check_flag(noise), weights, work, chunk)
  `attr<-`(result, "seed", state)
}

#' Prepare draws of new responses, or without `noise` of their latent values
#' @return A function of the number of draws, which gives a list with a column for each.
#' @noRd
response_sampler <- function(fit, newdata, noise, weights) {
  likelihood <- likelihood_of(fit)
  samplers <- lapply(latent_fits(fit), latent_sampler, newdata)
  n <- samplers[[1L]]$n
  if (noise) weights <- response_weights(likelihood, new_weights(fit, newdata, weights, n), n)
  zero <- if (noise && "zero" %in% likelihood$sides) latent_sampler(side_fits(fit)$zero, newdata)
  function(nsim) {
    drawn <- do.call(cbind, lapply(samplers, function(sampler) c(sampler$draw(nsim))))
    drawn <- if (ncol(drawn) == 1L) c(drawn) else `colnames<-`(drawn, likelihood$levels)
    if (noise) {
      latent <- list(mean = drawn, variance = 0 * drawn)
      if (!is.null(zero)) latent$zero <- cbind(c(zero$draw(nsim)), numeric(n * nsim))
      drawn <- draw_responses(likelihood, latent, rep(weights, nsim), fit$blueprint)
    }
    lapply(n * (seq_len(nsim) - 1), function(before) take_rows(drawn, before + seq_len(n)))
  }
}
