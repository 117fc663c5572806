# Studies that were saved by earlier releases. This is apart from fit-migrate.R because studies lie
# in a higher layer than fits.

#' A study's table with the columns by which its fits are paired
#'
#' Beside fits of formats 1 and 2, a study kept what it needed for that in attributes. In format 1
#' the test rows were not numbered, and every entry had the same ones.
#' @return A plain data frame.
#' @noRd
migrate_study <- function(study) {
  table <- as.data.frame(study)
  ratio <- attr(study, "test_ratio")
  if (is.null(ratio) || !is.null(table[["split_id"]])) {
    return(table)
  }
  table[c("split_id", "n_test", "n_train")] <- list(table$split, ratio, 1)
  table$row_scores <- lapply(table$approx, function(label) {
    scores <- attr(study, "row_scores")[[label]]
    rows <- as.integer(rownames(scores) %||% seq_len(NROW(scores)))
    if (!is.null(scores)) kept_scores(scores, rows)
  })
  table
}
