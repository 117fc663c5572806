#' Make a function that reports progress at most once a second
#' @param progress Logical or `NULL`, as in `gp_control()`.
#' @return A function of the message's pieces, which are evaluated only if shown.
#' @noRd
progress_reporter <- function(progress) {
  if (!(progress %||% interactive())) {
    return(function(...) NULL)
  }
  clock <- function() proc.time()[["elapsed"]]
  due <- clock() + if (is.null(progress)) 2 else 0
  function(...) {
    if (clock() >= due) {
      inform("progress", ...)
      due <<- clock() + 1
    }
  }
}

seconds <- function(work) {
  started <- as.double(Sys.time())
  force(work)
  as.double(Sys.time()) - started
}
