# Groups' intercepts and slopes, solved exactly through one sparse factor however they are crossed.
# Inducing points carry the other terms. The residual covariance is kept on the diagonal, as in
# FITC. If each level of some factor has its own curve, the residual is instead kept within each of
# those levels, as in PIC.

approx_effects <- function(most, loss) {
  new_approx(
    "effects", "sparse Cholesky for groups", "groups", "blocks",
    most = most, loss = loss, parents = "approx_groups", adds_up = FALSE, merges = TRUE,
    on_workers = FALSE
  )
}

#' @export
place_points.approx_effects <- function(approx, model, control) {
  layout <- group_layout(model)
  if (length(layout$sparse) == 0L) {
    abort("argument", "This `approx` is from a fit with other groups. Leave it out.")
  }
  span <- span_population(approx, model, control, layout)
  placing(
    model,
    residual = approx$residual, scheme = approx$scheme, inducing = span$points, metric = NULL,
    partition = if (!is.null(layout$column)) layout["column"],
    effects = lapply(layout$sparse, function(number) list(number = number))
  )
}

#' @export
place_residual.approx_effects <- function(approx, model, control) {
  x <- model$rows$x
  model$placement$effects <- Map(function(term, placed) {
    replace(placed, "levels", list(distinct_levels(x[, term$groups, drop = FALSE])))
  }, model_effects(model)$taken, model$placement$effects)
  column <- model$placement$partition$column
  labels <- if (is.null(column)) seq_len(nrow(x)) else level_pieces(x[, column])
  by_level <- if (!is.null(column)) labels[match(seq_len(max(x[, column])), x[, column])]
  model <- placing(
    model,
    labels = labels, block_count = max(labels), effect_levels = effect_levels(model, x),
    effect_places = NULL,
    partition = if (!is.null(column)) list(column = column, by_level = by_level)
  )
  found <- call_core(core_order_effects(core_model(model)))
  size <- length(found$places)
  per_effect <- point_count(model) + ncol(model$rows$targets)
  check_memory(
    (2 * found$doubles + size * per_effect) * model$spec$likelihood$latents,
    paste("The sparse factor for", format_count(size), "crossed effects"),
    "fewer crossed factors or slopes", control
  )
  placing(model, effect_places = found$places)
}

# A block for each level, or several for a level with many rows.
level_pieces <- function(codes) {
  sizes <- tabulate(codes)
  counts <- ifelse(sizes > largest_level(length(codes)), ceiling(sizes / 64), sizes > 0L)
  within <- order(order(codes)) - (cumsum(sizes) - sizes)[codes] - 1L
  as.integer((cumsum(counts) - counts)[codes] + within %% counts[codes] + 1)
}

#' @export
sample_model.approx_effects <- function(approx, model, size) {
  place_residual(approx, sample_model.approx_blocks(approx, model, size), list(memory_limit = Inf))
}

#' @export
extend_placement.approx_effects <- function(approx, fit, added) {
  place_residual(approx, observed_model(fit), fit$control)
}

#' Points as the core reads them: their `x`, `levels` and `blocks`
#' @noRd
grouped_points <- function(model, x, anchor = x) {
  partition <- model$placement$partition
  blocks <- integer(nrow(x))
  if (!is.null(partition)) {
    blocks <- partition$by_level[match(anchor[, partition$column], seq_along(partition$by_level))]
  }
  list(x = x, levels = effect_levels(model, x), blocks = replace(blocks, is.na(blocks), 0L))
}

#' @export
predict_approx.approx_effects <- function(approx, fit, x, h, want, anchor = x, ...) {
  check_dots_empty(...)
  posterior <- fit$posterior
  model <- model_of(fit)
  points <- grouped_points(model, x, anchor)
  if (want != "mean" || any(points$blocks > 0L)) {
    model <- training_model(fit)
  } else { # such a mean needs no training row
    model <- placing(model, labels = integer(), block_count = 0L)
    posterior$row_weights <- numeric()
  }
  core <- core_model(model)
  threads <- threads_of(fit)
  mean <- kernel_sum(core$kernel, x, core$inducing, posterior$inducing_weights, fit$control) +
    call_core(core_group_means(core, posterior, points, threads))
  found <- list(mean = mean + drop(h %*% trend_weights(fit)))
  if (want != "mean") {
    found[[want]] <- with_factor_cache(call_core(core_predict_groups(
      group_factor(core, fit), posterior, points, h, want_code(want), threads
    )))[[want]]
  }
  found
}

#' A handle to a fit's sparse factor, which is kept for the next call
#' @noRd
group_factor <- function(core, fit) {
  cached_factor(list(core, fit$posterior$whitener), likelihood_of(fit)$latents, function() {
    handle <- call_core(core_factor_groups(core, fit$posterior$whitener, threads_of(fit)))
    list(handle = handle, gigabytes = 8e-9 * attr(handle, "doubles"), release = core_release_groups)
  })
}

#' @export
probe_approx.approx_effects <- function(approx, fit) {
  if (point_count(fit$model) > 0L) probe_left_out(approx, fit)
}

# Each block subtracts weighted training rows from the sum, as for PIC. The group effects in the
# resulting contrast add a further variance.
#' @export
sum_errors.approx_effects <- function(approx, fit, sums) {
  model <- training_model(fit)
  core <- core_model(model)
  plain <- placing(model, residual = "blocks")
  plain$spec$kernel <- core$kernel
  x <- join_field(sums, "x")
  weights <- lapply(sums, `[[`, "weights")
  parts <- block_sum_errors(fit, plain, sums, grouped_points(model, x)$blocks)
  taken <- parts$taken
  found <- with_factor_cache(call_core(core_effect_sums(
    group_factor(core, fit), grouped_points(model, rbind(x, inputs_at(model, taken$rows))),
    c(unlist(weights), -taken$weights), c(rep(seq_along(sums), lengths(weights)), taken$sums),
    length(sums), threads_of(fit)
  )))
  shift <- t(found$shift)[, -nrow(found$shift), drop = FALSE]
  list(residual = parts$residual + found$variance, phi = parts$phi + shift)
}
