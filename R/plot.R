#' Plot a fit
#'
#' | `type` | Shows |
#' |---|---|
#' | `"fit"`, one variable | the data, mean, both bands, inducing points and the edges of blocks |
#' | `"fit"`, a place or two numbers | maps of the mean and its sd, blank far from the data |
#' | `"fit"`, otherwise; `"effects"` | each term, or each variable's effect averaged over the data |
#' | `"importance"` | each variable's share, from [gp_importance()] |
#' | `"variogram"` | the semivariogram of what the trend leaves, and the model's for those pairs |
#' | `"loo"` | leave-one-out errors over their standard deviations, which should look normal |
#' | `"calibration"` | observed means or shares against leave-one-out predictions, in bins |
#' | `"survival"` | the chance of a greater response, at several values of one variable |
#' | `"relevance"` | each input's relevance, as in [summary.sparse_gp()] |
#' | `"trace"` | the optimiser's objective for each row, at each evaluation |
#'
#' With a [family][families], a curve in the only variable is on the response's scale, and other
#' curves and maps are on the link's. More than two classes get each one's probability, averaged
#' over some rows. The errors of `"loo"` are then quantile residuals.
#'
#' An averaged effect sets one variable to each value in up to 200 rows, and its band is that of
#' their mean. A map holds other variables at their median or commonest level. It has a true aspect
#' ratio for a place, or for two inputs with like ranges or the names of coordinates; `asp`
#' overrides that. At most 5,000 rows are drawn as points, and 100 levels of a factor. Several
#' responses get a map or panels each.
#'
#' @param x,object A fit from [sparse_gp()].
#' @param type String, as in the table.
#' @param variables Character: the variables to vary. `NULL` is all, or the nine most important.
#' @param level Number: the bands' probability.
#' @param xlim Two numbers: the range over which to draw a curve in one variable.
#' @param ... `main`, `xlab` and `ylab`; `col`, which is a curve's colour or a map's palette; and
#'   `asp`. `plot()` also takes other graphical parameters, such as `ylim`.
#' @return `plot()` returns the fit invisibly, and `autoplot()` a ggplot.
#' @examples
#' plot(sparse_gp(waiting ~ eruptions, faithful, approx_vfe(5)))
#' fit <- sparse_gp(Ozone ~ Temp + Wind + Solar.R, airquality)
#' plot(fit)
#' plot(fit, variables = c("Temp", "Wind"))
#' plot(fit, "loo")
#' @export
plot.sparse_gp <- function(x, type = "fit", variables = NULL, level = 0.95, xlim = NULL, ...) {
  draw_figure(figure_of(x, type, variables, level, xlim), ...)
  invisible(x)
}

#' @rdname plot.sparse_gp
#' @exportS3Method ggplot2::autoplot
autoplot.sparse_gp <- function(object, type = "fit", variables = NULL, level = 0.95, xlim = NULL,
                               ...) {
  ggplot_figure(figure_of(object, type, variables, level, xlim), ...)
}

figure_types <- c(
  "fit", "effects", "loo", "relevance", "trace", "calibration", "importance", "variogram",
  "survival"
)

#' @export
figure_of.default <- function(fit, type, variables, level, xlim) {
  type <- check_choice(type, figure_types)
  fit <- check_fit(fit)
  if (!is.null(xlim) && (length(xlim) != 2L || !all(is.finite(xlim)))) {
    reject("xlim", "two numbers", xlim)
  }
  switch(type,
    calibration = calibration_figure(fit),
    loo = loo_figure(fit),
    relevance = bars_figure(input_relevance(fit), "Relevance (sd / length-scale)"),
    importance = bars_figure(gp_importance(fit), "Share of the fitted variance"),
    variogram = variogram_figure(fit),
    survival = survival_figure(fit, variables, xlim),
    trace = trace_figure(fit),
    mean_figure(fit, variables, type == "effects", check_probability(level), xlim)
  )
}

most_points <- 5000L

loo_figure <- function(fit) {
  rows <- stats::na.omit(loo_errors(fit))
  if (nrow(rows) == 0L) abort("data", "No row can be predicted from the others.")
  normal <- stats::qnorm(stats::ppoints(nrow(rows)))
  blue <- series_colours(1L)
  list(
    new_panel("Leave-one-out prediction", "Standardised error", list(
      new_layer("points", rows$fit, rows$z),
      new_layer("level", y = c(-1.96, 0, 1.96), colour = blue)
    )),
    new_panel("Normal quantile", "Standardised error", list(
      new_layer("line", range(normal), range(normal), colour = blue),
      new_layer("points", normal, sort(rows$z))
    ))
  )
}

loo_errors <- function(fit) {
  likelihood <- likelihood_of(fit)
  data <- training_data(fit)
  latent <- leave_out_latent(fit)
  weights <- single_weights(likelihood, data$weights, training_copies(fit))
  rows <- shown_copies(fit)
  latent <- latent_rows(latent, rows)
  expected <- expected_response(likelihood, latent)$mean
  data.frame(
    fit = if (has_classes(likelihood)) expected %*% seq_len(ncol(expected)) else expected,
    z = where_known(latent, function(latent, known) {
      own <- rows[known]
      with_seed(1L, quantile_residuals(likelihood, data$y[own], weights[own], latent))
    })
  )
}

bars_figure <- function(values, label) {
  if (length(values) == 0L) abort("unsupported", "This fit has no inputs to rank.")
  values <- utils::head(sort(values, decreasing = TRUE), 40L)
  bars <- new_layer("bars", seq_along(values), 0, unname(values), colour = series_colours(1L))
  list(new_panel("", label, list(bars), ticks = names(values)))
}

trace_figure <- function(fit) {
  trace <- fit[["trace"]] %||% abort("unsupported", "The optimiser did not run for this fit.")
  value <- trace$objective / trace$rows
  # A wild trial step would flatten the rest.
  shown <- is.finite(value) & value >= min(value[[1L]], stats::quantile(value, 0.1))
  stages <- unique(trace$stage)
  layers <- Map(function(stage, colour) {
    own <- which(trace$stage == stage & shown)
    label <- if (length(stages) > 1L) stage
    lapply(c("line", "points"), new_layer, own, value[own], label = label, colour = colour)
  }, stages, series_colours(length(stages)))
  list(new_panel("Evaluation", "Objective for each row", do.call(c, unname(layers))))
}

figure_of <- function(fit, type, variables, level, xlim) UseMethod("figure_of")

# The training rows that a figure shows.
shown_copies <- function(fit) among_copies(fit, function(n) spaced_rows(n, most_points))
