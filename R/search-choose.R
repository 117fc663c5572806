# Choosing the approximation that predicts. A candidate's *loss* is the share by which it raises the
# predictive variance at some probe rows. The exact GP has none.

#' The cheapest candidate whose loss is within the tolerance, or else the dearest
#' @param model A normal model with its final hyperparameters.
#' @return A list of the `approx`, and a sentence on `why`.
#' @noRd
choose_predictor <- function(model, control, sizes) {
  candidates <- list_candidates(model, control, sizes)
  for (candidate in candidates[order(vapply(candidates, `[[`, 0, "cost"))]) {
    approx <- candidate$suited()
    if (!is.null(approx)) {
      return(list(approx = approx, why = paste0("Chosen because ", candidate$why, ".")))
    }
  }
}

#' @param cost Number: the rows on which the exact GP would take about as long.
#' @param suited A `gp_approx`, or `NULL` if it loses too much. It is evaluated only in its turn.
#' @noRd
new_candidate <- function(cost, why, suited) {
  list(cost = cost, why = why, suited = function() suited)
}

list_candidates <- function(model, control, sizes) {
  n <- row_count(model)
  exact <- n <= sizes$exact && fits_memory(as.double(n)^2, control)
  few <- 2 * sizes$pilot
  count <- min(sizes$predict_neighbours, n)
  counts <- pmax(count %/% c(4L, 2L, 1L), 2L)
  delayedAssign("losses", neighbour_losses(model, counts %/% 2L, control))
  m <- min(sizes$inducing, n %/% tuning$rows_per_point, affordable_points(n, control))
  rule <- if (has_feature(model, "seasons")) "variance" else "kmeans"
  vecchia <- function(m, count) approx_vecchia(m, rule, sizes$neighbours, count)
  list(
    new_candidate(
      n, if (n <= few) "the rows are few" else "nothing cheaper is as accurate",
      if (exact) approx_exact()
    ),
    new_candidate(
      if (is_alone(model$spec$scales)) 0 else few, "it solves curves in one input exactly",
      suited_chain(model, control, sizes)
    ),
    new_candidate(
      few, "it solves the groups exactly, and few points span the rest",
      suited_groups(model, control, sizes, if (exact) sizes$loss)
    ),
    new_candidate(
      few, "its points leave little unexplained beside the noise",
      suited_points(model, control, sizes)
    ),
    new_candidate(few, "rows beyond a point's neighbours add little", {
      # Main effects pool distant rows.
      enough <- counts[losses < sizes$loss & !has_feature(model, "effects")]
      if (length(enough) > 0L) vecchia(0L, enough[[1L]])
    }),
    new_candidate(
      sizes$exact / 3, "inducing points can stand in for the rows beyond a point's neighbours",
      if (losses[[3L]] < tuning$spanned_loss) vecchia(m %/% 2L, count %/% 2L)
    ),
    new_candidate(
      Inf, "many distant rows inform each point, too many for an exact solve", vecchia(m, count)
    )
  )
}

suited_points <- function(model, control, sizes) {
  most <- min(sizes$rank, row_count(model) %/% tuning$rows_per_point)
  span <- spanning_points(model, most, sizes$loss, control)
  if (span$left < sizes$loss) {
    approx <- approx_vfe(nrow(span$points), "variance")
    approx$bound$points <- span$points
    approx
  }
}

#' The mean log ratio of the predictive variance from each of some `counts` of neighbours to that
#' from four times the most of them
#' @noRd
neighbour_losses <- function(model, counts, control) {
  # Cycles, groups and tables tie rows together that are not near in distance.
  ties <- c(grouping_columns(model), model$spec$scales$derived$tables)
  if (has_feature(model, "seasons") || length(ties) > 0L) {
    return(counts + Inf)
  }
  rows <- spaced_rows(row_count(model), tuning$probe_rows)
  log_variance <- function(count) {
    found <- local_leave_out(model, rows, count, control$threads)
    mean(log(found$variance + row_noise(model, rows)))
  }
  unless_singular(vapply(counts, log_variance, 0) - log_variance(4L * max(counts)), 0 * counts)
}
