#' Adapt the pilot's values to an approximation's own objective
#'
#' The full data have shorter distances between rows than the pilot's sample has. They may show that
#' what the pilot took for noise is a signal with a short length-scale.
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
  if (is_low_rank(model$placement)) {
    return(low_rank_start(model, control))
  }
  dimension <- effective_dimension(model)
  dense <- dimension <= tuning$neighbour_dimensions && rows > auto_sizes(1)$pilot
  local <- residual %in% c("blocks", "neighbours", "markov")
  if (!dense || !local || has_feature(model, "series")) {
    return(model)
  }
  reach <- max(kernel_metric(model$spec)$scale * model$spec$scales$spread)
  spacing <- 2 * rows^(-1 / dimension) * reach
  try_shorter(model, control, tuning$shorter_ladder[tuning$shorter_ladder >= spacing])
}

# A low-rank model needs more noise than the exact GP. VFE's objective also penalises the signal
# variance that the inducing points miss. If that penalty is large at the start, the optimiser
# removes all signal before the points can move. So larger noise sds are tried, and for VFE smaller
# signal sds.
low_rank_start <- function(model, control) {
  scan <- function(model, role, factors) {
    moved <- model$spec$parameters$role == role
    lowest_start(Map(rescaled, list(model), Map(factor_where, list(moved), factors)), control)
  }
  room <- model$spec$scales$noise / floored_noise(model$spec$likelihood)
  by <- as.list(tuning$low_rank)
  model <- scan(model, "noise", by$noise^(0:log(max(room, 1), by$noise)))
  pays <- model$placement$residual != "noise"
  if (pays) scan(model, "signal", 2^-(0:by$halvings)) else model
}

#' The better of a model and its best start with length-scales shorter by one of these `factors`
#'
#' A rough part of the kernel already models short distances. Shortening the smooth part too would
#' discard what the pilot learned about long distances, which near neighbours cannot judge. So with
#' a rough part, the shorter start must win by `margin` for each row. If it does not, the smooth
#' length-scales get a lower bound: their present or typical value, whichever is less, over `floor`.
#'
#' Those numbers are in `tuning$shorter`. Each factor is also tried with the noise sd times `noise`,
#' and the best start is optimised only if it trails the model by less than `lead` for each row.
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
