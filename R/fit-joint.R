# Learning a model together with its sides. The search has already built the mean's kernel, with the
# likelihood's constants in place of the sides, and its values are the start.

#' Learn all of a model's latent functions under one objective
#'
#' @param run The search's run, whose model is placed if the plan learns by "itself".
#' @param rows All the model's rows, before any were merged.
#' @param sides List of the `sides`, and which of their `rows` the model has.
#' @return The run. Under a family its model has the sides. Under normal errors, the mean's part of
#'   the objective is a weighted regression, which any approximation can solve. Its model is then
#'   that regression, and the run has its `unmerged` rows and the `joint` solution behind them.
#' @noRd
learn_jointly <- function(run, rows, sides, plan, control) {
  alone <- run$model
  subset <- alone$placement$subset
  whole <- revise(alone, rows = revise(rows, source = rows_in_memory))
  if (!is.null(subset)) whole <- model_rows(whole, subset)
  own_placement <- learns_placed(plan) && is.null(plan$merged) &&
    !(alone$spec$likelihood$conjugate && alone$placement$residual == "neighbours")
  model <- as_pseudo_model(if (own_placement) whole else unplaced(whole))
  model <- with_sides(model, sides$sides, sides$rows[subset %||% TRUE])
  learned <- learn_sides(model, sides$sides, own_placement, plan, control)
  run[names(learned)] <- continue_run(run, learned)[names(learned)]
  run$rows <- run[["rows"]] %||% row_count(whole)
  if (!alone$spec$likelihood$conjugate) {
    return(run)
  }
  model <- run$model
  model$spec$restricted <- model$spec$prior != "none"
  if (!own_placement) model <- place_approx(joint_approx(model, plan, control), model, control)
  control$pseudo_tol <- (joint_tol(model, control) %||% 1e-7) / 10
  joint <- solve_model(model, control, finer = 1)
  joint <- finish_solution(joint, sides$sides, control)
  logs <- log_variances(joint$model, joint$latent)
  joint$relative <- exp(logs$mean - logs$variance / 2)
  # What the bound has beyond the weighted regression's own objective.
  joint$gain <- -joint$divergence - sum(logs$variance) / 4
  whole$rows$weights <- (whole$rows$weights %||% 1) / joint$relative
  whole$rows$source <- rows$source
  values <- without_sides(joint$model)$spec$parameters$value
  model <- set_values(merge_model(whole, plan$merged), values)
  c(revise(run, model = model), list(joint = joint, unmerged = whole$rows))
}

# Beside a smooth kernel the start is close, and the last steps would change no prediction.
joint_tol <- function(model, control) {
  control$tol %||% if (has_smooth_kernel(model)) tuning$joint_tol
}

#' A normal model as one that is solved through pseudo-responses
#' @noRd
as_pseudo_model <- function(model) {
  likelihood <- model$spec$likelihood
  if (!likelihood$conjugate) {
    return(model)
  }
  y <- model_response(model)
  weights <- model$rows$weights %||% rep(1, length(y))
  # Where responses are all alike their variance would fall without limit. A ten-thousandth of the
  # usual variance is as good as none. A linear dispersion is held by all its rows, and needs less.
  share <- if (has_smooth_kernel(model)) 1e-4 else 1e-12
  resolution <- share * floored_noise(likelihood)^2 / mean(weights)
  model$spec$likelihood <- revise(
    normal_likelihood(), conjugate = FALSE, values = likelihood$values, resolution = resolution
  )
  model$rows <- revise(
    model$rows,
    observed = cbind(y, weights, 0, 1, deparse.level = 0L), marginals = cbind(0 * y, 0 * y),
    weights = weights / floored_noise(likelihood)^2
  )
  model
}

#' An approximation that solves all of a model's rows often, and gives their marginals
#' @noRd
joint_approx <- function(model, plan, control) {
  sizes <- auto_sizes(plan$effort)
  if (are_few(row_count(model), sizes, control) && !is_mixed(model)) {
    return(approx_exact())
  }
  pseudo_finder(model, sizes, control)
}

