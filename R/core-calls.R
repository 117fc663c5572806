#' The instruction set in use, after applying the cap in `LEANGP_SIMD`
#' @return A string.
#' @noRd
instruction_set <- function() {
  cap <- Sys.getenv("LEANGP_SIMD")
  core_instruction_set(if (nzchar(cap)) tolower(cap) else cap)
}

#' Call the compiled core
#'
#' Applies the current cap on the instruction set, and gives C++ exceptions their R classes.
#'
#' @param call A call to a `core_*()` function, not yet evaluated.
#' @noRd
call_core <- function(call) {
  instruction_set()
  with_core_errors(call)
}

with_core_errors <- function(call) {
  withCallingHandlers(call, "C++Error" = function(error) {
    cause <- conditionMessage(error)
    if (inherits(error, "leangp::SingularMatrix")) {
      abort("singular", "The model cannot be solved: ", cause, ". Try a larger `noise_sd`.")
    }
    if (inherits(error, "leangp::Imprecise")) abort("imprecise", "Here ", cause, ".")
    if (inherits(error, "std::bad_alloc")) {
      abort("size", "The machine ran out of memory. Try a smaller approximation.")
    }
    abort("damaged", "The fit or its settings are damaged: ", cause, ".")
  })
}

#' Kernel matrices, their products with weights, and products of matrices
#' @param kernel A bound kernel with values.
#' @param threads Integer.
#' @noRd
kernel_between <- function(kernel, a, b, threads) {
  call_core(core_kernel_matrix(kernel, a, b, threads))
}

kernel_sum <- function(kernel, x, points, weights, control) {
  call_core(core_kernel_sum(kernel, x, points, weights, thread_count(control$threads)))
}

multiply <- function(a, b, threads, transpose = FALSE) {
  call_core(core_product(a, b, transpose, FALSE, threads))
}

refuse_overflow <- function() {
  abort(
    "singular", "The model cannot be solved: its likelihood overflows.",
    fields = list(overflow = TRUE)
  )
}
