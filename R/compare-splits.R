#' Folds that respect groups, space or time
#'
#' Random folds overstate a model's accuracy if it must later predict new subjects, new locations or
#' the future. These folds hold out whole groups, areas or periods instead.
#'
#' | `type` | Each fold holds out | And trains on |
#' |---|---|---|
#' | `"group"` | Whole groups, so that folds have similar sizes | The other groups |
#' | `"space"` | One compact block, from k-means on the coordinates | The other blocks |
#' | `"time"` | One of the last `k` of `k + 1` periods with equally many rows | All earlier rows |
#'
#' @param data Data frame.
#' @param by One-sided formula: the group; the coordinates, such as `~ x + y`, `~ lonlat(lon, lat)`
#'   or `~ geometry`; or the time. Rows where it is missing are in no fold.
#' @param type String, as in the table. If it is not given, a geometry, `lonlat()` or several
#'   numeric variables are `"space"`, and anything else is `"group"`. Integer variables whose
#'   combinations repeat, as in `~ site + year`, are groups unless they have names such as `x`, `y`,
#'   `lon` or `lat`.
#' @param k Integer: the number of folds.
#' @return A list for the `folds` argument of [compare_approx()]. Each element has the row numbers
#'   `train` and `test`.
#' @references Roberts, D. R. and others (2017) Cross-validation strategies for data with temporal,
#'   spatial, hierarchical, or phylogenetic structure. *Ecography*, 40, 913-929.
#' @examples
#' folds <- gp_folds(quakes, ~ long + lat, k = 4)
#' lengths(lapply(folds, `[[`, "test"))
#' @export
gp_folds <- function(data, by, type = c("group", "space", "time"), k = 5L) {
  data <- as_sf_table(data)
  if (!is.data.frame(data)) reject("data", "a data frame", data)
  if (!inherits(by, "formula") || length(by) != 2L) reject("by", "a one-sided formula", by)
  parts <- list(terms = used_variables(expand_formula(by, NULL)))
  variables <- find_variables(parts, table_columns(data, "data"), environment(by))
  columns <- evaluate_terms(parts$terms, variables, nrow(data), environment(by))
  columns <- lapply(columns, function(column) {
    if (inherits(column, "sfc")) shape_centres(column) else column
  })
  rows <- which(complete_rows(columns, nrow(data)))
  if (length(rows) == 0L) abort("data", "`by` is missing in every row.")
  columns <- lapply(columns, take_rows, rows)
  if (missing(type) && are_coordinates(columns)) type <- "space"
  type <- check_choice(type, c("group", "space", "time"))
  k <- check_count(k, if (type == "time") 1L else 2L)
  fold <- switch(type,
    group = group_folds(columns, k),
    space = space_folds(columns, k),
    time = time_folds(columns, k)
  )
  if (length(unique(fold)) < 2L) abort("data", "`by` takes too few values to make folds.")
  numbers <- sort(unique(fold))
  lapply(if (type == "time") numbers[-1L] else numbers, function(number) {
    list(
      train = rows[if (type == "time") fold < number else fold != number],
      test = rows[fold == number]
    )
  })
}

shape_centres <- function(shapes) {
  point_coordinates(suppressWarnings(sf::st_centroid(sf::st_zm(shapes))))
}

are_coordinates <- function(columns) {
  if (any(vapply(columns, function(column) is_place(column_type(column)), NA))) {
    return(TRUE)
  }
  x <- if (all(vapply(columns, is.numeric, NA))) do.call(cbind, unname(columns))
  named <- grepl("^(x|y|lng|lon(g|gitude)?|lat(itude)?|(east|north)(ing)?)$", names(columns), TRUE)
  NCOL(x) > 1L && (all(named) || any(x != round(x)) || mean(duplicated(x)) < 0.5)
}

