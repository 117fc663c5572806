#' Read one shard
#'
#' @param file String: the path.
#' @param read The user's function; otherwise `NULL`, or a list of `encoding` and `dec`.
#' @param recipe List or `NULL`: the fit's `formula`, `trend`, `weights`, `subset` and what they
#'   `captured`. Their names pick out a text file's header, and say how to spell it. Its `schema`
#'   says how to read each column.
#' @return A data frame or matrix.
#' @noRd
read_shard <- function(file, read, recipe = NULL) {
  table <- if (is.function(read)) read(file) else read_by_format(file, read, recipe)
  if (!is.data.frame(table) && !is.matrix(table)) reject("read", "a reader of data frames", table)
  table
}

read_by_format <- function(file, settings, recipe) {
  format <- file_format(file)
  if (format == "parquet") need_package("nanoparquet", "Reading Parquet without a `read` function")
  switch(format,
    rds = readRDS(file),
    parquet = as.data.frame(nanoparquet::read_parquet(file)),
    text = read_text_table(file, settings, recipe)
  )
}

file_format <- function(file) {
  if (!utils::file_test("-f", file)) abort("data", "There is no such file.")
  if (grepl("\\.rds$", file, ignore.case = TRUE)) {
    return("rds")
  }
  if (identical(readBin(file, "raw", 4L), charToRaw("PAR1"))) "parquet" else "text"
}
