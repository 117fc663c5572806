#' Make a design: all that is needed to run a study, or to add to it
#'
#' @param study List of the `arguments` to `sparse_gp()`, and `compare_approx()`'s settings.
#' @param entries List from `as_entries()`.
#' @param division List of the user's `test` and `folds`.
#' @return A list of those; the `splits`, which make up some whole `repeats`; and whether the last
#'   run was left `unfinished`.
#' @noRd
new_design <- function(study, entries, division) {
  check_one_response(study, entries)
  study$all_shared <- all(vapply(entries, function(entry) entry$shared || is_rival(entry), NA)) &&
    any(vapply(entries, `[[`, NA, "shared"))
  list(
    study = study, entries = entries, division = division, splits = list(), repeats = 0L,
    unfinished = FALSE
  )
}

#' Give a design more splits
#' @param saved List or `NULL`: splits from a checkpoint, which take the place of new ones.
#' @noRd
with_repeats <- function(design, repeats, saved = NULL) {
  n <- nrow(design$study$arguments$data)
  more <- repeats - design$repeats
  new <- if (more > 0L) make_splits(n, design$division$test, design$division$folds, more)
  new <- do.call(c, lapply(new, sized_splits, design$study[["n_train"]]))
  splits <- c(design$splits, lapply(new, identify_split, design$study))
  taken <- setdiff(which(lengths(saved) > 0L), seq_along(design$splits))
  taken <- taken[taken <= length(splits)]
  splits[taken] <- saved[taken]
  revise(design, splits = splits, repeats = repeats)
}
