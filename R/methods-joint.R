# The trends of a fit's latent functions, and their joint covariance.

#' The trend's `estimate` and its `covariance`, as users see them, and the `moves` within that
#' @noRd
trend_of <- function(fit) {
  parts <- latent_fits(before_moves(fit))
  kept <- rep(fit$blueprint$trend_kept, length(parts))
  map <- reported_trend(likelihood_of(fit), fit$blueprint$trend_names)
  known <- rowSums(map[, !kept, drop = FALSE] != 0) == 0
  names <- as.character(rownames(map))
  map <- unname(map[known, kept, drop = FALSE])
  class <- rep(seq_along(parts), each = ncol(map) / length(parts))
  covariance <- add_all(lapply(seq_along(parts), function(k) {
    root <- trend_root(parts[[k]])[, trend_positions(fit), drop = FALSE]
    root <- root * sqrt(variance_factor(fit))
    tcrossprod(map[, class == k, drop = FALSE] %*% (trend_to_user(fit$trend) %*% root))
  }))
  moves <- if (any(kept)) do.call(rbind, lapply(parts, summary_moves, trend_coefficients))
  if (!is.null(moves)) {
    moves <- map %*% moves
    covariance <- covariance + tcrossprod(moves)
  }
  estimate <- drop(map %*% unlist(lapply(parts, trend_coefficients)))
  list(
    estimate = stats::setNames(fill_rows(estimate, known), names),
    covariance = fill_incomplete(covariance, known), moves = moves
  )
}

#' The trend's coefficients of all of a fit's latent functions, less any that are aliased
#' @return A list of the `estimate`, its `covariance`, and the `part` that each belongs to: "main",
#'   or the name of a side.
#' @noRd
joint_trend <- function(fit) {
  trends <- lapply(c(list(main = fit), side_fits(fit)), trend_of)
  estimate <- join_field(trends, "estimate")
  part <- rep(names(trends), lengths(lapply(trends, `[[`, "estimate")))
  kept <- !is.na(estimate)
  covariance <- matrix(0, length(part), length(part))
  joined <- trends[c("main", names(Filter(is_side, fit$sides)))]
  joined <- Filter(length, lapply(joined, `[[`, "moves"))
  shared <- kept & part %in% names(joined)
  if (any(shared)) covariance[shared, shared] <- tcrossprod(do.call(rbind, joined))
  for (name in names(trends)) covariance[part == name, part == name] <- trends[[name]]$covariance
  list(
    estimate = estimate[kept], covariance = covariance[kept, kept, drop = FALSE], part = part[kept]
  )
}
