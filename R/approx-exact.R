#' The exact GP, on all rows or on some
#'
#' `approx_exact()` takes \eqn{O(n^3)} time and \eqn{8n^2} bytes, or twice that while learning.
#' `approx_subset()` is the exact GP on `m` of the rows, and ignores the others.
#'
#' A fit does not keep its \eqn{n \times n} factor. Means cost \eqn{O(n)} a row, but each call for
#' standard errors factors the covariance again, so ask for all rows at once.
#'
#' @param m Integer: how many rows to use. `NULL` is 1,000, or as many as `rows` lists.
#' @param rows String naming one of the rules in [approx_vfe()], or integer row numbers in the data.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @examples
#' sparse_gp(dist ~ speed, cars, approx_exact())
#' sparse_gp(depth ~ lat + long, quakes, approx_subset(200))
#' @family approximations
#' @export
approx_exact <- function() {
  new_approx("exact", "exact GP", "blocks", "blocks")
}

#' @rdname approx_exact
#' @export
approx_subset <- function(m = NULL, rows = "random") {
  if (!is.null(m)) m <- check_count(m)
  if (is.character(rows)) {
    rows <- check_choice(rows, inducing_rules)
  } else {
    valid <- is.numeric(rows) && length(rows) > 0L && !anyDuplicated(rows) &&
      all(is.finite(rows) & rows >= 1 & rows == round(rows))
    if (!valid) reject("rows", "a rule's name or distinct row numbers", rows)
    if (!is.null(m) && m != length(rows)) {
      abort("argument", "`m` is ", m, " but `rows` lists ", length(rows), " rows.")
    }
    m <- length(rows)
  }
  new_approx("subset", "subset of data", "blocks", "blocks", m = m, rows = rows)
}
