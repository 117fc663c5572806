#' @rdname summary.gp_comparison
#' @export
plot.gp_comparison <- function(x, score = "rmse", against = c("size", "time"), ..., ylim = NULL,
                               col = NULL) {
  if (missing(score)) score <- usual_score(x)
  if (missing(against)) against <- usual_axes(x)
  draw_figure(comparison_figure(x, score, against, ylim, col), ...)
  invisible(x)
}

#' @rdname summary.gp_comparison
#' @exportS3Method ggplot2::autoplot
autoplot.gp_comparison <- function(object, score = "rmse", against = c("size", "time"), ...,
                                   ylim = NULL, col = NULL) {
  if (missing(score)) score <- usual_score(object)
  if (missing(against)) against <- usual_axes(object)
  ggplot_figure(comparison_figure(object, score, against, ylim, col), ...)
}

usual_axes <- function(study) {
  by <- group_columns(study)
  if ("n_train" %in% by) "n_train" else if ("data" %in% by) "time" else c("size", "time")
}

comparison_figure <- function(object, score, against, ylim = NULL, col = NULL) {
  study <- open_study(object)
  score <- check_choice(score, study_scores(study))
  axes <- c("size", "time", "frontier", "n_train")
  against <- vapply(against, check_choice, "", axes, "against")
  against <- unique(replace(against, against == "frontier", "time"))
  if (!is.null(ylim) && !(is.numeric(ylim) && length(ylim) == 2L && all(is.finite(ylim)))) {
    reject("ylim", "two numbers", ylim)
  }
  points <- do.call(rbind, lapply(split(study, study_groups(study)), study_points, score))
  if (!any(is.finite(points$y))) abort("data", "No fit has a value of `", score, "` to plot.")
  spans_decades <- score %in% c(exact_names, "exact_distance") || endsWith(score, "_time")
  shown <- points$y > 1e-12 * max(points$y, na.rm = TRUE)
  log_y <- spans_decades && any(shown, na.rm = TRUE) && all(ylim > 0)
  if (log_y) points <- points[!shown %in% FALSE, ]
  if (all(is.na(points$size))) against <- unique(replace(against, against == "size", "time"))
  points$colour <- method_colours(object, points$method, col)
  loss <- loss_of(object, score)
  panels <- lapply(against, function(axis) {
    points$x <- points[[axis]]
    if (axis == "n_train") points$series <- points$label
    points$shape <- series_shapes[(match(points$series, unique(points$series)) - 1L) %% 12L + 1L]
    groups <- study_groups(points, setdiff(group_columns(study), axis))
    Map(function(own, title) {
      panel <- study_panel(own, axis, score, ylim, log_y, loss)
      replace(panel, "title", list(if (nzchar(title)) title))
    }, split(points, groups), levels(groups))
  })
  unname(do.call(c, panels))
}

series_shapes <- c(16L, 17L, 15L, 18L, 1L, 2L, 0L, 5L, 6L, 8L, 7L, 9L)

#' A colour for each of some `methods`, which filtering a study or changing the score does not alter
#' @noRd
method_colours <- function(study, methods, col) {
  design <- attr(study, "design")
  labels <- names((design[["sets"]][[1L]] %||% design)[["entries"]])
  all <- unique(c(if (is.null(col)) method_of(c(labels, open_study(study)$approx)), methods))
  rep_len(check_colours(col) %||% series_colours(length(all)), length(all))[match(methods, all)]
}

# A label without its sizes.
method_of <- function(labels) trimws(gsub(" \\([a-z_]+ = [^()]*\\)", "", labels))

