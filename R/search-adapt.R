#' Adapt the pilot's values to an approximation's own objective
#'
#' All the rows may show, at distances that the pilot's sample lacks, that its noise was a short
#' signal.
#'
#' @param model A model that is placed, and not too large to evaluate often.
#' @param rows Number: how many rows it stands for.
#' @return The model with the best values.
#' @noRd
adapt_start <- function(model, control, rows = model_size(model)) {
  if (!any(unguided(model)) || control$max_iter == 0L) {
    return(model)
  }
  residual <- model$placement$residual
  if (residual %in% c("noise", "variational")) {
    return(low_rank_start(model, control))
  }
  dimension <- effective_dimension(model)
  dense <- dimension <= tuning$neighbour_dimensions && rows > auto_sizes(1)$pilot
  if (!dense || !residual %in% c("blocks", "neighbours")) {
    return(model)
  }
  reach <- max(kernel_metric(model$spec)$scale * model$spec$scales$spread)
  spacing <- 2 * rows^(-1 / dimension) * reach
  try_shorter(model, control, tuning$shorter_ladder[tuning$shorter_ladder >= spacing])
}

# A low rank needs more noise than the exact GP. VFE also pays for the signal that it misses, and
# if that cost is large at the start, the search gives up all signal before its points can move.
low_rank_start <- function(model, control) {
  scan <- function(model, role, factors) {
    moved <- model$spec$parameters$role == role
    lowest_start(Map(rescaled, list(model), Map(factor_where, list(moved), factors)), control)
  }
  room <- model$spec$scales$noise / floored_noise(model$spec$likelihood)
  by <- as.list(tuning$low_rank)
  model <- scan(model, "noise", by$noise^(0:log(max(room, 1), by$noise)))
  pays <- model$placement$residual == "variational"
  if (pays) scan(model, "signal", 2^-(0:by$halvings)) else model
}

#' The better of a model and its best start with length-scales shorter by one of these `factors`
#'
#' A rough part already follows short distances. To move the smooth part there too gives up what the
#' pilot learned of long ones, which near neighbours cannot judge. So that must gain much, and
#' otherwise the smooth part is kept from drifting there.
#' @noRd
try_shorter <- function(model, control, factors) {
  by <- as.list(tuning$shorter)
  table <- model$spec$parameters
  rough <- is_open(model) && has_feature(model, "rough")
  kept <- model
  smooth <- rough & table$tie == "lengthscale"
  least <- pmax(table$lower, pmin(table$value, table$typical) / by$floor)
  kept$spec$parameters$lower[smooth] <- least[smooth]
  starts <- unlist(recursive = FALSE, lapply(factors, function(factor) {
    shrink <- factor_where(table$role == "length", factor)
    shrink[table$name == "rough.stretch"] <- 1 / factor
    lapply(c(1, by$noise), function(noise) {
      rescaled(model, replace(shrink, table$role == "noise", noise))
    })
  }))
  if (length(starts) == 0L) {
    return(kept)
  }
  shorter <- lowest_start(starts, control)
  lead <- model_value(model, control) - model_value(shorter, control)
  if (!isTRUE(lead > -by$lead * model_size(model))) {
    return(kept)
  }
  steps <- tuning$trial_steps[["short"]]
  runs <- lapply(list(kept, shorter), optimise_roughly, control, "pilot", steps)
  better_run(runs[[1L]], runs[[2L]], if (rough) by$margin * model_size(model) else 0)$model
}
