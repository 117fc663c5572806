# The most recent Cholesky factor of an exact GP or of groups, or one for each of a fit's classes.
# Keeping them here leaves a fit a small plain list. A factor's key is everything that it was
# computed from, so a modified fit never gets a stale one.
factor_cache <- new.env(parent = emptyenv())

#' Free the oldest factors, until at most `count` are left and they take at most `room` gigabytes
#' @noRd
trim_factor_cache <- function(room, count = Inf) {
  sizes <- function() vapply(factor_cache$entries, `[[`, 0, "gigabytes")
  while (length(sizes()) > 0L && (sum(sizes()) > room || length(sizes()) > count)) {
    entry <- factor_cache$entries[[1L]]
    factor_cache$entries <- factor_cache$entries[-1L]
    entry$release(entry$handle)
  }
}

#' The handle that is kept under a `key`, or else a new one
#' @param classes Integer: how many factors may be kept together.
#' @param make Function that gives a list of the `handle`, its `gigabytes`, and its `release()`.
#' @noRd
cached_factor <- function(key, classes, make) {
  entry <- Find(function(entry) identical(entry$key, key), factor_cache$entries)
  if (is.null(entry)) {
    trim_factor_cache(Inf, classes - 1L)
    entry <- c(make(), list(key = key))
    factor_cache$entries <- c(factor_cache$entries, list(entry))
  }
  entry$handle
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
