# Plots of the results of `gp_optimise()` and `gp_sobol()`.

#' @rdname gp_optimise
#' @export
plot.gp_optimum <- function(x, ...) {
  draw_figure(progress_figure(x), ...)
  invisible(x)
}

#' @rdname gp_optimise
#' @exportS3Method ggplot2::autoplot
autoplot.gp_optimum <- function(object, ...) ggplot_figure(progress_figure(object), ...)

progress_figure <- function(result) {
  values <- result$runs$value
  failed <- is.na(values)
  if (all(failed)) abort("data", "No run has a value to plot.")
  sign <- if (result$goal == "minimise") 1 else -1
  made <- which(!failed)
  best <- sign * cummin(sign * values[made])
  colours <- series_colours(2L)
  panel <- new_panel("Run", "Value", list(
    new_layer(
      "line", c(rep(made, each = 2L)[-1L], length(values)), rep(best, each = 2L),
      label = "Best so far", colour = colours[[1L]]
    ),
    new_layer("dots", made, values[made], label = "Run"),
    new_layer(
      "crosses", which(failed), rep(sign * max(sign * values[made]), sum(failed)),
      label = "Failed", colour = colours[[2L]]
    )
  ))
  list(c(panel, list(legend_below = TRUE)))
}

#' @rdname gp_sobol
#' @export
plot.gp_sobol <- function(x, ...) {
  draw_figure(sobol_figure(x), ...)
  invisible(x)
}

#' @rdname gp_sobol
#' @exportS3Method ggplot2::autoplot
autoplot.gp_sobol <- function(object, ...) ggplot_figure(sobol_figure(object), ...)

sobol_figure <- function(indices) {
  needed <- c("input", outer(c("first", "total"), c("", "_lwr", "_upr"), paste0))
  if (!all(needed %in% names(indices))) reject("x", "a whole result of `gp_sobol()`", indices)
  indices <- indices[order(-indices$total), ]
  series <- function(name, label, shift, colour, shape) {
    at <- seq_len(nrow(indices)) + shift
    ends <- indices[paste0(name, c("_lwr", "_upr"))]
    list(
      new_layer("errors", at, ends[[1L]], ends[[2L]], colour = colour),
      new_layer("dots", at, indices[[name]], label = label, colour = colour, shape = shape)
    )
  }
  colours <- series_colours(2L)
  layers <- c(
    list(new_layer("level", y = 0)), series("first", "Alone", -0.12, colours[[1L]], 16L),
    series("total", "With interactions", 0.12, colours[[2L]], 17L)
  )
  list(new_panel("Input", "Share of the variance", layers, ticks = indices$input))
}
