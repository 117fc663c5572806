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
  if (model$residual %in% c("noise", "variational")) {
    return(low_rank_start(model, control))
  }
  dimension <- effective_dimension(model)
  if (dimension > 3L || rows <= pilot_rows || !model$residual %in% c("blocks", "neighbours")) {
    return(model)
  }
  spacing <- 2 * rows^(-1 / dimension) * max(kernel_metric(model)$scale * model$scales$spread)
  factors <- 4^-(1:12)
  try_shorter(model, control, factors[factors >= spacing])
}

# A low rank needs more noise than the exact GP. VFE also pays for the signal that it misses, and
# if that cost is large at the start, the search gives up all signal before its points can move.
low_rank_start <- function(model, control) {
  scan <- function(model, role, factors) {
    moved <- model$parameters$role == role
    lowest_start(lapply(factors, function(factor) rescaled(model, factor^moved)), control)
  }
  model <- scan(model, "noise", 5^(0:log(max(model$scales$noise / for_core(model)$noise_sd, 1), 5)))
  if (model$residual == "variational") scan(model, "signal", 2^-(0:3)) else model
}

#' The better of a model and its best start with length-scales shorter by one of these `factors`
#'
#' A rough part already follows short distances. To move the smooth part there too gives up what the
#' pilot learned of long ones, which near neighbours cannot judge. So that must gain much, and
#' otherwise the smooth part is kept from drifting there.
#' @noRd
try_shorter <- function(model, control, factors) {
  table <- model$parameters
  rough <- is_open(model) && has_feature(model, "rough")
  kept <- model
  smooth <- rough & table$tie == "lengthscale"
  kept$parameters$lower[smooth] <- pmax(table$lower, pmin(table$value, table$typical) / 4)[smooth]
  starts <- unlist(recursive = FALSE, lapply(factors, function(factor) {
    lapply(c(1, 0.4), function(noise) {
      shrink <- factor^((table$role == "length") - (table$name == "rough.stretch"))
      rescaled(model, shrink * noise^(table$role == "noise"))
    })
  }))
  shorter <- if (length(starts) > 0L) lowest_start(starts, control) else model
  lead <- model_value(model, control$threads) - model_value(shorter, control$threads)
  if (length(starts) == 0L || !isTRUE(lead > -0.05 * model_size(model))) {
    return(kept)
  }
  runs <- lapply(
    list(kept, shorter), optimise_model, control, "pilot", 1e-3, min(control$max_iter, 4L)
  )
  better_run(runs[[1L]], runs[[2L]], rough * 0.25 * model_size(model))$model
}

effective_dimension <- function(model) {
  shares <- metric_shares(kernel_metric(model), model$scales)
  derived <- model$scales$derived
  shares[derived$warped] <- pmax(shares[derived$warped], shares[model$scales$kind == "warp"])
  matter <- shares > 0.03 * max(shares) & model$scales$kind != "warp"
  clamp(sum(matter), 1L, sum(model$scales$kind == "input"))
}
