#' @keywords internal
#' @useDynLib leangp, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom RcppParallel defaultNumThreads
"_PACKAGE"

.onLoad <- function(libname, pkgname) {
  # These need to hear of a model before its first use, which may be on a worker.
  hosts <- list(
    parsnip = register_parsnip, mlr3 = register_mlr3, marginaleffects = register_marginaleffects
  )
  for (host in names(hosts)) {
    setHook(packageEvent(host, "onLoad"), hosts[[host]])
    if (isNamespaceLoaded(host)) hosts[[host]]()
  }
}
