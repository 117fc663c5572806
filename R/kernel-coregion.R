#' A kernel times the responses' covariance, if there are several
#'
#' The first response's sd is the kernel's own. src/kernels/coregion.h describes the rest.
#' @noRd
with_coregion <- function(kernel, scales) {
  if (is.null(scales$stacked)) {
    return(kernel)
  }
  q <- scales$stacked$count
  names <- c(sprintf("scale%d", seq_len(q)), sprintf("tie%d", seq_len(q * (q - 1L) / 2L)))
  term <- new_kernel(
    "coregion", "coregion",
    sapply(names, function(name) kernel_parameter(NULL, "shape"), simplify = FALSE),
    inputs = scales$stacked$input, fix = "scale1"
  )
  kernel * replace(term, c("prefix", "settled"), list("responses.", TRUE))
}

#' The covariance between responses, from the entries that `with_coregion()` adds
#' @noRd
coregion_matrix <- function(kernel, q) {
  term <- Find(function(term) term$type == "coregion", kernel_terms(kernel))
  codes <- cbind(as.double(seq_len(q)))
  kernel_between(replace(term, "columns", 1L), codes, codes, 1L)
}
