#' @rdname summary.gp_comparison
#' @export
plot.gp_comparison <- function(x, score = "rmse", against = c("size", "time"), ..., ylim = NULL,
                               col = NULL) {
  if (missing(score)) score <- usual_score(x)
  draw_figure(comparison_figure(x, score, against, ylim, col), ...)
  invisible(x)
}

#' @rdname summary.gp_comparison
#' @exportS3Method ggplot2::autoplot
autoplot.gp_comparison <- function(object, score = "rmse", against = c("size", "time"), ...,
                                   ylim = NULL, col = NULL) {
  if (missing(score)) score <- usual_score(object)
  ggplot_figure(comparison_figure(object, score, against, ylim, col), ...)
}

comparison_figure <- function(study, score, against, ylim = NULL, col = NULL) {
  study <- open_study(study)
  score <- check_choice(score, study_scores(study))
  against <- unique(vapply(against, check_choice, "", c("size", "time", "frontier"), "against"))
  against <- unique(replace(against, against == "frontier", "time"))
  if (!is.null(ylim) && !(is.numeric(ylim) && length(ylim) == 2L && all(is.finite(ylim)))) {
    reject("ylim", "two numbers", ylim)
  }
  points <- study_points(study, score)
  spans_decades <- score %in% c(exact_names, "exact_distance") || endsWith(score, "_time")
  shown <- points$y > 1e-12 * max(points$y)
  log_y <- spans_decades && any(shown) && all(ylim > 0)
  if (log_y) points <- points[shown, ]
  limits <- ylim %||% score_limits(points, log_y)
  series <- unique(points$series)
  colours <- rep_len(check_colours(col) %||% series_colours(7L), length(series))
  shapes <- rep_len(c(16L, 17L, 15L, 18L, 1L, 2L, 0L, 5L, 4L, 8L, 6L, 3L), length(series))
  if (all(is.na(points$size))) against <- "time"
  lapply(against, function(axis) {
    points$x <- points[[axis]]
    lines <- split(points, factor(points$series, series))
    layers <- Map(series_layers, lines, colours, shapes, list(range(limits)))
    frontier <- if (axis == "time" && score != "coverage") frontier_layer(points, score, limits)
    xlab <- if (axis == "size") size_label(points$sized_by) else "Seconds to fit and predict"
    layers <- c(list(frontier), do.call(c, unname(layers)))
    c(
      new_panel(xlab, score_label(score), layers, log_x = TRUE),
      list(log_y = log_y, ylim = limits, legend_below = TRUE)
    )
  })
}

#' A row for each entry that has a score
#' @return A data frame of its mean `y` and `se`, its `time`, its `series`, its `size`, and the name
#'   of that size as `sized_by`.
#' @noRd
study_points <- function(study, score) {
  column <- function(name, otherwise) study[[name]] %||% rep(otherwise, nrow(study))
  pilot <- column("pilot_time", 0) * !column("shared", FALSE)
  pilot[is.na(pilot)] <- 0
  study$.time <- column("fit_time", NA) + column("predict_time", 0) + pilot
  study[size_names] <- c(list(column("m", NA_real_)), lapply(size_names[-1L], column, NA_real_))
  if (all(is.na(study[size_names]))) study$m <- column("size", NA_real_)
  means <- entry_means(study, unique(c(score, ".time", size_names)))
  means <- means[is.finite(means[[score]]), ]
  if (nrow(means) == 0L) abort("data", "No fit has a value of `", score, "` to plot.")
  points <- data.frame(
    y = means[[score]], se = means[[paste0(score, "_se")]], time = pmax(means$.time, 1e-4),
    series = trimws(gsub(" \\([a-z_]+ = [^()]*\\)| #[0-9]+$", "", means$approx)), size = NA_real_,
    sized_by = NA_character_
  )
  # Labels that differ only in the size on the axis make one line.
  for (rows in split(seq_len(nrow(means)), points$series)) {
    own <- means[rows, ]
    name <- varying_size(own)
    points$size[rows] <- own[[name]]
    points$sized_by[rows] <- ifelse(is.na(own[[name]]), NA, name)
    others <- setdiff(size_names, name)
    for (other in others[anyDuplicated(own[[name]]) > 0L]) {
      if (length(unique(own[[other]])) > 1L) {
        points$series[rows] <- paste0(points$series[rows], ", ", other, " = ", round(own[[other]]))
      }
    }
  }
  points
}

size_label <- function(names) {
  words <- c(m = "m", block_size = "rows in a block", neighbours = "neighbours", rank = "rank")
  paste0("Size: ", paste(words[names(words) %in% names], collapse = ", or "))
}

#' The scores' range, omitting a few extreme methods that would squeeze the rest into a fifth of it
#' @noRd
score_limits <- function(points, log_y) {
  y <- if (log_y) log(points$y) else points$y
  kept <- rep(TRUE, length(y))
  for (sign in c(1, -1)[!log_y]) {
    worst <- sort(tapply(sign * y, points$series, max), decreasing = TRUE)
    for (count in rev(seq_len(length(worst) %/% 3L))) {
      rest <- sign * y[!points$series %in% names(worst)[seq_len(count)]]
      gap <- worst[[count]] - max(rest)
      if (gap > 4 * max(diff(range(rest)), stats::median(points$se, na.rm = TRUE), na.rm = TRUE)) {
        kept <- kept & sign * y <= max(rest) + diff(range(rest))
        break
      }
    }
  }
  se <- replace(points$se, is.na(points$se), 0)
  if (!all(kept)) se <- pmin(se, diff(range(points$y[kept])) + stats::median(se))
  lower <- if (log_y) pmax(points$y - se, points$y / 2) else points$y - se
  limits <- range(lower[kept], (points$y + se)[kept])
  limits + 0.1 * diff(limits) * c(-any(points$y < limits[[1L]]), any(points$y > limits[[2L]]))
}

series_layers <- function(own, colour, shape, limits) {
  own <- own[order(own$size), ]
  label <- own$series[[1L]]
  inside <- own$y >= limits[[1L]] & own$y <= limits[[2L]]
  shown <- function(values) clamp(values, limits[[1L]], limits[[2L]])
  layer <- function(type, ...) new_layer(type, ..., colour = colour)
  if (anyNA(own$x)) {
    return(list(layer("level", y = own$y[inside], label = label, shape = shape)))
  }
  barred <- inside & !is.na(own$se)
  list(
    if (nrow(own) > 1L) layer("line", own$x, shown(own$y), label = label, shape = shape),
    layer("errors", own$x[barred], shown(own$y - own$se)[barred], shown(own$y + own$se)[barred]),
    layer("dots", own$x, shown(own$y), label = label, shape = shape),
    new_layer("rings", own$x[!inside], shown(own$y[!inside]), label = "Beyond the axis")
  )
}

#' A staircase through the entries that no quicker entry beats
#' @noRd
frontier_layer <- function(points, score, limits) {
  points <- points[order(points$x, na.last = NA), ]
  loss <- as_loss(points$y, score)
  best <- points[loss <= cummin(loss) & points$y >= min(limits) & points$y <= max(limits), ]
  x <- c(rep(best$x, each = 2L), max(points$x, 0))[-1L]
  new_layer("stairs", x, rep(best$y, each = 2L), label = "Frontier", colour = "grey80")
}
