# The parts of the automatic kernel that have to do with time. kernel-time.R writes their terms, and
# search-series.R learns them.

series_part <- function() {
  new_part(
    terms = function(node, scales) {
      if (!scales$bare[[scales$time]]) {
        return(NULL)
      }
      panel <- node$series[["panel"]]
      own <- if (!is.null(panel)) level_terms(node$series, scales, "own.", TRUE) * same_level(panel)
      list(level_terms(node$series, scales, if (sum(scales$bare) > 1L) "level." else ""), own)
    },
    describe = function(node, fit) {
      panel <- node$series[["panel"]]
      paste0(
        "Read as a series in ", time_name(fit$scales), ": a ",
        if (!isTRUE(node$series[["holds"]])) "line, a ", "drift and a random walk",
        if (!is.null(node$series[["weather"]])) ", with autocorrelated noise",
        if (!is.null(panel)) paste(", shared and for each level of", panel), ".",
        if (!is.null(node$series[["growth"]])) " Its swings are in proportion to its level."
      )
    }
  )
}

# A saved fit may have cycles and no series, and then has a line.
seasons_part <- function() {
  new_part(describe = describe_cycles, terms = function(node, scales) {
    line <- if (!"series" %in% node$features && scales$bare[[scales$time]]) {
      slope <- kernel_parameter(NULL, "slope", TRUE)
      written_term("linear", "", time_name(scales), slope_sd = slope)
    }
    c(cycle_terms(node, scales), list(line))
  })
}

# The joint term of a series lacks time, and so holds the lasting effects of the other inputs. This
# part lets those effects change.
changes_part <- function() {
  new_part(
    turn = 0, map_turn = 0,
    applies = function(model) {
      scales <- model$spec$scales
      node <- node_of(model)
      others <- setdiff(scales$inputs[scales$bare], c(node$groups, node$series[["panel"]]))
      has_feature(model, "series") && scales$bare[[scales$time]] && length(others) > 1L
    },
    terms = function(node, scales) {
      list(written_term(
        "two_scales", "change.", setdiff(scales$inputs[scales$bare], node$groups),
        lengthscale = kernel_parameter(NULL, "length", TRUE),
        signal_sd = kernel_parameter(NULL, "signal", times = 1 / 3),
        rough.signal_sd = kernel_parameter(NULL, "signal", times = 1 / 3),
        rough.stretch = kernel_parameter(NULL, "shape")
      ))
    },
    starts = function(model, new) {
      table <- model$spec$parameters
      brief <- table$name == paste0("change.lengthscale.", time_name(model$spec$scales))
      sized <- new & table$role == "signal"
      quieter <- factor_where(table$role == "noise", 0.7)
      size <- min(noise_of(model$spec$likelihood) / model$spec$scales$noise, 1 / 3) * 3 / sqrt(2)
      lapply(4^-(0:3), function(length) {
        rescaled(model, quieter * factor_where(brief, length) * factor_where(sized, size))
      })
    },
    describe = function(node, fit) "The other predictors' effects change over time."
  )
}

describe_cycles <- function(node, fit) {
  periods <- parameter_values(fit$model$spec)[sprintf("season%d.period", seq_along(node$cycles))]
  kind <- input_kinds(fit$blueprint)[[fit$scales$time]]
  if (kind == "POSIXct") periods <- periods / 3600
  unit <- switch(kind, Date = " days", POSIXct = " hours", paste(" in", time_name(fit$scales)))
  owners <- function(inputs) unique(input_owners(fit$blueprint)[match(inputs, fit$scales$inputs)])
  unlist(Map(function(cycle, period) {
    paste0(
      "A slowly changing cycle of period ", format(period, digits = 4L), unit,
      if (isTRUE(cycle[["local"]])) ", on the local clock",
      if (!is.null(cycle[["by"]])) paste(", for each value of", name_some(owners(cycle$by))),
      "."
    )
  }, node$cycles, periods))
}
