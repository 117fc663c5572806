# Joining a fit's sides to a model, and taking them off again.

#' The coefficients of a side's trend that come nearest to giving every row the value one
#' @noRd
unit_trend <- function(side) colMeans(trend_columns(side$trend, training_data(side)$h))

#' Join sides to a model that is not conjugate. Their trends take over from its constants.
#' @param sides Named list of sides.
#' @param rows Which of their rows the model has.
#' @noRd
with_sides <- function(model, sides, rows = TRUE) {
  table <- model$spec$parameters
  for (name in names(sides)) {
    side <- sides[[name]]
    constants <- which(table$group == "noise")
    constant <- if (name == "zero") max(constants) else min(constants)
    coefficients <- side$trend$removed
    if (name == "zero" && is.null(side$posterior) && is.null(attr(side, "started"))) {
      # From odds near zero no gradient would lead away.
      coefficients <- unit_trend(side) * log(max(table$value[[constant]], 0.1))
    }
    if (name == "zero") table$value[[constant]] <- 1
    fixed <- name == "dispersion" && table$held[[constant]]
    table$held[[constant]] <- TRUE
    model$spec$sides[[name]] <- list(
      coefficients = coefficients, trend_entries = length(table$name) + seq_along(coefficients),
      spec = NULL, kernel_entries = NULL, placement = NULL, tempering = side$tempering
    )
    table <- join_parameters(table, new_parameters(
      sprintf("%s.%s", name, colnames(side$data$h)), coefficients, -30, 30, "coefficient",
      given = FALSE, held = fixed & seq_along(coefficients) %in% side$trend$intercept,
      group = "sides"
    ))
    data <- training_data(side)
    placement <- side$model$placement
    own <- list(
      x = data$x, h = trend_columns(side$trend, data$h), offset = data$offset,
      levels = placement$effect_levels, labels = placement$labels
    )
    model$rows$sides[[name]] <- lapply(own, take_rows, rows)
  }
  for (name in names(Filter(function(side) !lacks_kernel(side$scales), sides))) {
    side <- model_of(sides[[name]])
    own <- side$spec$parameters
    model$spec$sides[[name]][c("spec", "placement", "kernel_entries")] <- list(
      side$spec, side$placement, length(table$name) + seq_along(own$name)
    )
    own[c("name", "tie")] <- lapply(own[c("name", "tie")], function(text) paste0(name, ".", text))
    table <- join_parameters(table, revise(own, group = rep("sides", length(own$name))))
  }
  model$spec$parameters <- table
  model$rows$marginals <- with_side_marginals(model, sides, rows)
  set_values(model, table$value)
}

# A side that has not been solved starts at its prior, with pseudo-responses that say nothing.
with_side_marginals <- function(model, sides, rows) {
  start <- model$rows$marginals
  kernels <- sides[kernel_sides(model)]
  if (length(kernels) == 0L) {
    return(start)
  }
  parts <- names(idle_latent)[seq_len(ncol(start))]
  do.call(cbind, lapply(seq_along(parts), function(k) {
    others <- lapply(kernels, function(side) {
      take_rows(side$latent[[parts[[k]]]], rows) %||% idle_latent[[parts[[k]]]]
    })
    unname(do.call(cbind, c(list(start[, k]), others)))
  }))
}

#' A model's spec without its sides' entries in the table
#' @noRd
without_sides <- function(model) {
  table <- model$spec$parameters
  model$spec <- revise(
    model$spec,
    parameters = lapply(table, `[`, table$group != "sides"), sides = list(),
    learn = setdiff(model$spec$learn, "sides")
  )
  model$rows["sides"] <- list(NULL)
  model
}

#' A model whose dispersion has a mean of one over its rows, and whose constant makes up for that
#' @param latent The model's `latent`.
#' @noRd
with_unit_dispersion <- function(model, side, latent) {
  own <- model$spec$sides[["dispersion"]]
  table <- model$spec$parameters
  if (is.null(own) || any(table$held[own$trend_entries])) {
    return(model)
  }
  logs <- log_variances(model, latent)
  shift <- log(mean(bounded_exp(logs$mean + counted_variance(logs) / 2)))
  constant <- match("noise", table$group)
  values <- table$value
  values[own$trend_entries] <- own$coefficients - shift * unit_trend(side)
  values[[constant]] <- values[[constant]] * exp(-model$spec$likelihood$scale$power * shift)
  set_values(model, values)
}
