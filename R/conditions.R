#' Signal a classed condition
#'
#' Each condition has the classes `leangp_<type>_<kind>` and `leangp_<type>`.
#'
#' @param kind String: the cause, as listed in `?leangp-conditions`.
#' @param ... Pieces of the message, pasted together.
#' @param fields Named list of values that a handler can read.
#' @noRd
abort <- function(kind, ..., fields = list()) {
  stop(new_condition("error", kind, paste0(...), fields))
}

warn <- function(kind, ..., fields = list()) {
  warning(new_condition("warning", kind, paste0(...), fields))
}

inform <- function(kind, ..., fields = list()) {
  message(new_condition("message", kind, paste0(..., "\n"), fields))
}

new_condition <- function(type, kind, text, fields) {
  family <- paste0("leangp_", type)
  structure(
    c(list(message = text, call = NULL), fields),
    class = c(paste0(family, "_", kind), family, type, "condition")
  )
}

#' List values in a message
#'
#' @param values Vector to show.
#' @param quote String put on both sides of each value.
#' @param most Integer: values beyond this many are only counted.
#' @return A string.
#' @noRd
enumerate <- function(values, quote = "`", most = 5L) {
  shown <- paste0(quote, utils::head(values, most), quote, collapse = ", ")
  hidden <- length(values) - most
  if (hidden > 0L) paste0(shown, " and ", hidden, " more") else shown
}

format_count <- function(count) {
  format(count, big.mark = ",", scientific = FALSE, trim = TRUE)
}
