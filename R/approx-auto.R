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
#' With a [family][families] and many rows, PIC finds the pseudo-responses, and the choice above is
#' made for those. A multinomial learns with the effort divided among its classes.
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

#' What suits the number of rows alone, and where they are
#' @noRd
plain_choice <- function(sizes, model, control) {
  n <- nrow(model$x)
  if (model$source$spread) {
    approx_vfe(min(sizes$inducing, ceiling(n / 2)))
  } else if (are_few(n, sizes, control)) {
    approx_exact()
  } else if (!is.null(model$family)) {
    site_finder(sizes, n)
  } else {
    approx_vecchia(neighbours = sizes$neighbours)
  }
}

are_few <- function(n, sizes, control) n <= sizes$exact_learning && fits_memory(2 * n^2, control)

#' @export
start_approx.approx_auto <- function(approx, model, control) {
  start_approx(plain_choice(auto_sizes(approx$effort), model, control), model, control)
}

#' @export
fit_approx.approx_auto <- function(approx, model, control) {
  sizes <- auto_sizes(approx$effort / (model$family$latents %||% 1L))
  if (model$source$spread) {
    solution <- fit_approx(plain_choice(sizes, model, control), model, control)
    solution$choice <- "Chosen because its sums add over workers, and it predicts without the rows."
    return(solution)
  }
  model <- learning(model, setdiff(model$learn, "inducing"))
  if (are_few(nrow(model$x), sizes, control)) {
    choice <- list(approx = approx_exact(), reason = "the rows are few")
    run <- choose_smoothness(learn_approx(choice$approx, model, control), control)
  } else {
    run <- learn_cheaply(pilot_model(model, control, sizes$pilot), control, sizes)
    if (!is.null(model$family)) {
      return(solve_family_choice(run, control, auto_sizes(approx$effort)))
    }
    held <- learning(run$model, character())
    choice <- choose_predictor(held, control, sizes)
    check_cost(choice$approx, held, control)
    run$model <- learning(place_approx(choice$approx, held, control), model$learn)
  }
  run$choice <- paste0("Chosen because ", choice$reason, ".", run$method)
  solve_run(choice$approx, run, control)
}

#' Choose the approximation to predict with
#' @param model A model with its final hyperparameters.
#' @return A list of the `approx` and the `reason` for it.
#' @noRd
choose_predictor <- function(model, control, sizes) {
  n <- nrow(model$x)
  points <- spanning_points(model, min(sizes$rank, n %/% 4L), sizes$loss, control)
  if (!is.null(points)) {
    reason <- paste(nrow(points), "points leave little unexplained beside the noise")
    approx <- approx_vfe(nrow(points), "variance")
    approx$bound$points <- points
    return(list(approx = approx, reason = reason))
  }
  count <- min(sizes$predict_neighbours, n)
  vecchia <- function(m) approx_vecchia(m, "kmeans", sizes$neighbours, count)
  exact <- n <= sizes$exact && fits_memory(as.double(n)^2, control)
  if (neighbour_loss(model, count, control) < sizes$loss) {
    return(list(approx = vecchia(0L), reason = "rows beyond a point's neighbours add little"))
  }
  if (exact) {
    reason <- "many distant rows inform each point, and one exact solve is affordable"
    return(list(approx = approx_exact(), reason = reason))
  }
  m <- min(sizes$inducing, n %/% 4L, floor(memory_limit(control) * 1e9 / 32 / n))
  list(
    approx = vecchia(m), reason = "many distant rows inform each point, too many for an exact solve"
  )
}

#' Pivots that leave on average `loss` times the noise variance, or `NULL` if `most` do not
#'
#' Many rows can reveal a detail that the prior thinks small, so points are added while they are
#' allowed, until a fiftieth of that is left.
#' @noRd
spanning_points <- function(model, most, loss, control) {
  rows <- spaced_rows(nrow(model$x), 8L * most)
  sample <- for_core(model_rows(model, rows))
  pivots <- select_rows(sample, "variance", most, control$threads)
  # Other rows judge the points, since the pivots' own are explained whole.
  probes <- model_rows(sample, -pivots)
  probes <- model_rows(probes, spaced_rows(nrow(probes$x), 1000L))
  probes[c("residual", "scheme")] <- list("variational", "full")
  probes$inducing <- sample$x[pivots, , drop = FALSE]
  evaluation <- evaluate_with_floor(probes, control$threads)
  on.exit(evaluation$release())
  sums <- evaluation$sums()
  left <- (sums$prior_trace - cumsum(diag(sums$gram)[seq_along(pivots)])) / sums$rows
  enough <- min(which(left < loss / 50), length(left))
  if (any(left < loss)) probes$inducing[seq_len(enough), , drop = FALSE]
}

#' By what share `count` neighbours leave a larger predictive variance than four times as many
#' @noRd
neighbour_loss <- function(model, count, control) {
  rows <- spaced_rows(nrow(model$x), 48L)
  variances <- function(count) {
    local_variances(model, rows, count, control$threads) + row_noise(model, rows)
  }
  unless_singular(mean(log(variances(count) / variances(4 * count))), 0)
}
