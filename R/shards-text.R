#' Read a table in text
#'
#' Without a `schema` in the recipe, the file alone decides its columns' types, and dates stay text.
#' @inheritParams read_fields
#' @return A data frame.
#' @noRd
read_text_table <- function(file, settings, recipe) {
  text <- read_fields(file, settings, recipe)
  schema <- recipe[["schema"]] %||%
    quietly(settle_schema(stats::setNames(list(survey_fields(text[names(text) != "roles"])), file)))
  columns <- Map(convert_column, text$fields, schema[names(text$fields)], list(text$style))
  as_frame(columns, length(text$fields[[1L]]))
}

#' Split a table in text, finding its layout from its first lines
#' @inheritParams read_shard
#' @param settings List of `encoding` and `dec`, either of which may be absent.
#' @return A list: the columns' `fields`, which are text unless they can only be numbers; which are
#'   `used`; their `roles`; and the `style` of the file's numbers.
#' @noRd
read_fields <- function(file, settings, recipe) {
  encoding <- text_encoding(file, settings$encoding)
  top <- text_lines(file, encoding, 200L)
  if (!any(grepl("\\S", top))) abort("data", "It is empty.")
  sep <- find_separator(top)
  line <- find_header(top, sep, recipe)
  header <- line_fields(top[[line]], sep)
  if (any(grepl("<[89a-f][0-9a-f]>", header))) {
    abort("data", "Its header is not valid ", encoding, ". Give `gp_shards()` its `encoding`.")
  }
  labels <- column_names(header, recipe)
  roles <- column_roles(labels, recipe)
  style <- number_style(sep, settings$dec)
  fields <- if (encoding == "UTF-8" && !identical(settings$dec, ",")) {
    texts <- c(roles$groups, names(Filter(function(type) type$kind == "text", recipe[["schema"]])))
    read_plain_numbers(file, top[-seq_len(line)], sep, line, style, labels %in% texts)
  }
  if (is.null(fields)) {
    fields <- split_body(text_lines(file, encoding), sep, line, length(header))
    if (has_units_row(fields)) fields <- lapply(fields, `[`, -1L)
  }
  kept <- header != ""
  kept[!kept] <- lengths(lapply(fields[!kept], present_values)) > 0L
  symbols <- recipe_symbols(recipe) %||% "."
  list(
    fields = stats::setNames(fields, labels)[kept], roles = roles, style = style,
    used = labels[kept] %in% symbols | "." %in% symbols
  )
}

recipe_symbols <- function(recipe) {
  unlist(lapply(recipe[c("formula", "trend", "weights", "subset")], all.vars), use.names = FALSE)
}

#' Name a header's columns as the fit does, and any others as `read.csv()` would
#' @noRd
column_names <- function(header, recipe) {
  mangled <- make.names(header, unique = TRUE)
  if (is.null(recipe)) {
    return(ifelse(header == "", mangled, header))
  }
  symbols <- setdiff(recipe_symbols(recipe), ".")
  fold <- function(text) composed_labels(utf8_labels(text))
  exact <- symbols[match(fold(header), fold(symbols))]
  labels <- ifelse(is.na(exact) | duplicated(header), mangled, exact)
  # A constant such as `K` must not capture a column `k`.
  loose <- setdiff(symbols, c(labels, names(recipe$captured$values), "T", "F", "pi"))
  found <- loose[match(tolower(fold(header)), tolower(fold(loose)))]
  renamed <- !is.na(found) & !labels %in% symbols
  replace(labels, renamed, found[renamed])
}

count_fields <- function(lines, sep) {
  connection <- textConnection(lines, encoding = "UTF-8")
  on.exit(close(connection))
  counts <- utils::count.fields(connection, sep, "\"", blank.lines.skip = FALSE, comment.char = "")
  as.integer(counts)[seq_along(lines)]
}

scan_fields <- function(lines, sep, what, ...) {
  scan(
    text = lines, what = what, sep = sep, quote = "\"", na.strings = character(), quiet = TRUE,
    strip.white = TRUE, ...
  )
}

line_fields <- function(line, sep) suppressWarnings(scan_fields(line, sep, ""))

commonest <- function(counts) which.max(tabulate(counts))

# The separator that splits most lines into the same number of fields. Commas lose ties, because
# they also occur inside numbers.
find_separator <- function(lines) {
  lines <- gsub("\"[^\"]*\"", "_", lines[grepl("\\S", lines)])
  marks <- c("\t", ";", "|", ",")
  agreement <- vapply(marks, function(mark) {
    counts <- nchar(lines) - nchar(gsub(mark, "", lines, fixed = TRUE))
    max(tabulate(counts))
  }, 0L)
  found <- max(agreement) >= max(2L, length(lines) / 4) || length(lines) == 1L
  if (found) marks[[which.max(agreement)]] else ""
}

