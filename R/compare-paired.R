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
  groups <- study_groups(table)
  within_labels <- function(values, work) {
    stats::ave(match(values, values), paste(table$approx, groups), FUN = work)
  }
  mark <- function(values, text) {
    counts <- within_labels(values, function(own) length(unique(own[!is.na(values[own])])))
    mixed <- counts > 1L & !is.na(values) & nzchar(text)
    replace(table$approx, mixed, paste0(table$approx, text)[mixed])
  }
  if (all(c("shared", "learned") %in% names(table))) {
    table$approx <- mark(table$shared, ifelse(table$shared, ", shared", ""))
    table$approx <- mark(table$learned, paste0(", ", table$learned, " learned"))
  }
  ids <- table[["entry_id"]]
  if (!is.null(ids)) {
    numbers <- within_labels(ids, function(own) match(own, unique(own)))
    table$approx <- mark(ids, ifelse(numbers > 1L, paste0(" #", numbers), ""))
  }
  table
}

#' The columns by which a study's fits fall into groups that cannot be averaged together
#' @noRd
group_columns <- function(table) {
  c(intersect("data", names(table)), if (!all(is.na(table[["n_pool"]]))) "n_train")
}

#' Each row's group, as a factor whose levels can be printed
#' @noRd
study_groups <- function(table, columns = group_columns(table)) {
  parts <- lapply(columns, function(name) {
    if (name == "data") {
      return(replace(as.character(table$data), is.na(table$data), "Unnamed data"))
    }
    sizes <- paste(vapply(table$n_train, format_count, ""), "rows")
    replace(sizes, is.na(table[["n_pool"]]), "all rows")
  })
  labels <- if (length(parts) > 0L) do.call(paste, c(parts, sep = ", ")) else rep("", nrow(table))
  factor(labels, unique(labels))
}

#' One entry's fits that have a score, split by split
#' @param own Data frame: the entry's rows of one group.
#' @return A list, named by `split_id`, of lists of fits. A fit is a list of its `value`, its
#'   `number` as a split, the `ratio` of its test rows to those for training, the `count` of its
#'   scored rows, and those `rows` that were kept with their `parts` in the score. It has no `rows`
#'   if the study does not, or if the user has changed the score's column.
#' @noRd
split_values <- function(own, score) {
  pool <- own[["n_pool"]] %||% own$n_train
  ratios <- own$n_test / ifelse(is.na(pool), own$n_train, pool)
  known <- which(!is.na(own[[score]]))
  fits <- lapply(known, function(k) {
    kept <- own[["row_scores"]][[k]]
    fit <- list(
      value = own[[score]][[k]], number = own[["split"]][k], ratio = ratios[[k]],
      count = attr(kept, "count"), score = score, means = attr(kept, "means")
    )
    stored <- c(fit$means[score], NA)[[1L]]
    if (isTRUE(abs(stored - fit$value) <= 1e-8 * abs(stored))) {
      fit[c("rows", "parts")] <- list(kept[, "row"], kept[, score])
    }
    fit
  })
  split(fits, factor(own$split_id[known], unique(own$split_id[known])))
}

#' A fit's score on only some of its `rows`
#' @param other The fit whose variance of the responses is to standardise the error.
#' @noRd
on_rows <- function(fit, rows, other) {
  parts <- fit$parts[match(rows, fit$rows)]
  if (fit$score %in% c("rmse", "rmse_exact")) {
    parts <- error_scores(pmax(2 * fit$value * parts - fit$value^2, 0), 1)[, "rmse"]
  } else if (fit$score == "smse") {
    variance <- function(one) one$means[["rmse"]]^2 / one$means[["smse"]]
    parts <- parts * variance(fit) / variance(other)
  }
  count <- round(fit$count * length(rows) / length(fit$rows))
  # A user's metric or the concordance cannot be computed again from the rows' parts.
  value <- if (fit$score %in% c(score_names, "brier", "error", exact_names)) mean(parts) else NaN
  revise(fit, value = value, count = count, rows = rows, parts = parts)
}

#' Put two entries' fits to one split on the test rows that they all have
#' @noRd
on_common_rows <- function(own, other) {
  rows <- lapply(c(own, other), `[[`, "rows")
  counts <- unlist(lapply(c(own, other), `[[`, "count"))
  if (!all(lengths(rows) > 0L) || length(unique(rows)) == 1L && all(counts == counts[[1L]])) {
    return(list(own, other))
  }
  lapply(list(own, other), lapply, on_rows, Reduce(intersect, rows), c(other, own)[[1L]])
}

