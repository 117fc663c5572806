#' Run `work` from a seed, and leave the user's random numbers as they were
#' @noRd
with_seed <- function(seed, work) {
  force(seed)
  withr::local_preserve_seed()
  # R keeps the kinds apart from `.Random.seed`, and uses them whenever that is absent.
  kinds <- as.list(RNGkind())
  if (!identical(kinds, seed_kinds)) withr::defer(suppressWarnings(do.call(RNGkind, kinds)))
  do.call(set.seed, c(seed, seed_kinds))
  work
}

seed_kinds <- list("Mersenne-Twister", "Inversion", "Rejection")

new_seeds <- function(count = 1L) sample.int(1e9L, count)

#' Up to `size` of `n` row numbers in random order, in memory proportional to `size`
#' @noRd
random_rows <- function(n, size) {
  size <- min(size, n)
  sample.int(n, size, useHash = size > 0 && size <= n / 2)
}

#' At most `most` of `n` row numbers, without random numbers
#'
#' Multiples of the golden ratio avoid aliasing with any period in the data.
#' @noRd
spaced_rows <- function(n, most) {
  if (n <= most) {
    return(seq_len(n))
  }
  unique(sort(ceiling((seq_len(most) * 0.6180339887498949) %% 1 * n)))
}

# Consecutive row numbers in chunks of at most `size`; for no rows, one empty chunk.
row_chunks <- function(n, size) {
  size <- max(size, 1)
  lapply(seq(0, max(n - 1, 0), by = size), function(done) done + seq_len(min(size, n - done)))
}

# A sequence that fills the square evenly, from the plastic number.
row_pairs <- function(n, count) {
  step <- 1 / 1.324717957244746
  list(
    own = floor((seq_len(count) * step) %% 1 * n) + 1,
    other = floor((seq_len(count) * step^2) %% 1 * n) + 1
  )
}

#' Apply `work` to such chunks, and join the numbers that it gives
#' @noRd
in_chunks <- function(n, size, work) as.double(unlist(lapply(row_chunks(n, size)[n > 0L], work)))