#' The number of the header's line
#'
#' It names the most of the fit's columns. Among equals, it is the first that is about as wide as
#' the table; a header may lack a name for the column of row names.
#' @noRd
find_header <- function(lines, sep, recipe) {
  rows <- lapply(lines, function(line) Filter(nzchar, line_fields(line, sep)))
  symbols <- recipe_symbols(recipe)
  named <- vapply(rows, function(row) {
    words <- row[is.na(suppressWarnings(as.double(row))) | row %in% symbols]
    if (length(words) > 0L) sum(column_names(unique(words), recipe) %in% symbols) else 0L
  }, 0L)
  wide <- lengths(rows) >= max(2L, commonest(lengths(rows)) - 1L)
  order(-named, !wide, lengths(rows) == 0L)[[1L]]
}

#' Split the lines below the header
#' @param line,width Integers: the header's line, and its number of fields.
#' @return A list of `width` character vectors, without the empty rows.
#' @noRd
split_body <- function(lines, sep, line, width) {
  lines <- lines[-seq_len(line)]
  counts <- count_fields(lines, sep)
  check_quotes(lines, counts, sep, line)
  most <- max(counts, width, na.rm = TRUE)
  fields <- scan_fields(
    lines, sep, rep(list(""), most),
    fill = TRUE, multi.line = FALSE, blank.lines.skip = FALSE
  )
  filled <- lapply(fields, nzchar)
  rows <- Reduce(`|`, filled)
  long <- Reduce(`|`, filled[-seq_len(width)], FALSE)
  ends <- which(!is.na(counts))
  row_names <- any(long) && all(counts[ends[rows]] == width + 1L) &&
    !anyDuplicated(fields[[1L]][rows])
  if (any(long) && !row_names) {
    first <- ends[which(long)[[1L]]]
    abort(
      "data", "Line ", line + first, " has ", counts[[first]], " fields, but the header has ",
      width, ". Put quotes around any value that holds the separator."
    )
  }
  lapply(fields[seq_len(width) + row_names], `[`, rows)
}

# A first row with no number in it, and with words above numbers, cannot be an observation.
has_units_row <- function(fields) {
  is_figure <- function(text) grepl("^[-+]?[.,]?\\d[-+\\d.,eE]*$", text, perl = TRUE)
  first <- vapply(fields, `[`, "", 1L)
  above_numbers <- vapply(fields, function(text) {
    length(text) > 1L && mean(is_figure(utils::head(text[-1L], 50L))) > 0.8
  }, NA)
  !any(is_figure(first)) && any(above_numbers & !first %in% c("", "NA", "NaN", "Inf", "-Inf"))
}

# A stray quote, as in 5", would swallow the rows up to the next one.
check_quotes <- function(lines, counts, sep, line) {
  open <- is.na(counts)
  starts <- which(open & !c(FALSE, utils::head(open, -1L)))
  opening <- paste0("(^|[", if (sep == "") " \t" else sep, "]) *\"([^\"]|\"\")*$")
  stray <- starts[!grepl(opening, lines[starts])]
  if (isTRUE(open[length(open)])) stray <- c(stray, max(starts))
  if (length(stray) > 0L) {
    abort("data", "Line ", line + stray[[1L]], " has a quote that is not closed.")
  }
}

#' Read a table of nothing but numbers with data.table
#'
#' A fit must not depend on what is installed, so a column stays text if another file could change
#' its meaning, and anything unexpected is left to the general reader.
#' @param top Character: the first lines below the header.
#' @param as_text Logical: for each column, whether it must stay text.
#' @return A list of columns, or `NULL` if the general reader is needed.
#' @noRd
read_plain_numbers <- function(file, top, sep, line, style, as_text) {
  plain <- c(
    sep != "", grepl(paste0("^[-+.0-9eE", sep, "]+$"), top),
    identical(unique(count_fields(top, sep)), length(as_text)), !is_compressed(file)
  )
  if (!all(plain) || !requireNamespace("data.table", quietly = TRUE)) {
    return(NULL)
  }
  first <- scan_fields(top, sep, rep(list(""), length(as_text)))
  as_text <- as_text | (!style$points & vapply(first, fits_mark, NA, mark = ","))
  doubted <- FALSE
  table <- withCallingHandlers(
    tryCatch(error = function(error) NULL, data.table::fread(
      file = file, sep = sep, dec = ".", header = FALSE, skip = line, integer64 = "double",
      colClasses = list(character = which(as_text)), data.table = FALSE, nThread = 1L,
      showProgress = FALSE, logical01 = FALSE, keepLeadingZeros = FALSE
    )),
    warning = function(warning) {
      doubted <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  whole <- function(column, text) {
    expected <- if (text) all_match("^[-+.0-9eE]+$", unique(column)) else is.numeric(column)
    expected && !is.object(column) && !anyNA(column)
  }
  if (!doubted && length(table) == length(as_text) && all(mapply(whole, table, as_text))) {
    as.list(table)
  }
}
