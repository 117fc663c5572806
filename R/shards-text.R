# A table in text, which `data.table::fread()` splits and types.

#' Read a table in text
#'
#' Without a `schema` in the recipe, the file alone decides its columns' types.
#' @inheritParams read_fields
#' @return A data frame.
#' @noRd
read_text_table <- function(file, settings, recipe) {
  recipe$schema <- recipe[["schema"]] %||% quietly(settle_schema(
    stats::setNames(list(survey_fields(read_fields(file, settings, recipe))), file)
  ))
  fields <- read_fields(file, settings, recipe)$fields
  as_frame(Map(convert_column, fields, recipe$schema[names(fields)]), NROW(fields[[1L]]))
}

#' @inheritParams read_shard
#' @param settings List of `encoding` and `dec`, either of which may be absent.
#' @return A list: the `fields` of the columns that are in use, without the empty rows; their
#'   `roles`; the file's `marks` and `dec`; and any `doubts` to warn of.
#' @noRd
read_fields <- function(file, settings, recipe) {
  source <- text_source(file, settings$encoding)
  top <- source$top
  line <- header_line(top, recipe)
  marks <- if (is.null(settings$dec)) survey_marks(top[seq_along(top) >= line])
  dec <- settings$dec %||% if (!is.null(marks$comma) && is.null(marks$point)) "," else "auto"
  read <- function(...) {
    arguments <- c(source$input, list(
      skip = c(line) - 1L, header = TRUE, blank.lines.skip = TRUE, integer64 = "double",
      encoding = "UTF-8", data.table = FALSE, nThread = 1L, showProgress = FALSE, dec = dec, ...
    ))
    read_whole(arguments)
  }
  first <- read(nrows = 100L, colClasses = "character")
  labels <- column_names(names(first), recipe)
  if (attr(line, "found") && !any(labels %in% recipe_symbols(recipe))) {
    abort("data", "Its header and its rows differ in length. Mend it, or give a `read` function.")
  }
  roles <- column_roles(labels, recipe)
  texts <- c(roles$labels, names(Filter(function(type) type$kind == "text", recipe[["schema"]])))
  # `fread()` gives the minutes of an offset such as -03:30 the wrong sign.
  zoned <- lapply(unname(first), grep, pattern = ":\\d\\d-\\d\\d:?[34]", useBytes = TRUE)
  table <- read(colClasses = list(character = which(labels %in% texts | lengths(zoned) > 0L)))
  filled <- lapply(table, function(column) {
    if (is.character(column)) nzchar(column) else !is.na(column)
  })
  symbols <- recipe_symbols(recipe) %||% "."
  # A separator at the end of each line makes a column with no name and no values.
  stray <- grepl("^V\\d+$", labels) & !vapply(filled, any, NA)
  used <- (labels %in% symbols | "." %in% symbols) & !stray
  if (!any(used)) used[] <- TRUE # so that the error can list the columns
  fields <- lapply(table[used], `[`, Reduce(`|`, filled))
  list(
    fields = stats::setNames(lapply(fields, unescape_quotes), labels[used]),
    roles = roles, marks = marks, dec = dec, doubts = attr(table, "doubts")
  )
}

