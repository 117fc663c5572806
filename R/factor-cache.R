# The last factor of an exact GP or of groups. It is kept here, so that a fit stays a small plain
# list, and is found by all that it was computed from, so that no change to a fit meets a stale one.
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

#' Do work that may use the factor many times, then keep that only if it is small enough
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
