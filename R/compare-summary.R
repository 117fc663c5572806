#' Summarise or plot a comparison
#'
#' Differences are paired, so that what a split or a row does to all approximations cancels. With
#' one split their standard error is over the test rows. With \eqn{J} splits it is
#' \eqn{s \sqrt{1 / J + n_{test} / n_{train}}}, where \eqn{s} is the standard deviation over splits:
#' Nadeau and Bengio's correction for training sets that overlap.
#'
#' @param object,x A result of [compare_approx()].
#' @param score String: one of the scores of [gp_scores()], or for a plot `"exact_distance"`.
#'   With classes the default is `"nlpd"`.
#' @param reference String: the label to subtract. `NULL` is the one with the least score.
#' @param against Character: any of `"size"` and `"time"`, the time being to fit and predict.
#' @param ... Not used.
#' @return `summary()`: a data frame with a row for each approximation. It has the means over splits
#'   of the scores and times, the `difference` in `score` from the reference with its standard error
#'   `se`, and how many fits `failed`. The plots return as [plot.sparse_gp()].
#' @examples
#' study <- compare_approx(waiting ~ eruptions, faithful, list("exact", approx_dtc(3)), repeats = 3)
#' summary(study, "nlpd")
#' plot(study, "nlpd", against = "time")
#' @export
summary.gp_comparison <- function(object, score = "rmse", reference = NULL, ...) {
  check_dots_empty(...)
  if (missing(score)) score <- usual_score(object)
  score <- check_choice(score, study_scores(object))
  table <- comparison_means(object)
  best <- table$approx[[order(table[[score]])[[1L]]]]
  reference <- if (is.null(reference)) best else check_choice(reference, table$approx)
  paired <- vapply(table$approx, paired_difference, numeric(2L), reference, object, score)
  table <- data.frame(
    table[1L],
    difference = paired[1L, ], se = paired[2L, ], table[-1L], row.names = NULL
  )
  structure(
    table,
    class = c("summary.gp_comparison", "data.frame"), score = score, reference = reference
  )
}

study_scores <- function(study) intersect(c(score_names, class_score_names), names(study))

usual_score <- function(study) if (is.null(study[["brier"]])) "rmse" else "nlpd"

comparison_means <- function(study) {
  by <- factor(study$approx, unique(study$approx))
  average <- function(values) if (all(is.na(values))) NA_real_ else mean(values, na.rm = TRUE)
  columns <- c(study_scores(study), "exact_distance", "fit_time", "predict_time", "size")
  data.frame(
    approx = levels(by),
    lapply(as.list(study)[columns], function(column) c(tapply(column, by, average))),
    method = study$method[!duplicated(by)], failed = c(tapply(study$failed, by, sum)),
    row.names = NULL
  )
}

paired_difference <- function(label, reference, study, score) {
  own <- study[study$approx == label, ]
  other <- study[study$approx == reference, ]
  differences <- stats::na.omit(own[[score]] - other[[score]][match(own$split, other$split)])
  if (length(differences) == 0L) {
    return(c(NA_real_, NA_real_))
  }
  rows <- attr(study, "row_scores")
  se <- if (is.null(rows)) {
    stats::sd(differences) * sqrt(1 / length(differences) + (attr(study, "test_ratio") %||% 0))
  } else {
    both <- intersect(rownames(rows[[label]]), rownames(rows[[reference]]))
    by_row <- rows[[label]][both, score] - rows[[reference]][both, score]
    stats::sd(by_row) / sqrt(length(by_row))
  }
  c(mean(differences), se)
}

#' @export
print.summary.gp_comparison <- function(x, digits = 3L, ...) {
  score <- attr(x, "score")
  if (is.null(score)) { # columns have been taken out
    return(NextMethod())
  }
  cat("Paired differences in ", score, " from ", attr(x, "reference"), "\n\n", sep = "")
  others <- intersect(c("rmse", "nlpd", "error", "coverage", "fit_time"), names(x))
  shown <- unique(
    c(score, "difference", "se", Filter(function(name) !all(is.na(x[[name]])), others))
  )
  table <- data.frame(as.list(x)[c(shown, if (any(x$failed > 0L)) "failed")], row.names = x$approx)
  print(table, digits = digits, ...)
  invisible(x)
}

#' @rdname summary.gp_comparison
#' @export
plot.gp_comparison <- function(x, score = "rmse", against = c("size", "time"), ...) {
  if (missing(score)) score <- usual_score(x)
  draw_figure(comparison_figure(x, score, against))
  invisible(x)
}

#' @rdname summary.gp_comparison
#' @exportS3Method ggplot2::autoplot
autoplot.gp_comparison <- function(object, score = "rmse", against = c("size", "time"), ...) {
  if (missing(score)) score <- usual_score(object)
  ggplot_figure(comparison_figure(object, score, against))
}

comparison_figure <- function(study, score, against) {
  score <- check_choice(score, c(study_scores(study), "exact_distance"))
  table <- comparison_means(study)
  table$time <- pmax(table$fit_time + table$predict_time, 1e-3)
  # Labels that differ only in their sizes make one line.
  table$series <- trimws(gsub(" \\(.* = .*\\)| #[0-9]+$", "", table$approx))
  table <- table[is.finite(table[[score]]), ]
  if (nrow(table) == 0L) abort("data", "No fit has a value of `", score, "` to plot.")
  colours <- stats::setNames(series_colours(length(unique(table$series))), unique(table$series))
  against <- unique(vapply(against, check_choice, "", c("size", "time"), "against"))
  lapply(if (all(is.na(table$size))) "time" else against, function(axis) {
    layers <- lapply(split(table, factor(table$series, names(colours))), function(own) {
      own <- own[order(own$size), ]
      colour <- colours[[own$series[[1L]]]]
      if (anyNA(own[[axis]])) {
        return(
          list(new_layer("level", y = own[[score]], label = own$series[[1L]], colour = colour))
        )
      }
      lapply(
        c("line"[nrow(own) > 1L], "dots"), new_layer, own[[axis]], own[[score]],
        label = own$series[[1L]], colour = colour
      )
    })
    xlab <- c(size = "Size", time = "Seconds to fit and predict")[[axis]]
    new_panel(
      xlab, if (score %in% score_names[1:5]) toupper(score) else score, do.call(c, unname(layers)),
      log_x = TRUE
    )
  })
}