# `fread()` leaves a quotation mark doubled, or after a backslash.
unescape_quotes <- function(column) {
  quoted <- if (is.character(column)) grep("\"", column, fixed = TRUE, useBytes = TRUE)
  escaped <- r"{""|\\"(?!")}"
  if (length(quoted) > 0L) column[quoted] <- gsub(escaped, "\"", column[quoted], perl = TRUE)
  column
}

#' A file's `top` lines, and the `input` from which `fread()` is to read it
#' @noRd
text_source <- function(file, encoding) {
  zipped <- grepl("[.]zip$", file, ignore.case = TRUE)
  from <- encoding %||% "native.enc"
  connection <- if (zipped) unz(file, zip_member(file), "", from) else file(file, encoding = from)
  on.exit(close(connection))
  read <- function(count) {
    withCallingHandlers(
      readLines(connection, count, warn = FALSE, encoding = "UTF-8"),
      warning = function(warning) refuse_encoding(encoding)
    )
  }
  top <- read(100L)
  # `fread()` stops at a line of spaces.
  spaces <- function(lines) grepl("^ +$", lines, useBytes = TRUE)
  plain <- is.null(encoding) && summary(connection)$class == "file" && !any(spaces(top))
  lines <- if (!plain) read(-1L)
  if (!any(nzchar(top))) abort("data", "It is empty.")
  list(
    top = iconv(top, "UTF-8", "UTF-8", "?"),
    input = if (plain) list(file = file) else list(text = c(replace(lines, spaces(lines), ""), ""))
  )
}

zip_member <- function(file) {
  members <- utils::unzip(file, list = TRUE)$Name
  members <- members[!grepl("/$|^__MACOSX/", members)]
  if (length(members) != 1L) {
    abort("data", "It is an archive of ", length(members), " files. Give a `read` function.")
  }
  members
}

#' Call `fread()`, whose warnings mean that it has left rows out or guessed at them
#' @return Its table, with the attribute `doubts` if only a last line was left out.
#' @noRd
read_whole <- function(arguments) {
  said <- character()
  table <- withCallingHandlers(
    tryCatch(do.call(data.table::fread, arguments), error = function(error) {
      said <<- conditionMessage(error)
    }),
    warning = function(warning) {
      said <<- c(said, conditionMessage(warning))
      invokeRestart("muffleWarning")
    }
  )
  said <- said[!startsWith(said, "Previous fread() session")] # which is about an earlier file
  if (!all(startsWith(said, "Discarded single-line footer"))) {
    abort(
      "data", "It is not one regular table of text. Mend it, or give `gp_shards()` its `encoding` ",
      "or a `read` function. `data.table::fread()` says: ", iconv(said[[1L]], "", "UTF-8", "?")
    )
  }
  if (!all(validUTF8(names(table)))) refuse_encoding()
  structure(table, doubts = said)
}

# The header is the first line that names the most of the fit's columns.
header_line <- function(top, recipe) {
  marks <- if (any(grepl("[,;|\t]", top))) "[,;|\t]" else " +"
  fields <- lapply(strsplit(top, marks), function(line) gsub("^[\ufeff \"]+|[ \"]+$", "", line))
  symbols <- recipe_symbols(recipe)
  named <- vapply(fields, function(line) {
    if (length(line) > 0L) sum(column_names(unique(line), recipe) %in% symbols) else 0L
  }, 0L)
  structure(which.max(named), found = max(named) > 0L)
}

#' What some lines show about marks that could be for decimals or for thousands
#' @param lines Character: the header and some rows.
#' @return For each mark that is in a number: "" if it is surely for decimals, or else an example.
#' @noRd
survey_marks <- function(lines) {
  if (grepl(",", lines[[1L]], fixed = TRUE) && !grepl("[;|\t]", lines[[1L]])) {
    return(NULL)
  }
  fields <- unlist(strsplit(lines[-1L], "[;|\t \"]+"))
  lapply(c(comma = ",", point = "."), function(mark) {
    numbers <- grep(paste0("^-?\\d*[", mark, "]\\d+$"), fields, value = TRUE)
    unsure <- all(grepl("^-?[1-9]\\d{0,2}.\\d{3}$", numbers))
    if (length(numbers) > 0L) if (unsure) numbers[[1L]] else ""
  })
}

recipe_symbols <- function(recipe) {
  unlist(lapply(recipe[c("formula", "trend", "weights", "subset")], all.vars), use.names = FALSE)
}

#' Name a header's columns as the fit does, and any others as `read.csv()` would
#' @noRd
column_names <- function(header, recipe) {
  mangled <- make.names(header, unique = TRUE)
  if (is.null(recipe$formula)) {
    return(header)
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
