# A marked vector has further numbers for each of its values, which follow it when it is subset or
# joined. So a response can bring its limits of censoring through code that knows only vectors.

#' @param values Numeric.
#' @param marks Matrix with a row for each value, or `NULL` for a plain vector.
#' @noRd
with_marks <- function(values, marks) {
  values <- as.double(values)
  if (is.null(marks)) values else structure(values, marks = unname(marks), class = "gp_marked")
}

marks_of <- function(values) attr(values, "marks", exact = TRUE)

is_marked <- function(values) inherits(values, "gp_marked")

unmarked <- function(values) if (is_marked(values)) as.double(values) else values

#' @export
`[.gp_marked` <- function(x, i) {
  places <- seq_along(x)[i]
  with_marks(.subset(x, places), marks_of(x)[places, , drop = FALSE])
}

#' @export
rep.gp_marked <- function(x, ...) x[rep(seq_along(x), ...)]

#' @export
c.gp_marked <- function(...) {
  parts <- list(...)
  width <- ncol(marks_of(..1))
  marks <- lapply(parts, function(part) marks_of(part) %||% matrix(NA_real_, length(part), width))
  with_marks(unlist(lapply(parts, as.double)), do.call(rbind, marks))
}

# The marks say nothing of what is computed from the values.
#' @export
Ops.gp_marked <- function(e1, e2) {
  e1 <- unmarked(e1)
  if (!missing(e2)) e2 <- unmarked(e2)
  NextMethod()
}

#' @export
Math.gp_marked <- function(x, ...) {
  x <- unmarked(x)
  NextMethod()
}
