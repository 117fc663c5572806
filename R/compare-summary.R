#' Summarise, tabulate or plot a comparison
#'
#' `summary()` gives the mean scores of each entry (each model compared), and its difference from a
#' reference entry. Pass the summary to `knitr::kable()` for a table of means and standard errors,
#' or to `format()` for that table as a data frame of text.
#'
#' Differences are paired, so the effect of an easy or hard split, or test row, cancels. Two fits
#' are paired only if they have the same training rows, test rows and responses, whichever studies
#' they came from. An entry that has no split in common with the reference has no difference.
#'
#' With one split, a standard error comes from the variation among the test rows. With \eqn{J}
#' splits it is \eqn{s \sqrt{1 / J + n_{test} / n_{train}}}, where \eqn{s} is the standard deviation
#' over splits. This is Nadeau and Bengio's correction for training sets that overlap. Two means
#' whose error bars overlap may still differ clearly, so judge by the paired difference.
#'
#' The plots show each mean with one standard error on either side. Entries that differ only in
#' size, such as the number of inducing points, are joined by a line. Against time, a grey staircase
#' marks the best score reached within each amount of time. Extreme scores are marked at the edge of
#' the plot.
#'
#' @param object,x A result of [compare_approx()].
#' @param score String: any numeric column that measures the fits, such as `"nlpd"`, `"kl_exact"`,
#'   `"fit_time"` or one that you have added. With classes the default is `"nlpd"`. `summary()`
#'   accepts several scores, shows them all, and gives differences in the first.
#' @param reference String: the label of the entry whose score is subtracted. `NULL` is the entry
#'   with the best score.
#' @param against Character: any of `"size"` and `"time"`. The time is to fit and predict, and
#'   includes finding the starting values, unless the hyperparameters were shared.
#' @param ylim Two numbers: the range of scores to show.
#' @param col Colours, one for each line in turn.
#' @param ... For the plots, `main`, `xlab` and `ylab`. `plot()` passes others on to
#'   [graphics::plot()].
#' @return `summary()`: a data frame with a row for each entry. It has the `difference` in `score`
#'   from the reference, its standard error `se` and the number of splits `paired`; the means of the
#'   scores and times, with standard errors such as `rmse_se`; and how many fits `failed`. The plots
#'   return the same as [plot.sparse_gp()].
#' @references Nadeau, C. and Bengio, Y. (2003) Inference for the generalization error. *Machine
#'   Learning*, 52, 239-281.
#' @examples
#' study <- compare_approx(waiting ~ eruptions, faithful, list("exact", approx_dtc(3)), repeats = 3)
#' summary(study, "nlpd")
#' format(summary(study, c("rmse", "kl_exact")))
#' plot(study, "nlpd", against = "time")
#' @export
summary.gp_comparison <- function(object, score = "rmse", reference = NULL, ...) {
  check_dots_empty(...)
  study <- open_study(object)
  if (missing(score)) score <- usual_score(study)
  if (length(score) == 0L) reject("score", "the name of a score", score)
  scores <- unname(vapply(score, check_choice, "", study_scores(study), "score"))
  score <- scores[[1L]]
  first <- c(score_names, special_score_names, "exact_distance", "fit_time", "predict_time", "size")
  first <- intersect(first, names(study))
  means <- entry_means(study, union(first, study_scores(study)))
  level <- attr(object, "design")$study$level %||% 0.95
  best <- means$approx[[order(as_loss(means[[score]], score, level))[[1L]]]]
  reference <- if (is.null(reference)) best else find_label(reference, means$approx)
  entries <- split(study, factor(study$approx, means$approx))
  values <- lapply(entries, split_values, score)
  paired <- vapply(values, split_mean, numeric(3L), values[[reference]])
  unpaired <- means$approx[!vapply(entries, function(own) {
    any(own$split_id %in% entries[[reference]]$split_id)
  }, NA)]
  if (length(unpaired) > 0L) warn("unpaired", unpaired_text(unpaired, reference))
  columns <- c(
    means["approx"], list(difference = paired["mean", ], se = paired["se", ]), means[first],
    list(
      method = as.character(study[["method"]])[match(means$approx, study$approx)],
      failed = vapply(entries, function(own) sum(own[["failed"]]), 0L),
      paired = as.integer(paired["splits", ])
    ),
    means[setdiff(names(means), c("approx", "size_se", first))]
  )
  structure(
    as_frame(lapply(columns, unname), nrow(means)),
    class = c("summary.gp_comparison", "data.frame"), score = score, scores = scores,
    reference = reference, unpaired = unpaired, notes = summary_notes(study, score)
  )
}

# A label may be given without the words that say what it learned.
find_label <- function(reference, labels) {
  longer <- if (is_string(reference)) labels[startsWith(labels, paste0(reference, ", "))]
  if (length(longer) == 1L && !reference %in% labels) longer else check_choice(reference, labels)
}

