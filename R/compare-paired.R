# A study's means and paired differences, with their standard errors. Splits are matched by
# `split_id`, so it does not matter how the table has been filtered, sorted or joined.

#' A study as a plain data frame, whose labels tell apart entries that were fitted differently
#' @noRd
open_study <- function(study) {
  table <- migrate_study(study)
  absent <- setdiff(c("approx", "split_id", "n_train", "n_test"), names(table))
  if (length(absent) > 0L) {
    abort("column", "The study has lost ", enumerate(absent), ", by which its fits are paired.")
  }
  if (nrow(table) == 0L) abort("data", "The study has no rows.")
  table$approx <- as.character(table$approx)
  mark <- function(values, text) {
    counts <- tapply(values, table$approx, function(own) length(unique(own[!is.na(own)])))
    mixed <- counts[table$approx] > 1L & !is.na(values) & nzchar(text)
    replace(table$approx, mixed, paste0(table$approx, text)[mixed])
  }
  if (all(c("shared", "learned") %in% names(table))) {
    table$approx <- mark(table$shared, ifelse(table$shared, ", shared", ""))
    table$approx <- mark(table$learned, paste0(", ", table$learned, " learned"))
  }
  table
}

#' One entry's value of a score on each of its splits. Fits to the same split are averaged.
#' @param own Data frame: the entry's rows of the study.
#' @return A list of the `values` and the test sets' `ratios` to the training sets, named by split;
#'   and `rows()`, which gives what `split_rows()` does for one of them.
#' @noRd
split_values <- function(own, score) {
  known <- which(!is.na(own[[score]]))
  by <- factor(own$split_id[known], unique(own$split_id[known]))
  list(
    values = c(tapply(own[[score]][known], by, mean)),
    ratios = c(tapply((own$n_test / own$n_train)[known], by, mean)),
    rows = function(id) split_rows(own[known[by == id], , drop = FALSE], score)
  )
}

#' Each test row's part in a score, for one entry on one split
#' @return A list of the `row`, its `value`, and the `count` of all test rows. It is `NULL` if the
#'   study does not have them, or if the user has changed the score's column.
#' @noRd
split_rows <- function(own, score) {
  kept <- own[["row_scores"]]
  means <- vapply(kept, function(scores) c(attr(scores, "means")[score], NA_real_)[[1L]], 0)
  if (length(means) == 0L || !isTRUE(all.equal(unname(means), own[[score]]))) {
    return(NULL)
  }
  rows <- kept[[1L]][, "row"]
  values <- lapply(kept, function(scores) scores[match(rows, scores[, "row"]), score])
  list(row = rows, value = add_all(values) / length(kept), count = attr(kept[[1L]], "count"))
}

#' The mean of one entry's score, less another's on the splits that both have
#' @param own,other Lists from `split_values()`. Without `other`, nothing is subtracted.
#' @return Numeric: the `mean`, its `se`, and the number of `splits`.
#' @noRd
split_mean <- function(own, other = NULL) {
  ids <- intersect(names(own$values), names((other %||% own)$values))
  values <- own$values[ids] - (other$values[ids] %||% 0)
  se <- if (length(ids) == 1L) {
    error_over_rows(own$rows(ids), if (!is.null(other)) other$rows(ids), !is.null(other))
  } else if (length(ids) > 1L) {
    stats::sd(values) * sqrt(1 / length(ids) + mean(own$ratios[ids]))
  }
  c(mean = if (length(ids) > 0L) mean(values) else NA, se = se %||% NA_real_, splits = length(ids))
}

error_over_rows <- function(own, other, paired) {
  if (is.null(own) || (paired && is.null(other))) {
    return(NULL)
  }
  values <- own$value - if (paired) other$value[match(own$row, other$row)] else 0
  stats::sd(values, na.rm = TRUE) / sqrt(own$count * mean(!is.na(values)))
}

#' A row for each entry, with the means of some `columns`, and their errors as `<column>_se`
#' @param study Data frame from `open_study()`.
#' @noRd
entry_means <- function(study, columns) {
  entries <- split(study, factor(study$approx, unique(study$approx)))
  found <- lapply(stats::setNames(nm = columns), function(column) {
    vapply(entries, function(own) split_mean(split_values(own, column)), numeric(3L))
  })
  part <- function(row) lapply(found, function(values) unname(values[row, ]))
  errors <- stats::setNames(part("se"), paste0(columns, "_se"))
  as_frame(c(list(approx = names(entries)), part("mean"), errors), length(entries))
}

#' The numeric columns of a study that measure its fits
#' @noRd
study_scores <- function(study) {
  setdiff(names(Filter(is.numeric, study)), c("split", "size", size_names, "n_train", "n_test"))
}

usual_score <- function(study) if (is.null(study[["brier"]])) "rmse" else "nlpd"

#' A score turned so that less is better
#' @noRd
as_loss <- function(values, score, level = 0.95) {
  switch(score, coverage = abs(values - level), log_lik = , concordance = -values, values)
}
