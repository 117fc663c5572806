#' Solve a positive definite system for each column of `b` on its own
#'
#' @param times,precondition Functions of a matrix, which multiply it by the system's matrix and by
#'   an approximate inverse.
#' @param steps Integer: the most steps.
#' @param finished Function, called after each step with the `solution`, its `residual`, and the
#'   step's `direction` and that direction's `image`. It returns `TRUE` to stop.
#' @param tol Number: the fall in a column's squared, preconditioned residual that is enough.
#' @return A matrix like `b`.
#' @noRd
conjugate_gradients <- function(times, precondition, b, steps, finished = function(...) FALSE,
                                tol = 1e-14) {
  by_column <- function(values) rep(values, each = nrow(b))
  solution <- 0 * b
  direction <- precondition(b)
  size <- colSums(b * direction)
  enough <- tol * abs(size)
  for (step in seq_len(steps)) {
    active <- size > enough
    if (!any(active)) break
    image <- times(direction)
    stride <- by_column(ifelse(active, size / colSums(direction * image), 0))
    solution <- solution + stride * direction
    b <- b - stride * image
    if (finished(solution, b, direction, image)) break
    preconditioned <- precondition(b)
    previous <- size
    size <- colSums(b * preconditioned)
    direction <- preconditioned + by_column(ifelse(active, size / previous, 0)) * direction
  }
  solution
}
