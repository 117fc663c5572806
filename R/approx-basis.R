#' Fixed basis functions for terms in few inputs
#'
#' Each term of the kernel is interpolated, by cubic polynomials, from its values on a grid. Those
#' values keep the covariance that the kernel gives them. The basis functions do not depend on the
#' hyperparameters, so the rows are summed only once, and each step of learning then takes the same
#' time for any number of rows. Under a [family][families] the rows are summed a few times.
#'
#' This suits smooth terms in one or two numeric inputs, such as `s(x) + s(u, v) + s(x, by = g)`.
#' Three inputs are allowed, but seldom pay. Any kernel may be used, though a rough one needs a fine
#' grid, for which [approx_markov()] or [approx_vecchia()] is better. Factors, lines and inputs with
#' few distinct values are represented exactly. If groups have too many levels for a grid, or
#' the automatic kernel finds a cycle, the choice is left to [approx_auto()].
#'
#' The grid covers the data, and its spacing is checked after learning. It is made finer if the
#' length-scales call for that, or if residuals that lie close together are alike. If it would need
#' more than 2,000 functions, there is a warning. The grid's nodes are the fit's inducing points, so
#' predictions beyond them behave as the exact GP's do.
#'
#' @param m Integer: about how many functions each term has, for each level of any `by` factor. A
#'   term in two inputs has the square root of that many in each. `NULL` lets the data choose.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @references Wilson, A. G. and Nickisch, H. (2015) Kernel interpolation for scalable structured
#'   Gaussian processes (KISS-GP). *International Conference on Machine Learning*.
#' @examples
#' sparse_gp(mag ~ s(depth) + s(stations), quakes, approx_basis())
#' @family approximations
#' @export
approx_basis <- function(m = NULL) {
  m <- if (!is.null(m)) check_count(m, 4L)
  new_approx(
    "basis", "basis functions", "grid", "full",
    m = m, per_term = m, most = 2000L, barred = "steps",
    remedy = "Raise `m`, or try `approx_markov()` or `approx_vecchia()`."
  )
}

#' @export
check_cost.approx_basis <- function(approx, model, control) {
  layout <- grid_layout(model$spec)
  if (is.null(layout) || max(layout$dimensions) > 3L) {
    abort(
      "unsupported", "`approx_basis()` needs terms in at most three numeric inputs, and with no ",
      "steps. Write them as `s(x) + s(u, v)`, or use `approx_vfe()`."
    )
  }
}

#' @export
place_points.approx_basis <- function(approx, model, control) {
  refined_grid(approx, model, first_grid(approx, model), control)
}

#' Place a model on a grid, made as fine as its present values need unless the user has sized it
#' @noRd
refined_grid <- function(approx, model, grid, control) {
  if (is.null(approx$per_term)) {
    grid <- finer_grid(model, grid, needed_steps(model, grid, control), approx$most)
  }
  placed_grid(model, grid, control)
}

placed_grid <- function(model, grid, control) {
  m <- sum(set_sizes(grid))
  what <- paste("A fit with", format_count(m), "basis functions")
  remedy <- "a smaller `m`, fewer factors in each term, or `approx_vecchia()`"
  check_memory((12 + 3 * model$spec$likelihood$latents) * m^2, what, remedy, control)
  with_grid(model, grid)
}

# The intervals across an input's usual range, for a term in one, two or three inputs.
first_intervals <- c(20, 9, 5)

#' The grid that the user asked for, or a coarse one. It keeps its `layout` and `supports`.
#' @noRd
first_grid <- function(approx, model) {
  layout <- grid_layout(model$spec)
  supports <- model_supports(model, layout$columns)
  spans <- vapply(supports, function(support) diff(range(support$values)), 0)
  dimensions <- pmax(layout$dimensions, 1)
  steps <- if (is.null(approx$per_term)) {
    pmin(spans, 6 * model$spec$scales$spread[layout$columns]) / first_intervals[dimensions]
  } else {
    spans / pmax(round(approx$per_term^(1 / dimensions)) - 1, 3)
  }
  c(new_grid(layout, supports, steps), list(layout = layout, supports = supports))
}

#' `column_supports()` of all a model's rows, of which shards leave it only a sample
#' @noRd
model_supports <- function(model, columns) {
  categorical <- model$spec$scales$categorical[columns]
  source <- model$rows$source
  if (!inherits(source, "rows_shards") || is.null(source$pool)) {
    return(column_supports(model$rows$x, columns, categorical))
  }
  parts <- ask_pool(source$pool, "supports", columns = columns, categorical = categorical)
  lapply(do.call(Map, c(list, do.call(c, parts))), function(pieces) {
    list(values = unique(join_field(pieces, "values")), width = max(join_field(pieces, "width")))
  })
}

