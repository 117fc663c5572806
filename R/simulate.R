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
  parts <- c(list(main = before_moves(fit)), if (noise) fit$sides)
  samplers <- lapply(parts[names(parts) != "dispersion"], function(part) {
    lapply(latent_fits(part), latent_sampler, newdata)
  })
  n <- samplers$main[[1L]]$n
  if (noise) weights <- new_precision(fit, newdata, weights, n, TRUE)
  joined <- c(parts[1L], Filter(is_side, parts[-1L]))
  moves <- lapply(joined, latent_moves, newdata)
  values <- fit$moves$values %||% matrix(0, length(likelihood$values), 0L)
  # Along a move that the data leave open, the likelihood is far from normal, and flat.
  sizes <- vapply(seq_len(ncol(values)), function(k) {
    sides <- vapply(moves[-1L], function(side) mean(side[[1L]][, k]^2, na.rm = TRUE), 0)
    max(abs(values[, k]), sqrt(sides), 1, na.rm = TRUE)
  }, 0)
  function(nsim) {
    normals <- matrix(stats::rnorm(length(sizes) * nsim) / sizes, length(sizes), nsim)
    drawn <- lapply(samplers, lapply, function(sampler) sampler$draw(nsim))
    lapply(seq_len(nsim), function(draw) {
      shift <- function(move) if (is.null(move)) 0 else drop(move %*% normals[, draw])
      at <- function(name, k) drawn[[name]][[k]][, draw] + shift(moves[[name]][[k]])
      mean <- do.call(cbind, lapply(seq_len(likelihood$latents), at, name = "main"))
      mean <- if (ncol(mean) == 1L) c(mean) else `colnames<-`(mean, likelihood$levels)
      if (!noise) {
        return(mean)
      }
      latent <- list(mean = mean, weights = weights * exp(-shift(moves$dispersion[[1L]])))
      if (!is.null(drawn$zero)) latent$zero <- cbind(at("zero", 1L))
      moved <- revise(likelihood, values = likelihood$values * exp(shift(values)))
      as_given(likelihood, draw_responses(moved, latent), weights, fit$blueprint)
    })
  }
}

#' New responses in the form that the user gave
#' @param trials Numeric: for a binomial's successes and failures.
#' @noRd
as_given <- function(likelihood, y, trials, blueprint) {
  type <- response_type(blueprint)
  if (type$kind != "matrix") {
    return(decode_response(likelihood, y, blueprint))
  }
  `colnames<-`(round(cbind(y, 1 - y) * round(trials)), type$labels)
}
