passed_arguments <- c(
  "kernel", "trend", "noise_sd", "learn", "start", "weights", "na.action", "family", "dispersion",
  "prior"
)

entry_fields <- c("formula", "approx", setdiff(passed_arguments, "weights"), "shared")

#' The entries that a grid stands for, without any that are the same
#' @noRd
expand_approximations <- function(grid) {
  if (is.null(grid[["approx"]])) abort("argument", "A grid needs a column `approx` of names.")
  grid <- lapply(grid, function(column) if (is.factor(column)) as.character(column) else column)
  rivals <- vapply(grid$approx, is.function, NA)
  makers <- lapply(grid$approx[!rivals], approx_maker)
  taken <- c(unlist(lapply(makers, argument_names)), if (any(rivals)) "m")
  unknown <- setdiff(names(grid), c(entry_fields, taken))
  if (length(unknown) > 0L) {
    abort("argument", "No approximation in the grid takes ", enumerate(unknown), ".")
  }
  entries <- lapply(seq_along(rivals), function(row) grid_entry(lapply(grid, `[[`, row)))
  names(entries) <- ifelse(rivals, names(grid$approx) %||% "", "")
  entries[!duplicated(entries)]
}

#' @param row Named list: one row of a grid, in which `NA` is a setting that is not given.
#' @noRd
grid_entry <- function(row) {
  row <- Filter(function(value) !is.null(value) && !(is.atomic(value) && anyNA(value)), row)
  if (is.function(row$approx)) {
    return(c(list(rival = row$approx), only_fields(row, c("m", "shared"))))
  }
  maker <- approx_maker(row$approx)
  row$approx <- do.call(maker, only_fields(row, argument_names(maker)))
  if (is.character(row[["learn"]])) {
    words <- unlist(strsplit(row$learn, "[^[:alpha:]]+"))
    row$learn <- setdiff(as.character(words), c("", "and", "none", "nothing"))
  }
  only_fields(row, entry_fields)
}

approx_maker <- function(name) getExportedValue("leangp", paste0("approx_", as_approx(name)$name))
