#' Draw from the posterior
#'
#' Each draw is from the joint posterior distribution at all the rows, and new responses follow the
#' distribution from which [predict()][predict.sparse_gp] takes its intervals. Under normal errors
#' that is Student's, if the noise sd was estimated with a prior or by REML.
#'
#' With inducing points, blocks or groups, time and memory are linear in the number of rows. The
#' exact GP, GPLasso and Vecchia's approximation use the full covariance matrix, in cubic time, for
#' as many rows as `memory_limit` in [gp_control()] allows, which is about 13,000. Beyond that,
#' draws are made in blocks, from coarse to fine, with each block conditional on the nearest points
#' already drawn. So is any variation that inducing points leave unexplained at more than 1,024
#' rows. Blocks cannot serve rows with more than 32 levels of a factor in the kernel, which need the
#' full covariance. That does not apply to groups that [approx_auto()] has solved sparsely.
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
                               weights = NULL, ..., allow_new_levels = FALSE, re.form = NULL,
                               allow.new.levels = allow_new_levels) {
  fit <- asked_fit(object, re.form, allow.new.levels)
  if (is_raster(newdata)) {
    return(simulate_raster(fit, newdata, list(...), noise, weights, function(table, weights) {
      simulate(fit, nsim, seed, table, noise, weights)
    }))
  }
  check_dots_empty(...)
  nsim <- check_count(nsim)
  asked <- read_rows(check_fit(fit), newdata, "mean", weights, check_flag(noise))
  if (is.null(seed) && is.null(globalenv()$.Random.seed)) stats::runif(1L)
  state <- globalenv()$.Random.seed
  if (!is.null(seed)) state <- structure(seed, kind = seed_kinds)
  draw <- function() draw_rows(asked, nsim, noise)
  draws <- if (is.null(seed)) draw() else with_seed(check_number(seed), draw())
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

#' Draw new responses, or without `noise` their latent values
#' @param asked List from `read_rows()`.
#' @return A list with a column for each draw.
#' @noRd
draw_rows <- function(asked, nsim, noise) {
  fit <- asked$fit
  likelihood <- likelihood_of(fit)
  sources <- Filter(function(source) noise || source$part == "main", latent_sources(asked))
  n <- as.double(NROW(asked$latent$mean))
  what <- paste("Drawing", format_count(nsim), "times at", format_count(n), "rows")
  doubles <- nsim * (n + 50) * (length(sources) + 3)
  check_memory(doubles, what, "a smaller `nsim`, or fewer rows", fit$control)
  # Student's scale stands for the doubt about the noise sd, so that must not move too.
  df <- likelihood$interval_df
  scales <- if (is.finite(df)) sqrt(df / stats::rchisq(nsim, df)) else rep(1, nsim)
  values <- constant_changes(asked$fit) * !likelihood$conjugate
  normals <- move_normals(values, sources, nsim)
  # As in the predictive distribution, a shape stays at its estimate. Cut-points place the classes.
  values <- values * has_classes(likelihood)
  errors <- lapply(sources, function(source) {
    found <- error_sampler(uncalibrated(source$fit), source$rows)(nsim)
    found <- fill_rows(found * sqrt(variance_factor(source$fit)), source$rows$complete)
    if (source$part == "dispersion") found <- scattered_errors(found, source, asked$latent$scatter)
    if (is.null(source$moves)) found else found + source$moves %*% normals
  })
  main <- vapply(sources, `[[`, "", "part") == "main"
  latent <- only_fields(asked$latent, c("mean", "weights", "zero"))
  if (!is.null(latent$zero)) latent$zero[, 2L] <- 0 * latent$zero[, 2L]
  lapply(seq_len(nsim), function(draw) {
    sizes <- factor_where(main, scales[[draw]])
    changes <- Map(function(found, size) size * found[, draw], errors, sizes)
    drawn <- shift_latent(fit, latent, sources, changes)
    if (!noise) {
      return(drawn$mean)
    }
    drawn$weights <- drawn$weights / scales[[draw]]^2
    likelihood$values <- likelihood$values * exp(drop(values %*% normals[, draw]))
    as_given(likelihood, draw_responses(likelihood, drawn), latent$weights, fit$blueprint)
  })
}

#' A normal value for each of a fit's moves in each draw
#'
#' Along a move that the data leave open, the likelihood is far from normal, and flat. So no move
#' changes a constant's logarithm, or a side, with an sd above one.
#' @noRd
move_normals <- function(values, sources, nsim) {
  sides <- Filter(function(source) source$part != "main" && !is.null(source$moves), sources)
  sizes <- lapply(sides, function(source) sqrt(colMeans(source$moves^2, na.rm = TRUE)))
  sizes <- do.call(rbind, c(list(abs(values), rep(1, ncol(values))), sizes))
  sizes <- vapply(seq_len(ncol(values)), function(k) max(sizes[, k], na.rm = TRUE), 0)
  matrix(stats::rnorm(length(sizes) * nsim) / sizes, length(sizes), nsim)
}

# A log variance's errors, with the variance that counts, and such that the variance keeps its mean.
scattered_errors <- function(errors, source, scatter) {
  errors * sqrt(pmin(scatter / pmax(source$variance, 1e-300), 1)) - scatter / 2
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
