#' Data in several files
#'
#' Give this as the `data` of [sparse_gp()] to fit more rows than one process should hold. With a
#' cluster in [gp_control()], each worker reads its own files and keeps their rows. Without one, the
#' files are read in turn, and each step streams copies of them from `tempdir()`.
#'
#' It works with SoR, DTC, VFE, FITC, local GPs, PITC and PIC. The fitting process sees only a
#' sample of about 20,000 rows, with every level of each factor. That sample sets the starting
#' values, and the constants of terms such as `poly()` and `scale()`, for all shards alike.
#'
#' A block never spans two shards, so shards that cover separate regions give the best blocks.
#' Predictions by local GPs and PIC read the shards that they touch again, in the calling process.
#' The fit keeps only 200 rows, for plots, and so has no fitted values or leave-one-out predictions.
#'
#' @section Files:
#' Without `read`, an `.rds` file is read by [readRDS()], and a Parquet file by the nanoparquet
#' package. Any other is a table in text, perhaps compressed by gzip, bzip2, xz or zip.
#'
#' * Commas, semicolons, tabs, bars or spaces separate the fields.
#' * The header is the line that names the formula's columns. Lines above it, a row of units
#'   below it, empty rows and spaces around a field are left out.
#' * A formula may name a column as the header does, in another case, or as [utils::read.csv()]
#'   would: `` `y val` `` or `y.val`. Columns that come from `.` have the last of these names.
#' * Numbers may have a decimal comma and marks between thousands. If a file does not show whether
#'   `1,234` is about one or about a thousand, an error asks for `dec`.
#' * Text is UTF-8, or UTF-16 or UTF-32 with a byte-order mark. A code page needs `encoding`.
#' * Dates stay text, so give their format in the formula: `as.Date(day, "%d/%m/%Y")`.
#'
#' Files that hold only numbers are read by data.table if it is installed.
#'
#' @param files Character: the paths, as the workers see them.
#' @param read Function of one path that returns a data frame. `NULL` follows the file's format.
#' @param encoding String: the encoding of text files that have no byte-order mark, such as
#'   `"CP1252"`; see [iconv()]. `NULL` is UTF-8.
#' @param dec String: the decimal mark in text files, `"."` or `","`. `NULL` finds it in each file.
#' @return A `gp_shards`.
#' @examples
#' files <- replicate(4, tempfile(fileext = ".rds"))
#' invisible(Map(saveRDS, split(quakes, 1:4), files))
#' sparse_gp(depth ~ lat + long, gp_shards(files), approx_vfe(20))
#' unlink(files)
#' @export
gp_shards <- function(files, read = NULL, encoding = NULL, dec = NULL) {
  if (!is.character(files) || length(files) == 0L || anyNA(files) || anyDuplicated(files)) {
    reject("files", "one or more distinct paths", files)
  }
  if (!is.null(read) && !is.function(read)) reject("read", "a function", read)
  home <- if (!is.null(read)) environment(read)
  if (!is.null(home) && !isNamespace(home)) read <- lean_function(read, ".read", character())
  settings <- text_settings(encoding, dec)
  if (length(settings) > 0L) {
    if (!is.null(read)) abort("argument", "`encoding` and `dec` cannot be used with `read`.")
    read <- settings
  }
  # Workers, and later predictions, may have another working directory.
  structure(list(files = normalizePath(files, mustWork = FALSE), read = read), class = "gp_shards")
}

text_settings <- function(encoding, dec) {
  known <- is.null(encoding) ||
    (is_string(encoding) && !is.na(tryCatch(iconv("", encoding, "UTF-8"), error = function(e) NA)))
  if (!known) reject("encoding", "one of `iconvlist()`", encoding)
  as.list(c(encoding = encoding, dec = if (!is.null(dec)) check_choice(dec, c(".", ","))))
}

#' @export
print.gp_shards <- function(x, ...) {
  cat(length(x$files), " shards: ", enumerate(basename(x$files), ""), "\n", sep = "")
  invisible(x)
}
