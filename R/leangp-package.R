#' @keywords internal
#' @useDynLib leangp, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom RcppParallel defaultNumThreads
"_PACKAGE"
