#' @rdname gp_check
#' @param x,object The result of `gp_check()`.
#' @param ... Graphical parameters, as for [plot.sparse_gp()].
#' @export
plot.gp_check <- function(x, ...) {
  draw_figure(check_figure(x), ...)
  invisible(x)
}

#' @rdname gp_check
#' @exportS3Method ggplot2::autoplot
autoplot.gp_check <- function(object, ...) ggplot_figure(check_figure(object), ...)

check_figure <- function(checks) {
  rows <- attr(checks, "errors") %||% abort(
    "unsupported", "These checks have no leave-one-out errors to draw. For classes, use ",
    "`plot(fit, \"calibration\")`."
  )
  blue <- series_colours(1L)
  size <- sqrt(abs(rows$z))
  usual <- stats::lowess(rows$fit, size)
  levels <- seq(0.05, 0.99, by = 0.01)
  covered <- stats::ecdf(abs(rows$z))(stats::qnorm((1 + levels) / 2))
  failed <- checks$check[!checks$ok]
  title <- if (all(checks$ok)) "All checks pass" else paste("Failed checks:", toString(failed))
  panels <- c(error_panels(rows), list(
    new_panel("Leave-one-out prediction", "Root of absolute error", list(
      new_layer("points", rows$fit, size), new_layer("line", usual$x, usual$y, colour = blue)
    )),
    new_panel("Level of the interval", "Share of rows covered", list(
      new_layer("line", 0:1, 0:1, colour = "grey70"),
      new_layer("line", levels, covered, colour = blue)
    ))
  ))
  lapply(panels, replace, "title", title)
}
