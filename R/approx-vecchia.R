#' Vecchia's nearest-neighbour approximation
#'
#' The rows are put in a random order, and each is conditioned on only its nearest earlier rows:
#' \eqn{p(y) \approx \prod_i p(y_i \mid y_{N(i)})}. With `m > 0` this applies to the residual that
#' `m` inducing points leave, which is PIC without the edges of blocks. With \eqn{k} neighbours,
#' fitting takes \eqn{O(n(k^3 + k^2 m + m^2))} time and \eqn{O(n(k + m))} memory.
#'
#' Distances divide each input by its length-scale, and neighbours are found again when learning
#' has moved those. The kernel and noise are learned by default.
#'
#' A new point is conditioned on its nearest training rows and never on other new points, so it is
#' predicted the same alone and in any batch. The joint covariance is that of these predictions'
#' errors.
#'
#' @inheritParams approx_vfe
#' @param m Integer: the number of inducing points. `NULL` is none, or the number in `inducing`.
#' @param neighbours Integer: how many earlier rows each row is conditioned on.
#' @param predict_neighbours Integer: how many rows a new point is conditioned on. `NULL` is three
#'   times `neighbours`.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes, approx_vecchia(neighbours = 15))
#' predict(fit, data.frame(lat = -20, long = 181), interval = "prediction")
#' @family approximations
#' @export
approx_vecchia <- function(m = NULL, inducing = "kmeans", neighbours = 30L,
                           predict_neighbours = NULL) {
  neighbours <- check_count(neighbours)
  predict_neighbours <- predict_neighbours %||% min(3 * neighbours, .Machine$integer.max)
  new_inducing_approx(
    "vecchia", "Vecchia", "neighbours", "neighbours", m %||% if (is_string(inducing)) 0L, inducing,
    neighbours = neighbours, predict_neighbours = check_count(predict_neighbours)
  )
}