unpaired_text <- function(labels, reference) {
  paste0(
    "No split of ", enumerate(labels), " is a split of `", reference, "`, so their scores cannot ",
    "be compared. `update()` adds an entry on a study's own splits."
  )
}

summary_notes <- function(study, score) {
  shared <- study[["shared"]][!study[["method"]] %in% "rival"]
  all_shared <- length(shared) > 0L && all(shared)
  counts <- tapply(study$split_id, study$approx, function(ids) length(unique(ids)))
  c(
    if (all_shared) "The Gaussian processes share one kernel and noise on each split.",
    if (score == "exact_distance" && !all_shared) {
      "Each entry is measured against its own exact GP. To rank entries, use `rmse_exact`."
    },
    if (any(counts < length(unique(study$split_id)))) {
      "The entries' means are over different splits."
    }
  )
}

shown_scores <- function(x) {
  scores <- attr(x, "scores") %||% attr(x, "score")
  usual <- if (length(scores) == 1L) c("rmse", "nlpd", "error", "coverage", "kl_exact", "fit_time")
  union(scores, Filter(function(name) !all(is.na(x[[name]])), intersect(usual, names(x))))
}

is_whole_summary <- function(x) {
  needed <- c("approx", "difference", "se", attr(x, "scores"))
  !is.null(attr(x, "score")) && all(needed %in% names(x))
}

#' @export
print.summary.gp_comparison <- function(x, digits = 3L, ...) {
  if (!is_whole_summary(x)) {
    return(NextMethod())
  }
  unpaired <- attr(x, "unpaired")
  reference <- attr(x, "reference")
  if (length(unpaired) == 0L || length(setdiff(x$approx, c(unpaired, reference))) > 0L) {
    cat("Paired differences in ", attr(x, "score"), " from ", reference, "\n\n", sep = "")
  }
  shown <- append(shown_scores(x), c("difference", "se"), 1L)
  table <- data.frame(as.list(x)[c(shown, if (any(x$failed > 0L)) "failed")], check.names = FALSE)
  table[] <- lapply(table, function(column) zapsmall(column, 8L))
  print(`rownames<-`(table, make.unique(x$approx)), digits = digits, ...)
  notes <- c(if (length(unpaired) > 0L) unpaired_text(unpaired, reference), attr(x, "notes"))
  if (length(notes) > 0L) writeLines(c("", strwrap(notes)))
  invisible(x)
}

#' @export
format.summary.gp_comparison <- function(x, digits = 2L, ...) {
  if (!is_whole_summary(x)) {
    return(format(as.data.frame(x), digits = digits, ...))
  }
  scores <- shown_scores(x)
  columns <- lapply(scores, function(name) plus_minus(x[[name]], x[[paste0(name, "_se")]], digits))
  difference <- plus_minus(x$difference, x$se, digits)
  difference[x$approx == attr(x, "reference")] <- "reference"
  names(columns) <- score_label(scores)
  columns <- append(columns, list(Difference = difference), 1L)
  failed <- if (any(x$failed > 0L)) list(Failed = as.character(x$failed))
  as_frame(c(list(Method = x$approx), columns, failed), nrow(x))
}

#' Means with their standard errors, to the decimal places that a typical error deserves
#' @param digits Integer: that error's significant digits.
#' @noRd
plus_minus <- function(mean, se, digits) {
  se <- se %||% NA_real_ + 0 * mean
  sizes <- c(se[se > 0], if (!any(se > 0, na.rm = TRUE)) abs(mean[mean != 0]) / 10)
  typical <- stats::quantile(c(sizes[is.finite(sizes)], 1[!any(is.finite(sizes))]), 0.25)
  places <- clamp(digits - 1L - floor(log10(typical)), 0L, 8L)
  text <- function(values) sprintf("%.*f", as.integer(places), round(values, places) + 0)
  ifelse(is.na(mean), "", paste0(text(mean), ifelse(is.na(se), "", paste(" \u00b1", text(se)))))
}

score_label <- function(scores) {
  labels <- c(
    stats::setNames(toupper(score_names), score_names)[1:5],
    coverage = "Coverage", brier = "Brier score", error = "Error rate",
    concordance = "Concordance", kl_exact = "KL from exact",
    rmse_exact = "RMSE from exact", fit_time = "Seconds to fit", log_lik = "Log likelihood",
    predict_time = "Seconds to predict", pilot_time = "Seconds for the pilot"
  )
  unname(ifelse(scores %in% names(labels), labels[scores], scores))
}

# kable() is not generic, and asks a table only to be a data frame.
#' @export
as.data.frame.summary.gp_comparison <- function(x, ...) {
  for_kable <- environmentName(topenv(parent.frame())) == "knitr" && is_whole_summary(x)
  if (for_kable) format(x) else NextMethod()
}
