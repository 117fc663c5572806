#' Plot a fit
#'
#' | `type` | Shows |
#' |---|---|
#' | `"fit"`, one predictor | Data, mean, confidence and prediction bands, inducing points, blocks |
#' | `"fit"`, a location or two numeric predictors | Maps of the mean and its standard error |
#' | `"fit"`, one numeric predictor and one factor | A curve for each level of the factor |
#' | `"fit"`, otherwise; `"effects"` | A panel for each term or predictor, on a shared y axis |
#' | `"importance"` | Each predictor's share of the fitted variance, from [gp_importance()] |
#' | `"variogram"` | The empirical and fitted semivariograms, after removing the trend |
#' | `"loo"` | Standardised leave-one-out errors, which should look like a normal sample |
#' | `"calibration"` | Observed means or proportions against leave-one-out predictions, in bins |
#' | `"survival"` | Survival curves at several values of one predictor |
#' | `"relevance"` | Each predictor's relevance, as in [summary.sparse_gp()] |
#' | `"trace"` | The optimiser's objective per row, at each evaluation |
#'
#' A predictor with its own `s()` term is shown by that term, centred as in mgcv. Any other is shown
#' by its average effect: up to 200 training rows are all given the same value of the predictor, and
#' their predictions are averaged. This is repeated for each value (a partial dependence plot). The
#' band is a confidence interval for that average. With groups, this is the average for the
#' population, and each random intercept and slope gets a panel of its own with the levels sorted.
#'
#' With a [family][families], effects and maps are on the link's scale unless you give
#' `scale = "response"`, and `"loo"` shows quantile residuals. A fit with one predictor is drawn on
#' the response's scale, and a response with more than two classes is shown by each class's
#' probability.
#'
#' A map covers the convex hull of the data, and holds other predictors at their median or commonest
#' level. Its two axes have the same scale if they are coordinates or have similar ranges; `asp`
#' overrides that. At most 5,000 rows are drawn as points, and 100 levels of a factor. With several
#' responses, each gets its own map or panels.
#'
#' @param x,object A fit from [sparse_gp()].
#' @param type String, as in the table.
#' @param variables Character: the predictors to show. `NULL` is all, or the nine most important.
#' @param level Number: the bands' probability.
#' @param xlim Two numbers: the range over which to draw a curve in one predictor.
#' @param ... `main`, `xlab`, `ylab` and `ylim`; `col`, which is a curve's colour or a map's
#'   palette; and `asp`. `plot()` also takes other graphical parameters.
#' @param scale `NULL`, or `"link"` or `"response"`: the scale of effects and maps.
#' @param residuals Logical: whether to add partial residuals to the effects, for up to 1,000 rows.
#' @param simultaneous Logical: whether each confidence band is to hold along its whole curve, and
#'   not just at each point.
#' @return `plot()` returns the fit invisibly, and `autoplot()` a ggplot.
#' @examples
#' plot(sparse_gp(waiting ~ eruptions, faithful, approx_vfe(5)))
#' fit <- sparse_gp(Ozone ~ Temp + Wind + Solar.R, airquality)
#' plot(fit, residuals = TRUE)
#' plot(fit, variables = c("Temp", "Wind"))
#' plot(fit, "loo")
#' @export
plot.sparse_gp <- function(x, type = "fit", variables = NULL, level = 0.95, xlim = NULL, ...,
                           scale = NULL, residuals = FALSE, simultaneous = FALSE) {
  view <- new_view(level, xlim, scale, residuals, simultaneous)
  draw_figure(figure_of(x, type, variables, view), ...)
  invisible(x)
}

#' @rdname plot.sparse_gp
#' @exportS3Method ggplot2::autoplot
autoplot.sparse_gp <- function(object, type = "fit", variables = NULL, level = 0.95, xlim = NULL,
                               ..., scale = NULL, residuals = FALSE, simultaneous = FALSE) {
  view <- new_view(level, xlim, scale, residuals, simultaneous)
  ggplot_figure(figure_of(object, type, variables, view), ...)
}

figure_types <- c(
  "fit", "effects", "loo", "relevance", "trace", "calibration", "importance", "variogram",
  "survival"
)

#' @export
figure_of.default <- function(fit, type, variables, view) {
  type <- check_choice(type, figure_types)
  fit <- check_fit(fit)
  switch(type,
    calibration = calibration_figure(fit),
    loo = loo_figure(fit),
    relevance = bars_figure(input_relevance(fit), "Relevance (sd / length-scale)"),
    importance = bars_figure(gp_importance(fit), "Share of the fitted variance"),
    variogram = variogram_figure(fit),
    survival = survival_figure(fit, variables, view$xlim),
    trace = trace_figure(fit),
    mean_figure(fit, variables, type == "effects", view)
  )
}

loo_figure <- function(fit) {
  rows <- stats::na.omit(loo_errors(fit))
  if (nrow(rows) == 0L) abort("data", "No row can be predicted from the others.")
  error_panels(rows)
}

#' @param rows Data frame of each row's leave-one-out prediction `fit` and standardised error `z`.
#' @noRd
error_panels <- function(rows) {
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
  rows <- shown_copies(fit)
  latent <- latent_rows(latent, rows)
  expected <- expected_response(likelihood, latent)$mean
  data.frame(
    fit = if (has_classes(likelihood)) expected %*% seq_len(ncol(expected)) else expected,
    z = where_known(latent, function(latent, known) {
      own <- rows[known]
      with_seed(1L, quantile_residuals(likelihood, data$y[own], latent))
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
  # Hide very poor trial steps, which would make the rest of the trace look flat.
  shown <- is.finite(value) & value >= min(value[[1L]], stats::quantile(value, 0.1))
  stages <- unique(trace$stage)
  layers <- Map(function(stage, colour) {
    own <- which(trace$stage == stage & shown)
    label <- if (length(stages) > 1L) stage
    lapply(c("line", "points"), new_layer, own, value[own], label = label, colour = colour)
  }, stages, series_colours(length(stages)))
  list(new_panel("Evaluation", "Objective per row", do.call(c, unname(layers))))
}

figure_of <- function(fit, type, variables, view) UseMethod("figure_of")
