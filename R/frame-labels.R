# In the C locale R would mangle unmarked UTF-8, and one label could become two.
utf8_labels <- function(labels) {
  labels <- as.character(labels)
  unmarked <- Encoding(labels) == "unknown" & validUTF8(labels) & !l10n_info()[["Latin-1"]]
  if (any(unmarked)) Encoding(labels)[unmarked] <- "UTF-8"
  enc2utf8(labels)
}

#' Labels in Unicode's composed form, if the utf8 package is there to give it
#' @param labels Character, from `utf8_labels()`.
#' @noRd
composed_labels <- function(labels) {
  wide <- which(validUTF8(labels) & Encoding(labels) == "UTF-8")
  if (length(wide) > 0L && can_compose()) labels[wide] <- utf8::utf8_normalize(labels[wide])
  labels
}

can_compose <- function() requireNamespace("utf8", quietly = TRUE)

#' Say that labels may differ only in Unicode form, where that cannot be found out
#' @return A sentence or two, or `NULL`.
#' @noRd
unicode_cause <- function(labels, composes = can_compose()) {
  joining <- "[\u0300-\u036f\u1160-\u11ff\u3099\u309a]"
  if (any(grepl(joining, labels[validUTF8(labels)], perl = TRUE)) && !composes) {
    paste(
      " Some labels store their accents as separate characters, so labels that look the same may",
      "differ in Unicode form. Install the utf8 package to match them."
    )
  }
}

#' Give one spelling to the training labels that differ only in Unicode form
#' @noRd
merge_label_forms <- function(column) {
  if (!is_labels(column)) {
    return(column)
  }
  given <- if (is.factor(column)) levels(column) else unique(as.vector(unclass(column)))
  forms <- composed_labels(utf8_labels(given))
  shared <- forms %in% forms[duplicated(forms)]
  if (!any(shared)) {
    return(column)
  }
  merged <- replace(given, shared, forms[shared])
  if (is.factor(column)) {
    return(`levels<-`(column, merged))
  }
  `attributes<-`(merged[match(unclass(column), given)], attributes(column))
}

#' Spell labels as the known ones from which they differ only in Unicode form, outer spaces or
#' the way a number is written
#' @param labels,known Character, from `utf8_labels()`.
#' @noRd
respell_labels <- function(labels, known) {
  unseen <- setdiff(labels, c(known, NA))
  if (length(unseen) == 0L) {
    return(labels)
  }
  key <- function(text) plain_spelling(trimws(composed_labels(replace(text, !validUTF8(text), NA))))
  found <- known[match(key(unseen), key(known), incomparables = NA)][match(labels, unseen)]
  replace(labels, !is.na(found), found[!is.na(found)])
}

conform_labels <- function(column, type) {
  known <- type$declared %||% type$levels
  labels <- respell_labels(utf8_labels(bare_column(column)), known)
  if (type$kind == "factor" && is.null(type$declared)) {
    return(labels)
  }
  # After addNA(), a missing value is a level like any other.
  levels <- union(known, labels[!is.na(labels)])
  factor(labels, levels, exclude = NULL, ordered = type$kind == "ordered")
}

#' Say why text looks like numbers or dates
#' @return A sentence or two, or `NULL` if it does not.
#' @noRd
text_cause <- function(column) {
  text <- utf8_labels(column[spaced_rows(length(column), 2000L)])
  text <- trimws(unique(text[!is.na(text) & validUTF8(text)]))
  mostly <- function(pattern) length(text) > 0L && mean(grepl(pattern, text, perl = TRUE)) > 0.6
  if (mostly("^\\d{1,4}([-/.])\\d{1,2}\\1\\d{2,4}([ T].*)?$")) {
    return(paste0("They look like dates, such as \"", text[[1L]], "\": use `as.Date()`."))
  }
  number <- "^[$<>\u00a3\u20ac]? ?[-+\u2212]?[.,]?\\d[\\d.,' \u00a0]*([eE][-+]?\\d+)?"
  unit <- "([[:alpha:]%/\u00b0\u00b5\u20ac]{1,6}[23]?)?$"
  if (!mostly(paste0(number, unit))) {
    return(NULL)
  }
  odd <- text[is.na(suppressWarnings(as.double(text)))]
  if (length(odd) == 0L) {
    return("They look like numbers: use `as.numeric(as.character())`.")
  }
  paste0(
    "They look like numbers, but ", enumerate(odd, "\"", 3L),
    " cannot be read as such. Remove any ",
    "units, or read the file again with the right `dec` and `na.strings`."
  )
}
