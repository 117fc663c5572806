#' Warn of, or refuse, arguments that a method does not use
#'
#' An unknown argument gives a warning. Other packages hand their own arguments on to every method
#' that they call, so their calls give none.
#'
#' @param ... The method's dots. Only those named in `.only` are evaluated.
#' @param .only Named list: arguments that would change the answer, each with the one value under
#'   which the answer is right. Any other value is an error, whoever gave it.
#' @param .idle Character: arguments that cannot change the answer.
#' @noRd
check_unused <- function(..., .only = list(), .idle = character()) {
  if (...length() == 0L) {
    return(invisible())
  }
  given <- ...names() %||% character(...length())
  for (k in which(given %in% names(.only))) {
    check_only(...elt(k), .only[[given[[k]]]], given[[k]])
  }
  unknown <- setdiff(given, c(names(.only), .idle))
  caller <- topenv(parent.frame(2L))
  foreign <- isNamespace(caller) && !getNamespaceName(caller) %in% c("base", "leangp")
  if (length(unknown) > 0L && !foreign) {
    warn(
      "argument", "This method ignores the argument ",
      enumerate(replace(unknown, unknown == "", "(unnamed)")), "."
    )
  }
}

#' Refuse any value of an argument but the `usual` one
#' @noRd
check_only <- function(value, usual, name) {
  if (!isTRUE(all.equal(value, usual))) {
    other <- if (!is.null(usual)) paste(" other than", deparse(usual))
    abort("argument", "This method cannot use a `", name, "`", other, ". Leave that argument out.")
  }
}

# For methods that describe the training rows, and would seem to describe these.
no_new_rows <- list(newdata = NULL, new_data = NULL, data = NULL)
