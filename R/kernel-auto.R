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
#' least three times, and improve forecasts of the last rows from the others.
#'
#' Beyond 2,000 rows, [approx_auto()] reads a factor with over 100 levels as groups: each level has
#' its own height (`<factor>.sd`) and its own departure from the joint term.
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

has_feature <- function(model, features) any(features %in% auto_node(model$kernel$source)$features)

#' Apply a function to each term of a kernel
#' @noRd
map_terms <- function(kernel, change) {
  if (is.null(kernel$parts)) {
    return(change(kernel))
  }
  kernel$parts <- lapply(kernel$parts, map_terms, change)
  kernel
}

#' A sum whose terms each start with the whole amplitude
#' @noRd
add_kernels <- function(kernels) {
  add <- function(left, right) replace(left + right, "shares", 1)
  Reduce(add, Filter(Negate(is.null), kernels))
}

#' A kernel with any automatic term replaced by the terms that its `features` stand for
#' @noRd
write_out <- function(kernel, scales) {
  map_terms(kernel, function(term) {
    if (term$type != "auto") {
      return(term)
    }
    has <- function(feature) feature %in% term$features
    add_kernels(c(
      list(joint_term(scales, has, term)),
      if (has("effects")) effect_terms(scales, has, term$groups),
      lapply(term$groups, own_course_term, scales), season_terms(term$cycles, scales)
    ))
  })
}

auto_term <- function(type, prefix, inputs, ...) {
  term <- new_kernel(type, type, list(...), inputs = inputs)
  replace(term, c("prefix", "settled"), list(prefix, TRUE))
}

joint_columns <- function(scales, has) {
  scales$bare | scales$kind %in% c("warp"[has("warps")], "component"[has("components")])
}

joint_term <- function(scales, has, node) {
  columns <- joint_columns(scales, has)
  term <- auto_term(
    if (has("rough")) "two_scales" else "matern52", "", scales$inputs[columns],
    lengthscale = kernel_parameter(NULL, "length", TRUE),
    signal_sd = kernel_parameter(NULL, "signal")
  )
  if (has("rough")) {
    term$parameters$rough.signal_sd <- kernel_parameter(NULL, "signal", times = 1 / 3)
    term$parameters$rough.stretch <- kernel_parameter(NULL, "shape")
  }
  if (has("directions")) {
    term[c("projection", "projected")] <- list(length(node$projected), node$projected)
  }
  # Groups have terms of their own, so that an inducing point can stand for all of them.
  term$parameters$lengthscale$times <- 1e4^(scales$inputs[columns] %in% node$groups)
  term$fix <- sprintf("lengthscale.%s", node$groups)
  term
}

# An effect is named for its input, whether or not it sees that through a warp.
effect_terms <- function(scales, has, groups) {
  seen <- scales$inputs
  if (has("warps")) seen[scales$derived$warped] <- seen[scales$kind == "warp"]
  numbers <- scales$derived$numbers
  factors <- setdiff(scales$inputs[scales$bare & scales$categorical], groups)
  curves <- if (length(numbers) > 0L) {
    auto_term(
      "effects", "effect.", seen[numbers],
      scale = kernel_parameter(NULL, "effect_scale", TRUE),
      smooth_sd = kernel_parameter(NULL, "signal", TRUE),
      rough_sd = kernel_parameter(NULL, "signal", TRUE, 1 / 3)
    )
  }
  if (!is.null(curves)) curves$labels <- scales$inputs[numbers]
  list(curves, if (length(factors) > 0L) levels_term(factors, "effect."))
}

levels_term <- function(inputs, prefix) {
  auto_term("levels", prefix, inputs, sd = kernel_parameter(NULL, "signal", TRUE, 1 / 2))
}

# A group's level, and its own departure from the joint term.
own_course_term <- function(group, scales) {
  others <- scales$inputs[scales$derived$numbers]
  course <- if (length(others) > 0L) {
    same_shape <- auto_term(
      "matern52", paste0(group, "."), others,
      lengthscale = kernel_parameter(NULL, "length", TRUE),
      signal_sd = kernel_parameter(NULL, "signal", times = 1 / 4)
    )
    same_shape * same_level(group)
  }
  add_kernels(list(group_term(list(name = group, groups = group)), course))
}

# Each cycle's shape drifts as a random walk would. The line lets a forecast keep rising.
season_terms <- function(cycles, scales) {
  time <- scales$inputs[scales$time]
  seasons <- lapply(seq_along(cycles), function(k) {
    prefix <- paste0("season", k, ".")
    shape <- auto_term(
      "periodic", prefix, time,
      lengthscale = kernel_parameter(NULL, "shape", TRUE),
      period = c(kernel_parameter(NULL, "period", TRUE), typical = cycles[[k]]$period),
      signal_sd = kernel_parameter(NULL, "signal", times = cycles[[k]]$sd / scales$response)
    )
    shape[c("ard", "fix")] <- list(FALSE, if (cycles[[k]]$whole) "period")
    drift <- auto_term(
      "matern12", prefix, time, memory = kernel_parameter(NULL, "effect_scale", times = 30)
    )
    drift[c("template", "places")] <- list(c(0, 1), 1L)
    replace(shape * drift, "shown", sub("[.]$", "", prefix))
  })
  slope <- kernel_parameter(NULL, "slope", TRUE)
  c(seasons, if (length(cycles) > 0L) list(auto_term("linear", "", time, slope_sd = slope)))
}
