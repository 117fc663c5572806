#' Turn a text file's fields into numbers, logicals or text
#'
#' @param fields Named list of character vectors.
#' @param used Logical: which of them the fit uses. Only those can be refused as ambiguous.
#' @param sep String: the file's separator.
#' @param dec String or `NULL`: the decimal mark, if the user gave it.
#' @return A list of columns.
#' @noRd
convert_fields <- function(fields, used, sep, dec) {
  columns <- lapply(fields, utils::type.convert, as.is = TRUE)
  # Between commas, a number that R can read has a decimal point.
  settled <- vapply(columns, function(column) {
    !is.character(column) && (!is.double(column) || (sep == "," && !identical(dec, ",")))
  }, NA)
  marks <- Map(possible_marks, fields, columns)
  shown <- unique(unlist(marks[lengths(marks) == 1L]))
  for (k in which(!settled & lengths(marks) > 0L)) {
    mark <- if (is.null(dec)) choose_mark(marks[[k]], shown, columns[[k]]) else dec
    if (is.null(mark) && used[[k]]) {
      abort(
        "data", "`", names(fields)[[k]], "` has values such as \"",
        grep("[.,]", fields[[k]], value = TRUE)[[1L]], "\", whose mark could be for decimals or ",
        "for thousands. Give `gp_shards()` the decimal mark as `dec`."
      )
    }
    if (isTRUE(mark %in% marks[[k]]) && (mark == "," || is.character(columns[[k]]))) {
      columns[[k]] <- read_marked_numbers(fields[[k]], mark)
    }
  }
  columns
}

# Spaces of three widths, and the Swiss apostrophe.
group_marks <- " \u00a0\u202f'\u2019"

#' The decimal marks with which every field of a column is a number
#' @param column The `text` as R reads it.
#' @noRd
possible_marks <- function(text, column) {
  if (!is.character(column) && !is.double(column)) {
    return(character())
  }
  text <- text[!text %in% c("", "NA", "NaN", "Inf", "-Inf")]
  fits <- function(mark) {
    whole <- paste0("\\d*|[1-9]\\d{0,2}([", other_mark(mark), group_marks, "]\\d{3})+")
    pattern <- sprintf("^[-+]?(?=[%1$s]?\\d)(%2$s)([%1$s]\\d*)?([eE][-+]?\\d+)?$", mark, whole)
    # Most columns fail early, which spares reading them to the end.
    all(grepl(pattern, utils::head(text, 50L), perl = TRUE)) &&
      all(grepl(pattern, text, perl = TRUE))
  }
  marks <- c(if (is.double(column) || fits(".")) ".", if (fits(",")) ",")
  # Without either mark, a column says nothing of the file's.
  if (length(marks) == 1L || any(grepl("[.,]", text)) || is.character(column)) marks
}

other_mark <- function(mark) setdiff(c(".", ","), mark)

#' The decimal mark of one column
#' @param shown Character: the marks that the file's unambiguous columns use.
#' @return A string, or `NULL` if the column is ambiguous.
#' @noRd
choose_mark <- function(possible, shown, column) {
  if (length(possible) == 1L) {
    possible
  } else if (length(shown) == 1L) {
    shown
  } else if ((is.double(column) && length(shown) == 0L) || !any(grepl("[.,]", column))) {
    "."
  }
}

read_marked_numbers <- function(text, mark) {
  digits <- gsub(paste0("[", other_mark(mark), group_marks, "]"), "", text, perl = TRUE)
  utils::type.convert(digits, as.is = TRUE, dec = mark)
}
