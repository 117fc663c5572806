# A recipe holds the arguments of a call that say which columns and rows of each shard are used.

#' Run `work`, and name the shard in any error
#' @noRd
in_shard <- function(file, work) {
  tryCatch(work, error = function(error) {
    if (inherits(error, "leangp_error_shard")) stop(error)
    abort(
      "shard", "The shard `", file, "` cannot be used. ", conditionMessage(error),
      fields = list(file = file)
    )
  })
}

recipe_parts <- function(recipe, data) {
  env <- captured_environment(recipe$captured)
  quietly(read_formulas(eval(recipe$formula, env), eval(recipe$trend, env), data))
}

#' The `weights`, and whether each row is in the `subset`, for `n` rows of these columns
#' @noRd
row_arguments <- function(data, n, recipe) {
  env <- captured_environment(recipe$captured)
  subset <- eval(recipe$subset, data, env) %||% TRUE
  if (!is.logical(subset)) reject("subset", "logical, with shards", subset)
  list(
    weights = check_weights(eval(recipe$weights, data, env), n),
    subset = seq_len(n) %in% subset_positions(subset, n)
  )
}

#' Apply `subset`, `weights` and `na.action` to a shard's columns
#' @param given List from `row_arguments()`.
#' @param passable Character: columns whose missing values stay.
#' @return A list of the remaining `columns` and their `rows`, or `NULL` if none remain. What
#'   `choose_rows()` refuses in a whole table, such as an empty column, is no fault in a part.
#' @noRd
shard_rows <- function(columns, given, na_action, passable) {
  n <- length(given$subset)
  columns[["(weights)"]] <- given$weights
  needed <- columns[!names(columns) %in% passable]
  complete <- given$subset & complete_rows(needed, n)
  subset <- if (length(passable) > 0L) complete else given$subset
  if (!any(complete & (given$weights %||% 1) > 0)) {
    rows <- which(subset & !complete) # na.fail() must still fail
    if (length(rows) > 0L) {
      apply_na_action(as_frame(lapply(needed, take_rows, rows), length(rows)), na_action, NULL)
    }
    return(NULL)
  }
  chosen <- choose_rows(needed, n, if (!all(subset)) subset, na_action)
  chosen$columns[passable] <- lapply(columns[passable], take_rows, chosen$rows)
  chosen
}