#' A grid with these `steps`, or with longer ones if it would have more than `most` functions
#' @return The grid, which says whether it is `short` of those steps.
#' @noRd
finer_grid <- function(model, grid, steps, most) {
  present <- grid_steps(grid)
  short <- FALSE
  while (any(steps < present)) {
    finer <- new_grid(grid$layout, grid$supports, pmin(steps, present))
    if (sum(set_sizes(finer)) <= most) {
      short <- short || any(grid_steps(finer) > 1.001 * steps & is_curved(finer))
      return(c(finer, grid[c("layout", "supports")], short = short))
    }
    steps <- 1.2 * pmax(steps, present / most)
    short <- TRUE
  }
  replace(grid, "short", short)
}

is_curved <- function(grid) vapply(grid$axes, `[[`, 0L, "order") == 4L

#' The steps at which a grid loses little of a model's kernel
#'
#' The error of interpolation matters once the rows about a node could detect it. So its variance,
#' times the information in all the rows, may be a small `share` of the number of nodes. A grid in
#' one input is cheap, and gets a smaller share.
#' @noRd
needed_steps <- function(model, grid, control, shares = c(0.02, 0.1, 0.1)) {
  steps <- grid_steps(grid)
  allowed <- largest_of_sets(grid$sets, set_sizes(grid)) * shares[pmax(grid$layout$dimensions, 1)]
  halvings <- 0:5
  n <- model_size(model)
  information <- n * row_information(model)
  for (k in which(is_curved(grid))) {
    errors <- interpolation_errors(model, grid$axes[[k]], steps[[k]] / 2^halvings, control)
    excess <- log(pmax(errors, 1e-300) * information / pmin(allowed[[k]] * 2^halvings, 0.02 * n))
    last <- sum(cumprod(excess > 0))
    if (last == 0L) next
    beyond <- excess[[last]] / (excess[[last]] - c(excess, -1e-9)[[last + 1L]])
    steps[[k]] <- 0.9 * steps[[k]] / 2^(last - 1 + min(beyond, 1, na.rm = TRUE))
  }
  steps
}

#' The mean precision of a model's responses, or of its most precise pseudo-responses
#' @noRd
row_information <- function(model) {
  if (model$spec$likelihood$conjugate) {
    return(mean(model$rows$weights %||% 1) / max(floored_noise(model$spec$likelihood)^2, 1e-200))
  }
  classes <- seq_len(model$spec$likelihood$latents)
  max(colMeans(starting_pseudo(model)$precision)[classes])
}

#' The prior variance of the error halfway between nodes, for each of some `steps` along an axis
#' @noRd
interpolation_errors <- function(model, axis, steps, control) {
  contrast <- c(-1, 9, -16, 9, -1) / 16
  offsets <- c(outer(c(-1.5, -0.5, 0, 0.5, 1.5), steps))
  derived <- model$spec$scales$derived
  probes <- spaced_rows(row_count(model), if (has_feature(model, c("warps", "ranks"))) 24L else 3L)
  within <- diag(length(steps)) %x% contrast
  rowMeans(vapply(probes, function(row) {
    x <- inputs_at(model, rep(row, length(offsets)))
    x[, axis$column] <- x[, axis$column] + offsets
    x <- derive_inputs(derived, x)
    colSums(within * (kernel_between(model$spec$kernel, x, x, control$threads) %*% within))
  }, steps))
}

#' @export
solve_approx.approx_basis <- function(approx, model, control) {
  grid <- model$placement$grid
  # The grid was chosen before the noise was known to vary, and quiet rows need a finer one.
  if (model$spec$likelihood$varies && model$spec$likelihood$conjugate && !is.null(grid$layout)) {
    model <- refined_grid(approx, model, grid, control)
  }
  model$placement$grid <- model$placement$grid[c("axes", "sets")]
  solution <- solve_model(model, control)
  c(solution, list(approx = replace(approx, "m", point_count(model))))
}

# The grid keeps its spacing, and grows to cover any rows that lie off it.
#' @export
extend_placement.approx_basis <- function(approx, fit, added) {
  model <- observed_model(fit)
  grid <- model$placement$grid
  if (grid_covers(grid, model$rows$x)) {
    return(model)
  }
  layout <- grid_layout(model$spec)
  supports <- model_supports(model, layout$columns)
  placed_grid(model, new_grid(layout, supports, grid_steps(grid)), fit$control)
}

#' @export
extend_approx.approx_basis <- function(approx, fit, new) {
  if (grid_covers(fit$model$placement$grid, new$x)) {
    return(NextMethod())
  }
  if (!holds_rows(fit)) {
    abort(
      "unsupported", "Some new rows lie outside the grid of basis functions, which cannot grow ",
      "without the rows in the shards. Fit all the rows again, with `start = fit`."
    )
  }
  solve_all_rows(fit, new)
}
