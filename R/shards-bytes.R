# From a file's bytes to lines of text, whatever its compression and encoding.

starts_with <- function(bytes, mark) identical(utils::head(bytes, length(mark)), as.raw(mark))

#' Call `use` on a connection to a file's uncompressed bytes
#' @noRd
with_bytes <- function(file, use) {
  connection <- if (starts_with(readBin(file, "raw", 4L), c(0x50, 0x4b, 3, 4))) {
    members <- utils::unzip(file, list = TRUE)$Name
    members <- members[!grepl("/$|^__MACOSX/", members)]
    if (length(members) != 1L) {
      abort(
        "data", "It is a workbook or an archive of ", length(members), " files, not one table. ",
        "Give a `read` function."
      )
    }
    unz(file, members, "rb")
  } else {
    gzfile(file, "rb") # which also opens bzip2, xz and plain files
  }
  on.exit(close(connection))
  use(connection)
}

is_compressed <- function(file) {
  first_bytes <- function(source) readBin(source, "raw", 8L)
  !identical(first_bytes(file), with_bytes(file, first_bytes))
}

read_all_bytes <- function(connection) {
  chunks <- list(raw())
  while (length(chunk <- readBin(connection, "raw", 2^22)) > 0L) chunks <- c(chunks, list(chunk))
  unlist(chunks)
}

# UTF-32's mark comes first because it begins with UTF-16's.
byte_order_marks <- list(
  "UTF-32LE" = c(0xff, 0xfe, 0, 0), "UTF-32BE" = c(0, 0, 0xfe, 0xff), "UTF-16LE" = c(0xff, 0xfe),
  "UTF-16BE" = c(0xfe, 0xff), "UTF-8" = c(0xef, 0xbb, 0xbf)
)

text_encoding <- function(file, given) {
  start <- with_bytes(file, function(connection) readBin(connection, "raw", 1000L))
  marked <- names(Filter(function(mark) starts_with(start, mark), byte_order_marks))
  encoding <- c(marked, given, NA)[[1L]]
  if (!is.na(encoding)) {
    return(encoding)
  }
  if (any(as.integer(start) %in% 1:8) || sum(start == 0) > length(start) / 5) {
    abort(
      "data", "It is not text in UTF-8. Give its `encoding`, such as \"UTF-16LE\", or for another ",
      "format a `read` function."
    )
  }
  declared_encoding(start) %||% "UTF-8"
}

# A comment in the first lines, such as `# encoding: latin1`.
declared_encoding <- function(start) {
  text <- rawToChar(start[start > 0 & start < 128])
  pattern <- "(?i)^(?:#.*\\R)*?#.*\\b(?:(?:en)?coding|charset) *[:=] *\"?([-\\w]+)"
  name <- regmatches(text, regexec(pattern, text, perl = TRUE))[[1L]][2L]
  name <- sub("^LATIN-", "LATIN", sub("^UTF-?8.*", "UTF-8", toupper(name)))
  if (is_encoding(name)) name
}

is_encoding <- function(name) {
  is_string(name) && !is.na(tryCatch(iconv("", name, "UTF-8"), error = function(error) NA))
}

#' A file's lines in UTF-8
#'
#' Invalid bytes become `<fc>` and the like, which matter only if the fit uses their column.
#' @param n Integer: the most lines to read, or -1 for all.
#' @noRd
text_lines <- function(file, encoding, n = -1L) {
  lines <- with_bytes(file, function(connection) {
    if (encoding != "UTF-8" || inherits(connection, "unz")) {
      bytes <- list(read_all_bytes(connection))
      connection <- rawConnection(iconv(bytes, encoding, "UTF-8", "byte", toRaw = TRUE)[[1L]])
      on.exit(close(connection))
    }
    readLines(connection, n, warn = FALSE, encoding = "UTF-8", skipNul = TRUE)
  })
  invalid <- !validUTF8(lines)
  native <- if (l10n_info()[["Latin-1"]]) "" else "UTF-8"
  lines[invalid] <- iconv(lines[invalid], native, "UTF-8", "byte")
  if (length(lines) > 0L) lines[[1L]] <- sub("^\ufeff", "", lines[[1L]])
  replace(lines, startsWith(lines, "```"), "")
}
