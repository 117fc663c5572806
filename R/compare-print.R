# A study's summary as text.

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
  uneven <- length(attr(x, "uneven")) > 0L
  shown <- append(shown_scores(x), c("difference", "se", "p_value"), 1L)
  shown <- c(shown, if (uneven) c("paired", "rows"), if (any(x$failed > 0L)) "failed")
  groups <- study_groups(x, intersect(attr(x, "groups"), names(x)))
  for (group in levels(groups)) {
    if (nzchar(group)) cat(if (group != levels(groups)[[1L]]) "\n", group, "\n", sep = "")
    columns <- lapply(only_fields(as.list(x), shown), `[`, groups == group)
    table <- data.frame(lapply(columns, zapsmall, 8L), check.names = FALSE)
    if (!is.null(columns$p_value)) table$p_value <- chance_text(columns$p_value)
    print(`rownames<-`(table, make.unique(x$approx[groups == group])), digits = digits, ...)
  }
  if (!is.null(x[["mean_rank"]])) {
    ranks <- x$mean_rank[!duplicated(x$approx)]
    cat("\nMean ranks\n")
    print(cbind(rank = sort(stats::setNames(ranks, unique(x$approx)))), digits = digits)
  }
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
  by <- only_fields(c(data = "Data", n_train = "Training rows"), attr(x, "groups"))
  by <- stats::setNames(lapply(as.list(x)[names(by)], as.character), by)
  rank <- if (!is.null(x[["mean_rank"]])) list(`Mean rank` = sprintf("%.1f", x$mean_rank))
  as_frame(c(by, list(Method = x$approx), columns, rank, failed), nrow(x))
}

chance_text <- function(p) {
  ifelse(is.na(p), "", ifelse(p < 0.001, "<0.001", sprintf("%.3f", p)))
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

unpaired_text <- function(labels, reference) {
  paste0(
    "No split of ", enumerate(labels), " is a split of `", reference, "`, so their scores cannot ",
    "be compared. `update()` adds an entry on a study's own splits."
  )
}
