is_auto_kernel <- function(kernel) inherits(kernel, "gp_kernel") && identical(kernel$type, "auto")

auto_term <- function(type, label, prefix, inputs, ..., ard = TRUE) {
  term <- new_kernel(type, label, list(...), inputs = inputs, ard = ard)
  term$prefix <- prefix
  term
}

two_scales_term <- function(inputs, stretch = 1) {
  auto_term(
    "two_scales", "smooth and rough", "", inputs,
    lengthscale = kernel_parameter(NULL, "length", TRUE), signal_sd = kernel_parameter(NULL, "signal"),
    rough.signal_sd = kernel_parameter(NULL, "signal", times = 1 / 3),
    rough.stretch = kernel_parameter(NULL, "shape", times = stretch)
  )
}

effects_term <- function(inputs) {
  auto_term(
    "effects", "main effects", "effect.", inputs,
    scale = kernel_parameter(NULL, "effect_scale", TRUE, P("escale", 1)),
    smooth_sd = kernel_parameter(NULL, "signal", TRUE),
    rough_sd = kernel_parameter(NULL, "signal", TRUE, 1 / 3)
  )
}

levels_term <- function(inputs) {
  auto_term("levels", "level effects", "effect.", inputs, sd = kernel_parameter(NULL, "signal", TRUE, 1 / 2))
}
