#' Let the package choose
#'
#' The default. It learns the hyperparameters cheaply, then predicts with the cheapest approximation
#' that loses little, and says what it chose and why. The choice depends on the data, `effort` and
#' the seed, never on the clock, and may improve between releases.
#'
#' Up to 2,000 rows it is the exact GP. Beyond that it learns on at most 12,000 rows, by Vecchia's
#' approximation if the pilot fit finds at most three inputs that matter, and otherwise by
#' PIC. It then takes the first of these that suits:
#'
#' 1. VFE, if at most 1,000 points leave little of the kernel unexplained beside the noise.
#' 2. Vecchia, if a row's 200 nearest rows predict it almost as surely as its 800 nearest.
#' 3. The exact GP, up to 12,000 rows.
#' 4. Vecchia on top of 400 inducing points.
#'
#' With a cluster or shards it is VFE with 400 points. With `kernel = NULL` it also tries rougher
#' Matern kernels, and keeps one if the likelihood prefers it. The likelihood judges predictions
#' near the data: to fill wide gaps in a rough surface, ask for `kernel_matern(1/2)`.
#'
#' @param effort Positive number: roughly, a multiplier of the time to spend. It scales the sizes
#'   above.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @examples
#' sparse_gp(depth ~ lat + long, quakes, approx_auto(effort = 0.1))
#' @family approximations
#' @export
approx_auto <- function(effort = 1) {
  new_approx("auto", "automatic choice", effort = check_positive(effort))
}

# Each size grows with the effort as the inverse of its cost.
auto_sizes <- function(effort) {
  size <- function(usual, power, least) as.integer(min(max(usual * effort^power, least), 1e9))
  list(
    pilot = size(pilot_rows, 1 / 3, 100), exact_learning = size(2000, 1 / 3, 200),
    exact = size(12000, 1 / 3, 200), learning = size(12000, 1 / 2, 2000),
    block = size(200, 1 / 4, 64),
    rank = size(1000, 1 / 2, 50), inducing = size(400, 1 / 2, 20), neighbours = size(20, 1 / 6, 8),
    predict_neighbours = size(200, 1 / 3, 30), loss = 0.02 / effort
  )
}

#' Replace the automatic choice by what suits the number of rows alone
#' @noRd
resolve_auto <- function(setup) {
  if (setup$approx$name != "auto") {
    return(setup)
  }
  sizes <- auto_sizes(setup$approx$effort)
  n <- nrow(setup$model$x)
  setup$approx <- if (!is.null(setup$pool)) {
    approx_vfe(min(sizes$inducing, ceiling(n / 2)))
  } else if (n <= sizes$exact_learning && fits_memory(2 * n^2, setup$control)) {
    approx_exact()
  } else {
    approx_vecchia(neighbours = sizes$neighbours)
  }
  setup
}

#' @export
fit_approx.approx_auto <- function(approx, setup) {
  sizes <- auto_sizes(approx$effort)
  setup <- resolve_auto(setup)
  if (!is.null(setup$pool)) {
    fit <- fit_approx(setup$approx, setup)
    fit$choice <- "Chosen because its sums add over workers, and it predicts without the rows."
    return(fit)
  }
  setup$learn <- setdiff(setup$learn, "inducing")
  if (setup$approx$name == "exact") {
    run <- choose_smoothness(learn_with_restarts(setup$approx, setup), setup)
    choice <- list(approx = setup$approx, reason = "the rows are few")
  } else {
    run <- learn_cheaply(pilot_model(setup, sizes$pilot), setup, sizes)
    choice <- choose_predictor(run$model, setup, sizes)
    run$model <- place_choice(run$model, choice, setup)
  }
  fit <- solve_fit(run, choice$approx, setup)
  fit$choice <- paste0("Chosen because ", choice$reason, ".", run$method)
  fit
}

#' Choose the approximation to predict with
#' @param model A model with its final hyperparameters.
#' @return A list of the `approx`, the `reason` for it, and any `inducing` points.
#' @noRd
choose_predictor <- function(model, setup, sizes) {
  n <- nrow(model$x)
  points <- spanning_points(model, min(sizes$rank, n %/% 4L), sizes$loss, setup)
  if (!is.null(points)) {
    reason <- paste(nrow(points), "points leave little unexplained beside the noise")
    return(list(approx = approx_vfe(nrow(points), "variance"), inducing = points, reason = reason))
  }
  count <- min(sizes$predict_neighbours, n)
  vecchia <- function(m) approx_vecchia(m, "kmeans", sizes$neighbours, count)
  exact <- n <= sizes$exact && fits_memory(as.double(n)^2, setup$control)
  if (neighbour_loss(model, count, setup) < sizes$loss) {
    return(list(approx = vecchia(0L), reason = "rows beyond a point's neighbours add little"))
  }
  if (exact) {
    reason <- "many distant rows inform each point, and one exact solve is affordable"
    return(list(approx = approx_exact(), reason = reason))
  }
  m <- min(sizes$inducing, n %/% 4L, floor(memory_limit(setup$control) * 1e9 / 32 / n))
  list(
    approx = vecchia(m), reason = "many distant rows inform each point, too many for an exact solve"
  )
}

#' Pivots that leave on average `loss` times the noise variance, or `NULL` if `most` do not
#'
#' Many rows can reveal a detail that the prior thinks small, so points are added while they are
#' allowed, until a fiftieth of that is left.
#' @noRd
spanning_points <- function(model, most, loss, setup) {
  rows <- spaced_rows(nrow(model$x), 8L * most)
  sample <- for_core(model_rows(model, rows))
  pivots <- select_rows(sample, "variance", most, setup$threads)
  # Other rows judge the points, since the pivots' own are explained whole.
  probes <- model_rows(sample, -pivots)
  probes <- model_rows(probes, spaced_rows(nrow(probes$x), 1000L))
  probes[c("residual", "scheme")] <- list("variational", "full")
  probes$inducing <- sample$x[pivots, , drop = FALSE]
  evaluation <- evaluate_with_floor(probes, setup$scales, setup$threads)
  on.exit(evaluation$release())
  sums <- evaluation$sums()
  left <- (sums$prior_trace - cumsum(diag(sums$gram)[seq_along(pivots)])) / sums$rows
  enough <- min(which(left < loss / 50), length(left))
  if (any(left < loss)) probes$inducing[seq_len(enough), , drop = FALSE]
}

#' By what share `count` neighbours leave a larger predictive variance than four times as many
#' @noRd
neighbour_loss <- function(model, count, setup) {
  rows <- spaced_rows(nrow(model$x), 48L)
  variances <- function(count) {
    local_variances(model, setup$scales, rows, count, setup$threads) +
      for_core(model)$noise_sd^2 / (model$weights[rows] %||% 1)
  }
  tryCatch(
    mean(log(variances(count) / variances(4 * count))),
    leangp_error_singular = function(error) 0
  )
}

place_choice <- function(model, choice, setup) {
  setup$resumed_inducing <- choice$inducing
  setup$learn <- character()
  check_sizes(choice$approx, setup)
  place_residual(place_points(model, choice$approx, setup), choice$approx, setup)
}
