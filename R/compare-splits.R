#' Divide a study's rows, as `compare_approx()` describes
#' @return A list with, for each split, the `train` and `test` row numbers and a `seed`.
#' @noRd
make_splits <- function(n, test, folds, repeats) {
  held <- do.call(c, lapply(seq_len(repeats), function(...) {
    if (is.null(folds)) list(held_out_rows(n, test)) else fold_rows(n, folds)
  }))
  Map(function(rows, seed) {
    list(train = setdiff(seq_len(n), rows), test = rows, seed = seed)
  }, held, new_seeds(length(held)))
}

held_out_rows <- function(n, test) {
  if (is.data.frame(test)) {
    return(integer())
  }
  rows <- if (is_number(test) && test > 0 && test < 1) {
    sort(sample.int(n, ceiling(test * n)))
  } else if ((is.logical(test) && length(test) == n) ||
    (is.numeric(test) && all(test %in% seq_len(n)))) {
    unique(subset_positions(test, n))
  }
  if (length(rows) %in% c(0L, n)) reject("test", "a share, some of the rows or a data frame", test)
  rows
}

fold_rows <- function(n, folds) {
  if (length(folds) == 1L) folds <- sample(rep_len(seq_len(min(check_count(folds, 2L), n)), n))
  if (length(folds) != n || anyNA(folds) || length(unique(folds)) < 2L) {
    reject("folds", "a number of folds, or a fold for each row", folds)
  }
  unname(split(seq_len(n), folds, drop = TRUE))
}
