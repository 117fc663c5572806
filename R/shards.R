#' Data in several files
#'
#' Give this as the `data` of [sparse_gp()] to fit more rows than one process should hold. Each file
#' is called a shard. With a cluster in [gp_control()], each worker reads its own files and keeps
#' their rows. Without a cluster, the files are read one at a time, and each step of the fit rereads
#' copies of them from `tempdir()`.
#'
#' The files are read as one table, however its rows are divided among them. The
#' [approximation][leangp-approximations] must be SoR, DTC, VFE, FITC, local GPs, PITC or PIC. The
#' main R process sees only a sample of about 20,000 rows, and a row for every level of each factor.
#' That sample sets the starting values, the constants of terms such as `poly()` and `scale()`, and
#' the medians that `na.pass` fills in, for all shards alike. `weights` and `subset` must be
#' computed from each row alone, so `w / mean(w)` is refused.
#'
#' Local GPs, PITC and PIC divide the rows into blocks. A block never spans two shards, so shards
#' that cover separate regions give the best blocks. To predict, local GPs and PIC reread the shards
#' that they need, in the calling process. The fit keeps only 200 rows, for plots, and so has no
#' fitted values or leave-one-out predictions.
#'
#' @section Files:
#' Without `read`, an `.rds` file is read by [readRDS()], and a Parquet file by the nanoparquet
#' package. Any other file is read as a text table, which may be compressed by gzip, bzip2, xz or
#' zip.
#'
#' * Commas, semicolons, tabs, bars or spaces separate the fields.
#' * The header is the line that names the formula's columns. Lines above it, a row of units
#'   below it, empty rows and spaces around a field are left out.
#' * A formula may name a column as the header does, in different upper or lower case, or as
#'   [utils::read.csv()] would: `` `y val` `` or `y.val`. Columns that come from `.` in the formula
#'   are named as by `read.csv()`.
#' * A column has one type in all the files. If it is text in any file, it is text in all. A
#'   grouping column stays text if reading it as numbers would merge its labels, as with `1.1` and
#'   `1.10`.
#' * Numbers may have a decimal comma and thousands separators. Whether `1,234` is about one or
#'   about a thousand is settled by the other numbers in all the files. If they do not agree or do
#'   not say, an error asks for `dec`. If `1.234` remains ambiguous, its dot is read as a decimal
#'   point, with a warning.
#' * A column that the formula names directly may hold dates, such as `2024-03-15`, `15.3.2024`,
#'   `3/15/2024` or `15 Mar 2024`. A time may follow, and is in UTC unless it gives its offset. If
#'   no file shows whether the day or the month comes first, or the year has two digits, give the
#'   format in the formula: `as.Date(day, "%d/%m/%y")`. Dates in a column that the formula uses only
#'   inside function calls stay text.
#' * Text is UTF-8, or UTF-16 or UTF-32 with a byte-order mark. Any other encoding needs `encoding`,
#'   or a first line such as `# encoding: latin1`.
#'
#' Files that hold only numbers are read faster if data.table is installed.
#'
#' @param files Character: the paths, as the workers see them.
#' @param read Function of one path that returns a data frame. `NULL` chooses a reader by the file's
#'   format.
#' @param encoding String: the encoding of text files that have no byte-order mark, such as
#'   `"CP1252"`; see [iconv()]. `NULL` is UTF-8.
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
  if (!is.null(encoding) && !is_encoding(encoding)) {
    reject("encoding", "one of `iconvlist()`", encoding)
  }
  as.list(c(encoding = encoding, dec = if (!is.null(dec)) check_choice(dec, c(".", ","))))
}

#' @export
print.gp_shards <- function(x, ...) {
  cat(length(x$files), " shards: ", enumerate(basename(x$files), ""), "\n", sep = "")
  invisible(x)
}
