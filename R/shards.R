#' Data in several files
#'
#' Give this as the `data` of [sparse_gp()] to fit more rows than one process should hold. Each file
#' is called a shard. With a cluster in [gp_control()], each worker reads its own files and keeps
#' their rows. Without a cluster, the files are read one at a time, and each step of the fit rereads
#' copies of them from `tempdir()`.
#'
#' The files are read as one table, however its rows are divided among them. The
#' [approximation][leangp-approximations] must be basis functions, SoR, DTC, VFE, FITC, local GPs,
#' PITC or PIC. The main R process sees only a sample of about 20,000 rows, and a row for every
#' level of each factor. That sample sets the starting values, the constants of terms such as
#' `poly()` and `scale()`, and the medians that `na.pass` fills in, for all shards alike. `weights`
#' and `subset` must be computed from each row alone, so `w / mean(w)` is refused.
#'
#' Local GPs, PITC and PIC divide the rows into blocks. A block never spans two shards, so shards
#' that cover separate regions give the best blocks. To predict, local GPs and PIC reread the shards
#' that they need, in the calling process. The fit keeps only 200 rows, for plots, and so has no
#' fitted values or leave-one-out predictions.
#'
#' @section Files:
#' Without `read`, an `.rds` file is read by [readRDS()], and a Parquet file by the nanoparquet
#' package. Any other file is read as a text table by [data.table::fread()], which finds its
#' separator and its decimal mark. It may be compressed by gzip, bzip2 or xz, or be a `.zip` file.
#'
#' * The header is the first line that names the formula's columns. Lines above it and empty rows
#'   are left out. So is a last line that is not a row of the table, with a warning.
#' * A formula may name a column as the header does, in different upper or lower case, or as
#'   [utils::read.csv()] would: `` `y val` `` or `y.val`. Columns that come from `.` in the formula
#'   are named as by `read.csv()`.
#' * A column has one type in all the files. If it is text in any file, it is text in all. A group,
#'   or a column in `factor()`, stays text if reading it as numbers would merge its labels, as with
#'   `1.1` and `1.10`.
#' * If all the numbers with a comma at the top of the files look like `1,234`, an error asks for
#'   `dec`. If all those with a dot look like `1.234`, and commas do not separate the fields, the
#'   dot is read as a decimal point, with a warning.
#' * A column that the formula names directly may hold dates in one form, such as `2024-03-15`,
#'   `15.3.2024`, `3/15/2024` or `15 Mar 2024`. A time may follow. It is in UTC, unless it is in ISO
#'   form with an offset. If no file shows whether the day or the month comes first, or the year has
#'   two digits, give the format in the formula: `as.Date(day, "%d/%m/%y")`. Dates in a column that
#'   the formula uses only inside function calls stay text.
#' * Text is UTF-8, unless you give `encoding`.
#'
#' Anything else, such as marks between thousands or a row of units, is an error that names the
#' cause. Give a `read` function for such files.
#'
#' @param files Character: the paths, as the workers see them.
#' @param read Function of one path that returns a data frame. `NULL` chooses a reader by the file's
#'   format.
#' @param encoding String: the encoding of text files, such as `"CP1252"` or `"UTF-16"`; see
#'   [iconv()]. `NULL` is UTF-8.
#' @param dec String: the decimal mark in text files, `"."` or `","`. `NULL` finds it in the files.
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
  known <- is_string(encoding) && !inherits(try(iconv("", encoding, "UTF-8"), TRUE), "try-error")
  if (!is.null(encoding) && !known) reject("encoding", "one of `iconvlist()`", encoding)
  as.list(c(encoding = encoding, dec = if (!is.null(dec)) check_choice(dec, c(".", ","))))
}

#' @export
print.gp_shards <- function(x, ...) {
  cat(length(x$files), " shards: ", enumerate(basename(x$files), ""), "\n", sep = "")
  invisible(x)
}
