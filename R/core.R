.onLoad <- function(libname, pkgname) {
  # A tuning worker gets a specification without ever calling gp_reg().
  setHook(packageEvent("parsnip", "onLoad"), register_parsnip)
  if (isNamespaceLoaded("parsnip")) register_parsnip()
}

#' The instruction set in use, after applying the cap in `LEANGP_SIMD`
#' @return A string.
#' @noRd
instruction_set <- function() core_instruction_set(tolower(Sys.getenv("LEANGP_SIMD")))

#' Call the compiled core
#'
#' Applies the current cap on the instruction set, and gives C++ exceptions their R classes.
#'
#' @param call A call to a `core_*()` function, not yet evaluated.
#' @noRd
call_core <- function(call) {
  instruction_set()
  withCallingHandlers(call, "C++Error" = function(error) {
    cause <- conditionMessage(error)
    if (inherits(error, "leangp::SingularMatrix")) {
      abort("singular", "The model cannot be solved: ", cause, ". Try a larger `noise_sd`.")
    }
    if (inherits(error, "std::bad_alloc")) {
      abort("size", "The machine ran out of memory. Try a smaller approximation.")
    }
    abort("damaged", "The fit or its settings are damaged: ", cause, ".")
  })
}

#' How many threads to use
#' @param threads Integer or `NULL`: the user's ceiling.
#' @return An integer.
#' @noRd
thread_count <- function(threads = NULL) {
  cores <- RcppParallel::defaultNumThreads()
  threads <- threads %||% getOption("leangp.threads") %||%
    suppressWarnings(as.integer(Sys.getenv("RCPP_PARALLEL_NUM_THREADS")))
  if (!is_number(threads) || threads < 1) threads <- cores
  checking <- nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_")) ||
    !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  as.integer(if (checking) min(threads, 2L) else threads)
}
