#' What the default does
#'
#' The default builds a kernel, learns its hyperparameters cheaply, and then predicts with the
#' cheapest approximation that loses little. `print()` says what it chose and why. The choice
#' depends on the data, `effort` and the seed, never on the clock, and may improve between releases.
#'
#' Rows with the same inputs count as one. Unless you name a kernel, [kernel_auto()] finds its parts
#' on at most 1,000 rows, under the weak prior that [sparse_gp()] describes.
#'
#' Up to 2,000 rows it is then the exact GP. Beyond that it learns on about 12,000 rows: by
#' Vecchia's approximation if at most three inputs matter, and otherwise by PIC. It predicts with
#' the first of these that suits:
#'
#' 1. PIC with groups as blocks, if there are groups and few points span the other terms.
#' 2. VFE, if at most 1,000 points leave little of the kernel unexplained beside the noise.
#' 3. Vecchia, if a row's 200 nearest rows predict it almost as surely as its 800 nearest.
#' 4. The exact GP, up to 12,000 rows.
#' 5. Vecchia on top of 400 inducing points. Where there is little noise, [approx_exact()] with this
#'    fit as its `start` can lower the error further, in several times as long.
#'
#' With a cluster or shards it is VFE with 400 points. With a [family][families] and many rows, PIC
#' finds the pseudo-responses and the same list is applied to those. A multinomial divides the
#' effort among its classes.
#'
#' On a large map or series with a rough part, the smooth part stays at the long distances that the
#' pilot saw, unless short ones gain much. Near neighbours would favour the short, and fill gaps
#' worse.
#'
#' @param effort Positive number: roughly, a multiplier of the time to spend. It scales every size
#'   in Details.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @examples
#' sparse_gp(depth ~ lat + long, quakes, approx_auto(effort = 0.1))
#' @family approximations
#' @export
approx_auto <- function(effort = 1) {
  new_approx("auto", "automatic choice", effort = check_positive(effort), kernel = kernel_auto())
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
  merged <- merge_repeats(model)
  if (are_few(nrow(merged$x), sizes, control)) {
    solution <- fit_approx(approx_exact(), merged, control)
    few <- if (are_few(nrow(model$x), sizes, control)) "rows" else "distinct rows"
    return(c(solution, list(choice = paste("Chosen because the", few, "are few."))))
  }
  run <- learn_cheaply(
    pilot_model(with_large_factors(merged), control, sizes$pilot), control, sizes
  )
  if (!is.null(model$family)) {
    return(solve_family_choice(run, control, auto_sizes(approx$effort)))
  }
  run <- allow_for_learning(run, run$rows, control)
  held <- learning(run$model, character())
  choice <- choose_predictor(held, control, sizes)
  if (!choice$approx$merges) {
    held[c(row_fields, "sites", "repeats")] <- model[c(row_fields, "sites", "repeats")]
  }
  check_cost(choice$approx, held, control)
  run$model <- learning(place_approx(choice$approx, held, control), model$learn)
  run$choice <- paste0("Chosen because ", choice$reason, ".", run$method)
  solution <- solve_run(choice$approx, run, control)
  if (is_dense(solution$model)) with_regions(solution, control) else solution
}

#' Choose the approximation to predict with
#' @param model A model with its final hyperparameters.
#' @return A list of the `approx` and the `reason` for it.
#' @noRd
choose_predictor <- function(model, control, sizes) {
  n <- nrow(model$x)
  exact <- n <= sizes$exact && fits_memory(as.double(n)^2, control)
  grouped <- suited_groups(model, control, sizes, if (exact) sizes$loss)
  if (!is.null(grouped)) {
    return(
      list(approx = grouped, reason = "groups make small blocks, and few points span the rest")
    )
  }
  span <- spanning_points(model, min(sizes$rank, n %/% 4L), sizes$loss, control)
  if (span$left < sizes$loss) {
    points <- span$points
    leave <- ngettext(nrow(points), "point leaves", "points leave")
    reason <- paste(nrow(points), leave, "little unexplained beside the noise")
    approx <- approx_vfe(nrow(points), "variance")
    approx$bound$points <- points
    return(list(approx = approx, reason = reason))
  }
  count <- min(sizes$predict_neighbours, n)
  rule <- if (has_feature(model, "seasons")) "variance" else "kmeans"
  vecchia <- function(m) approx_vecchia(m, rule, sizes$neighbours, count)
  local <- !has_feature(model, c("effects", "seasons")) && is.null(grouping_columns(model))
  if (local && neighbour_loss(model, count, control) < sizes$loss) {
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

#' Groups as blocks, if a model has groups and the inducing points leave little
#' @param loss Number: what they may leave, over the noise variance. `NULL` is the groups' own
#'   variance, which any other approximation would lose.
#' @return A `gp_approx`, or `NULL`.
#' @noRd
suited_groups <- function(model, control, sizes, loss = NULL, slack = 1) {
  if (is.null(grouping_columns(model))) {
    return(NULL)
  }
  approx <- approx_groups(sizes$rank, slack * sizes$loss)
  own <- sum(model$parameters$value[grouping_field(model, "slots")]^2) / mean(row_noise(model))
  if (place_points(approx, model, control)$unspanned < (loss %||% max(own, approx$loss))) approx
}

#' Up to `most` pivots, and the variance that they leave on average, over the noise's
#'
#' Many rows can reveal a detail that the prior thinks small, so points are added while they are
#' allowed, until a fiftieth of `loss` is left.
#' @return A list of the `points` and what is `left`.
#' @noRd
spanning_points <- function(model, most, loss, control) {
  rows <- spaced_rows(nrow(model$x), 8L * most)
  sample <- for_core(model_rows(model, rows))
  sample$family <- NULL # its starting weights stand for it
  least <- max(1e-10, 1e-3 * loss * mean(row_noise(sample)) / model$scales$response^2 / 100)
  pivots <- call_core(core_pivot_rows(sample, most, min(least, 1e-6), FALSE, control$threads))
  if (length(pivots) == 0L) {
    return(list(points = sample$x[0L, , drop = FALSE], left = 0))
  }
  # Other rows judge the points, since the pivots' own are explained whole.
  probes <- model_rows(replace(sample, "repeats", list(NULL)), -pivots)
  probes <- model_rows(probes, spaced_rows(nrow(probes$x), 1000L))
  probes[c("residual", "scheme")] <- list("variational", "full")
  probes$inducing <- sample$x[pivots, , drop = FALSE]
  evaluation <- evaluate_with_floor(probes, control$threads)
  on.exit(evaluation$release())
  sums <- evaluation$sums()
  left <- (sums$prior_trace - cumsum(diag(sums$gram)[seq_along(pivots)])) / sums$rows
  enough <- min(which(left < loss / 50), length(left))
  list(points = probes$inducing[seq_len(enough), , drop = FALSE], left = left[[enough]])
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