group_folds <- function(columns, k) {
  columns <- do.call(c, lapply(columns, function(column) {
    if (is.matrix(column)) table_columns(column, "by") else list(column)
  }))
  codes <- vapply(columns, function(column) match(column, column), integer(NROW(columns[[1L]])))
  group <- find_repeats(matrix(codes, ncol = length(columns))) %||% seq_len(NROW(columns[[1L]]))
  sizes <- tabulate(group)
  shuffled <- sample.int(length(sizes))
  totals <- numeric(k)
  fold <- integer(length(sizes))
  for (one in shuffled[order(-sizes[shuffled])]) {
    fold[[one]] <- which.min(totals)
    totals[[fold[[one]]]] <- totals[[fold[[one]]]] + sizes[[one]]
  }
  fold[group]
}

fold_numbers <- function(columns) {
  bind_inputs(Map(function(column, name) {
    type <- column_type(column)
    if (type$kind %in% c("factor", "other")) {
      abort("column", "`", name, "` must be numeric, a date or a time.")
    }
    encode_column(column, type, name)
  }, columns, names(columns)), NROW(columns[[1L]]))
}

space_folds <- function(columns, k) {
  x <- fold_numbers(columns)
  metric <- unit_metric(ncol(x))
  threads <- thread_count()
  drop(nearest_rows(kmeans_points(x, metric, min(k, nrow(x)), threads), metric, x, 1L, threads))
}

time_folds <- function(columns, k) {
  time <- fold_numbers(columns)
  if (ncol(time) > 1L) abort("argument", "For time, `by` must be one variable.")
  ceiling(rank(time, ties.method = "min") * (k + 1) / length(time))
}

#' Divide a study's rows, as `compare_approx()` describes
#' @return A list with, for each split, the `train` and `test` row numbers and a `seed`.
#' @noRd
make_splits <- function(n, test, folds, repeats) {
  splits <- do.call(c, lapply(seq_len(repeats), function(...) {
    if (is.null(folds)) list(held_out_rows(n, test)) else fold_rows(n, folds)
  }))
  Map(function(split, seed) {
    if (!is.list(split)) split <- list(train = setdiff(seq_len(n), split), test = split)
    c(split[c("train", "test")], seed = seed)
  }, splits, new_seeds(length(splits)))
}

#' Give a split its `n_test`, and an `id` that it shares only with splits of the same rows
#' @noRd
identify_split <- function(split, study) {
  rows <- lapply(split[c("train", "test")], function(own) sort(as.integer(own)))
  response <- function(table) {
    y <- study_response(study, table)
    unname(if (is_labels(y)) as.character(y) else as.double(unclass(y)))
  }
  test <- study[["test"]] %||% study$arguments$data[rows$test, , drop = FALSE]
  id <- study_digest(list(rows, response(study$arguments$data), response(test)))
  c(split, list(id = substr(id, 1L, 12L), n_test = nrow(test)))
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
  if (is.list(folds)) {
    are_rows <- function(rows) is.numeric(rows) && length(rows) > 0L && all(rows %in% seq_len(n))
    valid <- vapply(folds, function(fold) {
      if (is.list(fold)) are_rows(fold[["train"]]) && are_rows(fold[["test"]]) else are_rows(fold)
    }, NA)
    if (length(folds) == 0L || !all(valid)) reject("folds", "as from `gp_folds()`", folds)
    return(unname(folds))
  }
  if (length(folds) == 1L) folds <- sample(rep_len(seq_len(min(check_count(folds, 2L), n)), n))
  if (length(folds) != n || anyNA(folds) || length(unique(folds)) < 2L) {
    reject("folds", "a number of folds, or a fold for each row", folds)
  }
  unname(split(seq_len(n), folds, drop = TRUE))
}

#' A split for each of some numbers of training rows. The smaller sets lie within the larger.
#' @return A list of splits, which have as `n_pool` the number of rows that they were drawn from.
#' @noRd
sized_splits <- function(split, sizes) {
  if (is.null(sizes)) {
    return(list(split))
  }
  n <- length(split$train)
  if (any(sizes > n)) abort("argument", "`n_train` cannot exceed a split's ", n, " training rows.")
  shuffled <- with_seed(split$seed, sample.int(n))
  lapply(sizes, function(size) {
    c(revise(split, train = split$train[sort(shuffled[seq_len(size)])]), n_pool = n)
  })
}
