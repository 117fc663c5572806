# The most recent Cholesky factor of an exact GP or of groups. Keeping it here leaves a fit a small
# plain list. Its key is everything that it was computed from, so a modified fit never gets a stale
# factor.
factor_cache <- new.env(parent = emptyenv())

#' Free the factor if it takes more than `room` gigabytes
#' @noRd
trim_factor_cache <- function(room) {
  entry <- factor_cache$entry
  if (!is.null(entry) && entry$gigabytes > room) {
    factor_cache$entry <- NULL
    entry$release(entry$handle)
  }
}

#' Do work that may use the factor many times, then keep the factor only if it is small enough
#' @noRd
with_factor_cache <- function(work) {
  if (isTRUE(factor_cache$busy)) {
    return(work)
  }
  limit <- getOption("leangp.cache_limit", 2)
  if (!identical(limit, Inf)) check_number(limit, 0, name = "options(leangp.cache_limit)")
  on.exit({
    factor_cache$busy <- FALSE
    trim_factor_cache(limit)
  })
  factor_cache$busy <- TRUE
  work
}
