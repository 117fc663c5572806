# A stationary term with a `rank` sees its numeric inputs only through that many linear
# combinations. Each input is first divided by its length-scale, so the loadings have no units.

#' Give a bound term its loadings
#'
#' At full rank they form a triangle with ones on its diagonal, and the length-scales are learned.
#' Below it the loadings are all learned, and the length-scales would be redundant.
#'
#' @param term List from `bind_term()`.
#' @param rank Integer: how many combinations.
#' @param inputs Character: the inputs to project. `NULL` is all that are numbers.
#' @noRd
bind_projection <- function(term, rank, inputs, scales) {
  projected <- !term$categorical & scales$inputs[term$columns] %in% (inputs %||% scales$inputs)
  columns <- term$columns[projected]
  if (rank > length(columns)) {
    abort(
      "kernel", "`projection` is ", rank, ", but the kernel has only ", length(columns),
      " numeric inputs."
    )
  }
  full <- rank == length(columns)
  start <- if (full) diag(rank) else leading_directions(scales, columns, rank)
  # Columns that share a length-scale need a loading to differ by.
  shared <- diag(duplicated(scales$bundle[columns]), nrow(start), rank) > 0
  learned <- which(!full | lower.tri(start) | shared)
  names <- outer(scales$inputs[columns], seq_len(rank), sprintf, fmt = "loading.%s.%d")
  if (!full) term$table$held[term$slots[which(projected)]] <- TRUE
  own <- seq_along(term$slots)
  term[c("rank", "projected", "template", "places")] <- list(
    rank, projected, c(0 * own, start), c(own, length(own) + learned)
  )
  term$slots <- c(term$slots, length(term$table$name) + seq_along(learned))
  term$table <- join_parameters(term$table, new_parameters(
    names[learned], start[learned], -1e4, 1e4, "loading",
    given = FALSE, held = FALSE, typical = 0.5
  ))
  term
}

# The direction of steepest slope, and then those of greatest curvature (Li, 1992).
leading_directions <- function(scales, columns, rank) {
  x <- scales$sample$x[, columns, drop = FALSE]
  x <- scale(x, scales$centre[columns], scales$spread[columns])
  slope <- solve(crossprod(x) + diag(0.01 * nrow(x), ncol(x)), crossprod(x, scales$sample$y))
  bends <- eigen(crossprod(x * drop(scales$sample$y - x %*% slope), x), symmetric = TRUE)
  directions <- cbind(slope, bends$vectors[, order(-abs(bends$values))])
  qr.Q(qr(directions))[, seq_len(rank), drop = FALSE] * sqrt(length(columns) / rank)
}

#' A filled term's loadings, with a row for each projected input
#' @noRd
term_loadings <- function(term) {
  matrix(utils::tail(term$values, term$rank * sum(term$projected)), ncol = term$rank)
}

# By how much the loadings stretch each input.
projection_gains <- function(term) {
  if (is.null(term$rank)) {
    return(1)
  }
  replace(rep(1, length(term$columns)), term$projected, sqrt(rowSums(term_loadings(term)^2)))
}

#' The ellipse of a kernel that projects two inputs
#' @return `NULL`, or a named vector: the longest and shortest length-scale, and the angle of the
#'   first in degrees, from the first input's axis towards the second's.
#' @noRd
kernel_anisotropy <- function(kernel) {
  for (term in kernel_terms(kernel)) {
    if (sum(term$projected) == 2L) {
      stretch <- svd(term_loadings(term) / term$values[which(term$projected)], nu = 2L)
      along <- stretch$u[, 2L]
      return(c(
        major = 1 / c(stretch$d, 0)[[2L]], minor = 1 / stretch$d[[1L]],
        angle = (atan2(along[[2L]], along[[1L]]) * 180 / pi) %% 180
      ))
    }
  }
}