#' Optimise a model that has sides
#' @param placed Logical: whether the model has a placement, which is then kept.
#' @return A run, whose model has all the rows, and is placed if it was before.
#' @noRd
learn_sides <- function(model, sides, placed, plan, control) {
  learn <- all_learned(model)$spec$learn
  table <- model$spec$parameters
  # A start that has the sides holds them too, unless something else is learned.
  started <- all(vapply(sides, function(side) !is.null(attr(side, "started")), NA))
  free <- length(learn) > 0L || !started
  only <- table$group != "sides" | free | (table$role == "coefficient" & control$extends)
  # What an approximation takes from the pilot, it does not learn itself.
  if (placed) only <- only & table$group %in% c(model$spec$learn, "sides")
  model <- learning(model, c(learn, "sides"), only)
  sample <- holding_points(model)
  sizes <- auto_sizes(plan$effort)
  if (!placed && (is_mixed(model) || are_few(row_count(model), sizes, control))) {
    sample <- place_approx(joint_approx(model, plan, control), sample, control)
  } else if (!placed) {
    sample <- learning_sample(learning_approx(model, control, sizes), sample, control, sizes)
  }
  run <- optimise_model(start_sides(sample, control), control, "joint", joint_tol(model, control))
  model$spec$sides <- run$model$spec$sides
  model <- set_values(model, run$model$spec$parameters$value)
  model$rows$marginals <- sampled_marginals(model, run$model, control)
  revise(run, model = revise(model, curvature = NULL))
}

#' Marginals from which all of a model's rows can start, once a `sample` of them has been solved
#'
#' Each side takes its values from the nearest sampled row, with pseudo-responses to match.
#' @noRd
sampled_marginals <- function(model, sample, control) {
  known <- sample$rows$marginals
  count <- regression_count(model)
  if (identical(sample$rows$x, model$rows$x)) {
    return(known)
  }
  if (count == 1L || ncol(known) < 4L * count) {
    return(model$rows$marginals)
  }
  mean <- marginal_part(model, "mean")
  variance <- 0 * mean
  for (k in seq_len(count)[-1L]) {
    own <- lapply(list(sample, model), side_model, kernel_sides(model)[[k - 1L]])
    metric <- kernel_metric(own[[2L]]$spec)
    nearest <- nearest_rows(own[[1L]]$rows$x, metric, own[[2L]]$rows$x, 1L, control$threads)
    mean[, k] <- known[nearest, k]
  }
  pseudo <- wanted_pseudo(model, mean, variance)
  usual <- colMeans(known)[2L * count + seq_len(count)]
  pseudo$precision[, -1L] <- rep(usual[-1L], each = nrow(mean))
  pseudo$pull[, -1L] <- (pseudo$precision * mean)[, -1L]
  cbind(mean, variance, pseudo$precision, pseudo$pull)
}

#' Start the sides' kernels, by learning them with the mean's posterior held
#'
#' That is a step on the same objective, and is far cheaper than a step on all of it.
#'
#' Errors whose tails are heavier than the likelihood's say less of their variance than it supposes,
#' and a smooth dispersion would follow single outliers. So its divergence from the prior counts
#' more, by the ratio of its scores' variance to their information. Real changes in the variance
#' raise that ratio too, until they are modelled, so it is measured twice.
#' @noRd
start_sides <- function(model, control) {
  table <- model$spec$parameters
  if (!any(table$free & table$group == "sides" & table$role != "coefficient")) {
    return(model)
  }
  count <- regression_count(model)
  constant <- model
  constant$spec$sides <- lapply(model$spec$sides, revise, spec = NULL)
  constant$rows$marginals <- model$rows$marginals[, c(1L, count + 1L), drop = FALSE]
  evaluation <- evaluate_pseudo(constant, control)
  evaluation$release()
  marginals <- matrix(rep(unlist(idle_latent), each = row_count(model) * count), ncol = 4L * count)
  own <- 1L + count * 0:3
  marginals[, own] <- evaluation$restart
  model$rows$marginals <- marginals
  alone <- learning(with_known_mean(model), "sides", table$free)
  tempered <- identical(model$spec$sides[["dispersion"]]$spec$prior, "weak")
  for (round in seq_len(1L + tempered)) {
    if (tempered) {
      excess <- score_excess(alone)
      if (round > 1L && excess > alone$spec$sides$dispersion$tempering / 1.5) break
      alone$spec$sides$dispersion$tempering <- excess
    }
    alone <- optimise_roughly(alone, control, "sides", tuning$trial_steps[["long"]])$model
  }
  model$rows$marginals[, -own] <- alone$rows$marginals[, -own]
  model$spec$sides <- alone$spec$sides
  set_values(model, alone$spec$parameters$value)
}

#' The variance of the dispersion's scores over their information, and at least one
#' @noRd
score_excess <- function(model) {
  found <- marginal_density(model, marginal_part(model, "mean"), marginal_part(model, "variance"))
  copies <- pmax(model$rows$observed[, 4L], 1e-300)
  max(sum(found$slope[, 2L]^2 / copies) / sum(pmax(found$precision[, 2L], 0)), 1, na.rm = TRUE)
}
