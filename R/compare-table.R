# A study's table. Everything that its statistics need is in its columns.

size_names <- c("m", "block_size", "neighbours", "rank")

exact_names <- c("kl_exact", "rmse_exact")

list_names <- c("hyperparameters", "row_scores", "predictions")

# A job's row before it has run. Programs may rely on the order of its columns.
blank_row <- function() {
  numbers <- function(names) as.list(stats::setNames(rep(NA_real_, length(names)), names))
  c(
    numbers(c("size", score_names, special_score_names)),
    numbers(c("exact_distance", "fit_time", "predict_time")),
    list(failed = FALSE, message = NA_character_), numbers(c(exact_names, "pilot_time", "log_lik")),
    list(bound = NA, shared = FALSE, learned = NA_character_), numbers(size_names)
  )
}

#' @param jobs Data frame: the number of each finished fit's `entry` and `split`.
#' @param results List from `run_job()`, for each of those.
#' @param ids Character: each entry's `entry_id()`.
#' @noRd
study_table <- function(design, jobs, results, ids) {
  entries <- design$entries[jobs$entry]
  splits <- design$splits[jobs$split]
  gather <- function(values, name) unlist(lapply(values, `[[`, name), use.names = FALSE)
  kept <- setdiff(list_names, if (!design$study$predictions) "predictions")
  as_frame(n = nrow(jobs), c(
    list(
      approx = names(entries), split = jobs$split,
      method = vapply(unname(entries), function(entry) entry$approx$name %||% "rival", "")
    )[c("approx", "method", "split")],
    sapply(names(blank_row()), gather, values = results, simplify = FALSE),
    list(
      split_id = gather(splits, "id"), n_train = lengths(lapply(splits, `[[`, "train")),
      n_test = gather(splits, "n_test")
    ),
    sapply(kept, function(name) as_cells(lapply(results, `[[`, name)), simplify = FALSE),
    list(entry_id = unname(ids[jobs$entry])),
    Filter(length, list(n_pool = gather(splits, "n_pool"))),
    lapply(stats::setNames(nm = names(design$study[["metrics"]])), function(name) {
      vapply(results, function(row) row[[name]] %||% NA_real_, 0)
    })
  ))
}

new_comparison <- function(table, design) {
  table[setdiff(special_score_names, special_scores(table))] <- NULL
  if (all(size_names %in% names(table))) {
    for (rows in split(seq_len(nrow(table)), table$method)) {
      table$size[rows] <- table[[varying_size(table[rows, ])]][rows]
    }
  }
  structure(
    table,
    class = c("gp_comparison", "data.frame"), row.names = .set_row_names(nrow(table)),
    design = design, maximise = design$study[["maximise"]]
  )
}

special_scores <- function(table) {
  Filter(function(name) !all(is.na(table[[name]])), special_score_names)
}

#' The first of `size_names` that differs between some entries, or else the first that they have
#' @noRd
varying_size <- function(table) {
  first <- table[!duplicated(table$approx), size_names]
  counts <- vapply(first, function(sizes) length(unique(sizes[!is.na(sizes)])), 0L)
  size_names[[which.max(pmin(counts, 2L))]]
}

# The user may have added columns to the first, or taken some out.
bind_studies <- function(first, second) {
  first <- as.data.frame(first)
  first[setdiff(special_scores(second), names(first))] <- NA_real_
  second[setdiff(names(first), names(second))] <- NA
  rbind(first, second[names(first)])
}

#' @export
print.gp_comparison <- function(x, ...) {
  others <- c(
    "exact_distance", "bound", "shared", "learned", size_names, "split_id", "n_train", "n_test",
    list_names, "pilot_time", "log_lik"
  )
  whole <- all(setdiff(others, "predictions") %in% names(x))
  hidden <- if (whole) intersect(names(x), c(others, "entry_id", "n_pool"))
  if ("n_pool" %in% hidden) hidden <- setdiff(hidden, "n_train")
  print(as.data.frame(x)[setdiff(names(x), hidden)], ...)
  if (length(hidden) > 0L) writeLines(strwrap(paste0("Also ", toString(hidden), ".")))
  invisible(x)
}

#' @export
merge.gp_comparison <- function(x, y, ...) like_study(NextMethod(), x)

#' @export
`[.gp_comparison` <- function(x, ...) like_study(NextMethod(), x)

like_study <- function(table, study) {
  if (is.data.frame(table)) {
    for (name in c("class", "design", "maximise")) attr(table, name) <- attr(study, name)
  }
  table
}

# A list column that prints briefly, and that write.csv() can write.
as_cells <- function(values) structure(unname(values), class = c("gp_cells", "list"))

#' @export
`[.gp_cells` <- function(x, ...) as_cells(unclass(x)[...])

#' @export
as.character.gp_cells <- function(x, ...) {
  vapply(x, function(cell) {
    if (length(dim(cell)) == 2L) {
      sprintf("<%d rows>", nrow(cell))
    } else if (is.null(names(cell))) {
      NA_character_
    } else {
      paste(gsub("[,;\"]", "", names(cell)), "=", cell, collapse = " | ") # it is never quoted
    }
  }, "")
}

#' @export
format.gp_cells <- function(x, ...) {
  kinds <- ifelse(lengths(lapply(x, dim)) == 2L, "rows", "values")
  sprintf("<%d %s>", vapply(x, NROW, 0L), kinds)
}

#' @export
print.gp_cells <- function(x, ...) {
  print(unclass(x), ...)
  invisible(x)
}

#' The rows' scores that a study keeps, for standard errors within one split
#'
#' A sample of a large test set gives their spread well enough.
#' @return A matrix whose first column is the `row`. Its attributes are the `count` of all rows, and
#'   their `means`.
#' @noRd
kept_scores <- function(scores, rows, some = spaced_rows(length(rows), 5000L)) {
  scores <- scores[, !is.na(colMeans(scores)), drop = FALSE]
  kept <- `rownames<-`(cbind(row = rows[some], scores[some, , drop = FALSE]), NULL)
  structure(kept, count = length(rows), means = colMeans(scores))
}
