#' The kernel that the package builds
#'
#' This is the kernel when you name neither a kernel nor an approximation. It starts as one Matern
#' 5/2 on all the inputs, with the parameters `lengthscale.<input>` and `signal_sd`. Each part below
#' is then tried in turn, and kept if it raises the likelihood by more than its parameters cost:
#' half a unit for each that the data determine, and 0.002 for each row. Directions cost more where
#' the errors have heavy tails.
#'
#' * **Seasons**, with one time-like input: one or two slowly changing cycles (`season<k>.*`) and a
#'   line (`slope_sd.<input>`).
#' * **Warps**: beside each skewed input, its inverse hyperbolic sine, which is like a logarithm
#'   (`lengthscale.warp(<input>)`).
#' * **Main effects**: a smooth and a rough curve for each number, and an effect for each level of a
#'   factor (`effect.*`).
#' * **A rough part**: a Matern 1/2 whose length-scales are `stretch` times as long (`rough.*`).
#' * **Directions**: anisotropy at any angle, among up to 16 inputs (`loading.*`).
#' * **Components**: up to 16 principal components, as further inputs (`lengthscale.component<k>`).
#'
#' With over eight inputs and a normal response, main effects are kept unless a sample of the rows
#' clearly rejects them.
#'
#' An input is time-like if it is the only number, or the only date or time. A cycle must repeat at
#' least three times, or twice if it is a day, week or year of dates or times. It must also improve
#' forecasts of the last rows from the others.
#'
#' A factor with over 100 levels is read as groups: each level has its own height (`<factor>.sd`).
#' The levels of one such factor, usually that with the most, also have their own departures from
#' the joint term, if they average three rows. Those of the others have independent slopes about the
#' inputs' means, if they have enough rows and are not too many.
#'
#' Warps and components are fixed when the model is fitted, and everything that you pass or get
#' back stays in the units of your data. `print()` says which parts were kept. `start = fit` keeps
#' that fit's parts, and none is tried unless the kernel is learned.
#'
#' @return A `gp_kernel`, for the `kernel` argument of [sparse_gp()].
#' @seealso [kernels] to name a kernel yourself, and [gp_importance()].
#' @examples
#' sparse_gp(Ozone ~ ., airquality, approx_vfe(40), kernel_auto())
#' @export
kernel_auto <- function() {
  structure(list(type = "auto", label = "automatic", features = character()), class = "gp_kernel")
}

has_auto <- function(kernel) !is.null(auto_node(kernel))

auto_node <- function(kernel) {
  Find(function(term) identical(term$type, "auto"), kernel_terms(kernel))
}

has_feature <- function(model, features) {
  any(features %in% auto_node(model$spec$kernel$source)$features)
}