#' The mean of one entry's score, less another's on the splits and rows that both have
#' @param own,other Lists from `split_values()`. Without `other`, nothing is subtracted.
#' @return Numeric: the `mean`, its `se` and that error's `df`, and the numbers of `splits` and of
#'   their test `rows`.
#' @noRd
split_mean <- function(own, other = NULL) {
  ids <- intersect(names(own), names(other %||% own))
  pairs <- lapply(ids, function(id) on_common_rows(own[[id]], other[[id]]))
  average <- function(fits, name) {
    if (length(fits) > 0L) add_all(lapply(fits, `[[`, name)) / length(fits) else 0
  }
  difference <- function(pair, name) average(pair[[1L]], name) - average(pair[[2L]], name)
  values <- vapply(pairs, difference, 0, "value")
  fits <- lapply(1:2, function(side) do.call(c, lapply(pairs, `[[`, side)))
  rows <- unique(lapply(do.call(c, fits), `[[`, "rows"))
  counts <- vapply(pairs, function(pair) as.double(pair[[1L]][[1L]]$count %||% NA), 0)
  parts <- if (length(rows) == 1L && length(rows[[1L]]) > 0L) {
    within_test_set(fits, difference(fits, "parts"), counts[[1L]])
  } else if (length(ids) > 1L) {
    ratio <- average(fits[[1L]], "ratio")
    list(c(stats::var(values) * (1 / length(ids) + ratio), length(ids) - 1))
  }
  parts <- do.call(rbind, parts %||% list(c(NA, NA)))
  variance <- if (anyNA(values)) NA else sum(parts[, 1L])
  c(
    mean = if (length(ids) > 0L) mean(values) else NA, se = sqrt(variance),
    df = variance^2 / sum(parts[, 1L]^2 / parts[, 2L]), splits = length(ids),
    rows = if (length(rows) == 1L && length(rows[[1L]]) > 0L) counts[[1L]] else sum(counts)
  )
}

#' The variance of a mean or a difference on one test set, from its rows and from fitting again
#' @param fits List of each of two entries' fits. Those with the same numbers had the same seeds.
#' @param by_row Numeric: each kept row's part, averaged over the fits, of a `count` of rows.
#' @return A list of pairs of a variance and its degrees of freedom.
#' @noRd
within_test_set <- function(fits, by_row, count) {
  tables <- lapply(fits, function(own) {
    do.call(cbind, lapply(own, function(fit) c(fit$value, fit$parts)))
  })
  numbers <- lapply(fits, function(own) unlist(lapply(own, `[[`, "number")))
  alike <- length(numbers[[1L]]) > 0L && !anyDuplicated(numbers[[1L]]) &&
    identical(sort(numbers[[1L]]), sort(numbers[[2L]]))
  if (alike) tables <- list(tables[[1L]] - tables[[2L]][, match(numbers[[1L]], numbers[[2L]])])
  tables <- Filter(function(table) NCOL(table) > 1L, tables)
  # What differs by both row and repeat shows in the spread of each, and is to count once.
  both <- vapply(tables, function(table) {
    parts <- table[-1L, , drop = FALSE]
    mean(apply(parts - rowMeans(parts), 2L, stats::var)) / (ncol(parts) - 1)
  }, 0)
  repeats <- lapply(tables, function(table) {
    c(stats::var(table[1L, ]) / ncol(table), ncol(table) - 1)
  })
  c(list(c(max(stats::var(by_row) - sum(both), 0) / count, count - 1)), repeats)
}

#' A row for each entry, with the means of some `columns`, and their errors as `<column>_se`
#' @param study Data frame: one group of a study from `open_study()`.
#' @noRd
entry_means <- function(study, columns) {
  entries <- split(study, factor(study$approx, unique(study$approx)))
  found <- lapply(stats::setNames(nm = columns), function(column) {
    vapply(entries, function(own) split_mean(split_values(own, column)), numeric(5L))
  })
  part <- function(row) lapply(found, function(values) unname(values[row, ]))
  errors <- stats::setNames(part("se"), paste0(columns, "_se"))
  as_frame(c(list(approx = names(entries)), part("mean"), errors), length(entries))
}

#' Each entry's score as if it had all the splits and rows of the entry that has most
#'
#' An entry that fails on the hard ones gains nothing by that.
#' @param values List from `split_values()` for each entry.
#' @noRd
fair_means <- function(values) {
  own <- vapply(values, split_mean, numeric(5L))
  fullest <- order(-own["splits", ], -own["rows", ])[[1L]]
  paired <- vapply(values, split_mean, numeric(5L), values[[fullest]])
  fair <- ifelse(paired["splits", ] > 0, own[["mean", fullest]] + paired["mean", ], own["mean", ])
  stats::setNames(fair, names(values))
}

#' The numeric columns of a study that measure its fits
#' @noRd
study_scores <- function(study) {
  others <- c("split", "size", size_names, "n_train", "n_test", "n_pool")
  setdiff(names(Filter(is.numeric, study)), others)
}

usual_score <- function(study) if (any(special_score_names %in% names(study))) "nlpd" else "rmse"

#' A function that turns a study's score so that less is better
#' @noRd
loss_of <- function(study, score) {
  level <- attr(study, "design")$study$level %||% 0.95
  more <- score %in% c("log_lik", "concordance", attr(study, "maximise"))
  function(values) if (score == "coverage") abs(values - level) else if (more) -values else values
}
