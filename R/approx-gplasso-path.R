# Reading the lasso's path, from `trace_path()`.

path_knot <- function(knot, path) {
  entries <- sum(path$size[seq_len(knot - 1L)]) + seq_len(path$size[[knot]])
  list(lambda = path$lambda[[knot]], rows = path$rows[entries], weights = path$weights[entries])
}

# The last knot with `size` active rows, or as near below that as the path comes.
path_end <- function(path, size = NULL) {
  reached <- if (is.null(size)) utils::tail(path$size, 1L) else max(path$size[path$size <= size])
  path_knot(max(which(path$size == reached)), path)
}

path_at_penalty <- function(path, lambda) {
  before <- sum(path$lambda > lambda)
  if (before %in% c(0L, length(path$lambda))) {
    return(path_knot(max(before, 1L), path))
  }
  ends <- lapply(before + 0:1, path_knot, path = path)
  share <- (ends[[1L]]$lambda - lambda) / (ends[[1L]]$lambda - ends[[2L]]$lambda)
  weights <- rowsum(
    c((1 - share) * ends[[1L]]$weights, share * ends[[2L]]$weights),
    c(ends[[1L]]$rows, ends[[2L]]$rows),
    reorder = FALSE
  )[, 1L]
  weights <- weights[weights != 0]
  list(lambda = lambda, rows = as.integer(names(weights)), weights = unname(weights))
}
