# Numbers in text, which may have a decimal comma and marks between thousands.

# Spaces of three widths, and the Swiss apostrophe.
group_marks <- " \u00a0\u202f'\u2019"

other_mark <- function(mark) setdiff(c(".", ","), mark)

#' Whether every field is a number with this decimal mark
#' @noRd
fits_mark <- function(mark, text) {
  whole <- paste0("\\d*|[1-9]\\d{0,2}([", other_mark(mark), group_marks, "]\\d{3})+")
  number <- sprintf("[-+\u2212]?(?=[%1$s]?\\d)(%2$s)([%1$s]\\d*)?([eE][-+]?\\d+)?", mark, whole)
  all_match(paste0("^(", number, "|NA|NaN|-?Inf|)$"), text)
}

# Most columns that fail do so early, which spares reading them to the end.
all_match <- function(pattern, text) {
  all(grepl(pattern, utils::head(text, 50L), perl = TRUE)) && all(grepl(pattern, text, perl = TRUE))
}

#' The decimal marks with which one file's fields are numbers
#'
#' @param text Character: the fields.
#' @param plain The fields as `type.convert()` reads them.
#' @param style List from `number_style()`.
#' @return Character: one mark, or both if the fields are ambiguous, or none if they hold neither.
#'   It is `NULL` if they are not numbers.
#' @noRd
possible_marks <- function(text, plain, style) {
  if (!is.character(plain) && !is.double(plain)) {
    return(if (is.integer(plain)) character())
  }
  comma <- !identical(style$dec, ".") && fits_mark(",", text)
  marks <- c(if (is.double(plain) || fits_mark(".", text)) ".", if (comma) ",")
  if (length(marks) < 2L) {
    marks
  } else if (!any(grepl("[.,]", text))) {
    character()
  } else if (style$points && is.double(plain)) {
    "."
  } else {
    style$dec %||% marks
  }
}

#' What the user and the separator say of a file's numbers
#' @return A list: the user's `dec`, and whether a number that R can read surely has decimal
#'   `points`, as it does between commas.
#' @noRd
number_style <- function(sep, dec) {
  list(dec = dec, points = if (is.null(dec)) sep == "," else dec == ".")
}

read_marked_numbers <- function(text, mark) {
  digits <- gsub(paste0("[", other_mark(mark), group_marks, "]"), "", text, perl = TRUE)
  utils::type.convert(sub("\u2212", "-", digits, fixed = TRUE), as.is = TRUE, dec = mark)
}

#' Read fields as numbers
#' @param mark String or `NULL`: the decimal mark, for fields that could have either.
#' @noRd
read_numbers <- function(text, style, mark) {
  plain <- utils::type.convert(text, as.is = TRUE)
  marks <- possible_marks(text, plain, style)
  if (length(marks) < 2L) mark <- marks
  if (identical(mark, ",")) {
    read_marked_numbers(text, ",")
  } else if (is.character(plain) && !is.null(marks)) {
    read_marked_numbers(text, ".")
  } else {
    plain
  }
}