#' @param points Data frame from `study_points()`, with each one's `x`, `colour` and `shape`.
#' @param loss Function from `loss_of()`.
#' @noRd
study_panel <- function(points, axis, score, ylim, log_y, loss) {
  lost <- points[!is.finite(points$y) & points$failed, ]
  points <- points[is.finite(points$y), ]
  limits <- ylim %||% if (nrow(points) > 0L) score_limits(points, log_y) else c(1, 2)
  lines <- split(points, factor(points$series, unique(points$series)))
  layers <- do.call(c, unname(lapply(lines, series_layers, range(limits))))
  traced <- axis == "time" && score != "coverage"
  frontier <- if (traced) frontier_layer(points[!points$failed, ], loss, limits)
  xlab <- switch(axis,
    size = size_label(points$sized_by),
    time = "Seconds to fit and predict",
    n_train = "Training rows"
  )
  # An entry that always failed is marked at the worse edge, and at the right if it has no `x`.
  lost$x[is.na(lost$x)] <- max(c(points$x, if (all(is.na(points$x))) 1), na.rm = TRUE)
  failures <- lapply(unname(split(lost, lost$method)), function(own) {
    worst <- limits[[which.max(loss(limits))]]
    label <- paste("Failed:", own$method[[1L]])
    new_layer("crosses", own$x, worst, label = label, colour = own$colour[[1L]], shape = 4L)
  })
  c(
    new_panel(xlab, score_label(score), c(list(frontier), layers, failures), log_x = TRUE),
    list(log_y = log_y, ylim = limits, legend_below = TRUE)
  )
}

#' A row for each entry of one group of a study
#' @return A data frame of its mean `y` and `se`; its `time`, `data` and `n_train`; its `label`,
#'   `method` and `series`; its `size` and the name of that as `sized_by`; and whether it `failed`.
#' @noRd
study_points <- function(study, score) {
  column <- function(name, otherwise) study[[name]] %||% rep(otherwise, nrow(study))
  pilot <- column("pilot_time", 0) * !column("shared", FALSE)
  pilot[is.na(pilot)] <- 0
  study$.time <- column("fit_time", NA) + column("predict_time", 0) + pilot
  study[size_names] <- c(list(column("m", NA_real_)), lapply(size_names[-1L], column, NA_real_))
  if (all(is.na(study[size_names]))) study$m <- column("size", NA_real_)
  means <- entry_means(study, unique(c(score, ".time", size_names)))
  points <- data.frame(
    y = means[[score]], se = means[[paste0(score, "_se")]], time = pmax(means$.time, 1e-4),
    label = means$approx, method = method_of(means$approx), series = method_of(means$approx),
    size = NA_real_, sized_by = NA_character_, data = column("data", "")[[1L]],
    n_train = round(mean(study$n_train)),
    failed = means$approx %in% study$approx[column("failed", FALSE)]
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

series_layers <- function(own, limits) {
  own <- own[order(own$size, own$n_train), ]
  label <- own$series[[1L]]
  shape <- own$shape[[1L]]
  inside <- own$y >= limits[[1L]] & own$y <= limits[[2L]]
  shown <- function(values) clamp(values, limits[[1L]], limits[[2L]])
  layer <- function(type, ...) new_layer(type, ..., colour = own$colour[[1L]])
  if (anyNA(own$x)) {
    return(list(layer("level", y = own$y[inside], label = label, shape = shape)))
  }
  barred <- inside & !is.na(own$se)
  partly <- own[own$failed, ]
  list(
    if (nrow(own) > 1L) layer("line", own$x, shown(own$y), label = label, shape = shape),
    layer("errors", own$x[barred], shown(own$y - own$se)[barred], shown(own$y + own$se)[barred]),
    layer("dots", own$x, shown(own$y), label = label, shape = shape),
    new_layer("rings", own$x[!inside], shown(own$y[!inside]), label = "Beyond the axis"),
    new_layer("rings", partly$x, shown(partly$y), label = "Failed on some splits", shape = 4L)
  )
}

#' A staircase through the entries that no quicker entry beats
#' @noRd
frontier_layer <- function(points, loss, limits) {
  points <- points[order(points$x, na.last = NA), ]
  loss <- loss(points$y)
  best <- points[loss <= cummin(loss) & points$y >= min(limits) & points$y <= max(limits), ]
  x <- c(rep(best$x, each = 2L), max(points$x, 0))[-1L]
  new_layer("stairs", x, rep(best$y, each = 2L), label = "Frontier", colour = "grey80")
}
