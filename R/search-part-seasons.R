# Cycles in time, which `grow_seasons()` adds.
seasons_part <- function() new_part(terms = season_terms, describe = describe_cycles)

# Each cycle's shape drifts as a random walk would.
season_terms <- function(node, scales) {
  cycles <- node$cycles
  time <- scales$inputs[scales$time]
  seasons <- lapply(seq_along(cycles), function(k) {
    prefix <- paste0("season", k, ".")
    shape <- written_term(
      "periodic", prefix,
      if (isTRUE(cycles[[k]]$local)) scales$inputs[scales$kind == "clock"] else time,
      lengthscale = kernel_parameter(NULL, "shape", TRUE),
      period = c(kernel_parameter(NULL, "period", TRUE), typical = cycles[[k]]$period),
      signal_sd = kernel_parameter(NULL, "signal", times = cycles[[k]]$sd / scales$response)
    )
    shape[c("ard", "fix")] <- list(FALSE, if (cycles[[k]]$whole) "period")
    drift <- written_term(
      "matern12", prefix, time, memory = kernel_parameter(NULL, "effect_scale", times = 30)
    )
    drift[c("template", "places")] <- list(c(0, 1), 1L)
    replace(shape * drift, "shown", sub("[.]$", "", prefix))
  })
  c(seasons, if (scales$bare[[scales$time]]) list(line_term(node, scales)))
}

describe_cycles <- function(node, fit) {
  periods <- parameter_values(fit$model$spec)[sprintf("season%d.period", seq_along(node$cycles))]
  kind <- input_types(fit$blueprint)[[fit$scales$time]]$kind
  if (kind == "POSIXct") periods <- periods / 3600
  unit <- switch(kind,
    Date = " days",
    POSIXct = " hours",
    paste(" in", fit$scales$inputs[[fit$scales$time]])
  )
  local <- vapply(node$cycles, function(cycle) isTRUE(cycle$local), NA)
  paste0(
    "A slowly changing cycle of period ", vapply(periods, format, "", digits = 4L), unit,
    ifelse(local, ", on the local clock.", ".")
  )
}
