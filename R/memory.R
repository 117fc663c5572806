#' Refuse work that would need too much memory, and make room for any other
#'
#' @param doubles Number: how many doubles the work holds at once.
#' @param what String: the work, as the subject of a sentence.
#' @param remedy String: what to use instead.
#' @param control A `gp_control`, or a fit's copy of one.
#' @noRd
check_memory <- function(doubles, what, remedy, control) {
  limit <- memory_limit(control)
  needed <- doubles * 8 / 1e9
  if (needed > limit) {
    abort(
      "size", what, " needs about ", format_count(signif(needed, 2L)), " GB of memory, and the ",
      "limit is ", format_count(limit), " GB. Use ", remedy, ", or raise `memory_limit` in ",
      "`gp_control()`.",
      fields = list(needed = needed, limit = limit)
    )
  }
  trim_factor_cache(limit - needed)
}

fits_memory <- function(doubles, control) doubles * 8 / 1e9 <= memory_limit(control)

memory_limit <- function(control) control$memory_limit %||% getOption("leangp.memory_limit", 4)

# These count the largest matrices for two threads at work, whatever the real number, so that a
# call is accepted or refused alike on every machine.
check_block_memory <- function(size, count, m, gradient, control) {
  doubles <- min(count, 2) * size * (factor_where(gradient, 2) * size + 4 * m)
  if (count == 1L && m == 0L) {
    what <- paste("An exact GP on", format_count(size), "rows")
    check_memory(doubles, what, "`approx_auto()`, `approx_vecchia()` or `approx_vfe()`", control)
  }
  what <- paste("A block of", format_count(size), "rows")
  check_memory(doubles, what, "a smaller `block_size`, or more `blocks`", control)
}

#' The most inducing points that `n` rows can afford beside their neighbours
#' @noRd
affordable_points <- function(n, control) floor(memory_limit(control) * 1e9 / 32 / n)
