#' @keywords internal
#' @useDynLib leangp, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom RcppParallel defaultNumThreads
"_PACKAGE"

.onLoad <- function(libname, pkgname) {
  # A tuning worker gets a specification without ever calling gp_reg().
  setHook(packageEvent("parsnip", "onLoad"), register_parsnip)
  if (isNamespaceLoaded("parsnip")) register_parsnip()
}
