# A fit's `posterior` takes the likelihood's constants as known: a shape, the cut-points, the trends
# of its sides. Its `moves` add their uncertainty. Each move is an independent change of the
# constants by one standard deviation, together with the change that it makes in the latent means.
# So for any summary, the covariance is that with the constants known, plus the products of the
# summary's own moves. A fit and its sides have the same moves, which joins their covariances.

#' Make a fit's moves
#' @param values Matrix: the changes in the logarithms of the likelihood's `values`.
#' @param trend Matrix: with no kernel, the changes in the trend's coefficients for each class.
#' @param steps,mix Otherwise, for each class a list from `new_step()` of solutions at nearby
#'   constants, and the matrix that combines those. With neither, the means do not move.
#' @param holds_trend Logical: whether the moves have all the trend's uncertainty, as they do for
#'   classes whose trends are correlated.
#' @noRd
new_moves <- function(values, trend = NULL, steps = NULL, mix = NULL, holds_trend = FALSE) {
  as.list(environment())
}

#' What a fit needs to predict the means of another solution
#' @param removed Numeric or `NULL`: a side's coefficients.
#' @noRd
new_step <- function(posterior, fit, kernel, latent = NULL, removed = NULL) {
  list(
    posterior = posterior[c("w", "inducing_weights", "block_weights", "row_weights")],
    values = if (!identical(kernel, fit$model$spec$kernel)) kernel, removed = removed,
    latent = if (fit$model$placement$scheme == "neighbours") latent[c("precision", "pull", "mean")]
  )
}

#' A fit's moves, or `NULL`. The noise sd of normal errors is independent of their mean.
#' @noRd
moves_of <- function(fit) {
  likelihood <- likelihood_of(fit)
  if (!is.null(fit$moves) || !likelihood$conjugate || !"noise" %in% fit$learned) {
    return(fit$moves)
  }
  new_moves(cbind(1 / sqrt(2 * min(likelihood$interval_df, counted_rows(modelled_fit(fit))))))
}

#' A fit whose variances leave out all that its moves add
#' @noRd
before_moves <- function(fit) {
  if (!isTRUE(fit$moves$holds_trend)) {
    return(fit)
  }
  known <- function(posterior) {
    posterior$root[, trend_positions(fit)] <- 0
    posterior
  }
  fit$latent$posteriors <- lapply(fit$latent$posteriors, known)
  revise(fit, posterior = known(fit$posterior))
}

#' The moves of a linear summary of one latent function
#' @param fit One of `latent_fits()`.
#' @param summary Function of such a fit, which reads only its means and returns a vector.
#' @return A matrix with a column for each move, or `NULL` if the means do not move.
#' @noRd
summary_moves <- function(fit, summary) {
  moves <- fit$moves
  column <- fit$latent$column
  each <- function(parts, moved) do.call(cbind, lapply(parts, function(part) summary(moved(part))))
  if (!is.null(moves$steps)) {
    return(each(moves$steps[[column]], function(step) {
      fit$posterior[names(step$posterior)] <- step$posterior
      fit$latent[names(step$latent)] <- step$latent
      fit$trend$removed <- step$removed %||% fit$trend$removed
      fit$model$spec$kernel <- step$values %||% fit$model$spec$kernel
      fit
    }) %*% moves$mix)
  }
  own <- trend_positions(fit)
  if (length(moves$trend) == 0L) {
    return(NULL)
  }
  changes <- moves$trend[(column - 1L) * length(own) + seq_along(own), , drop = FALSE]
  basis <- if (ncol(changes) > length(own)) diag(length(own))
  found <- each(asplit(basis %||% changes, 2L), function(change) {
    fit$posterior$w[own] <- fit$posterior$w[own] - change
    fit
  }) - c(summary(fit))
  if (is.null(basis)) found else found %*% changes
}

#' What a summary's moves add to its variances
#' @noRd
moved_variance <- function(moves) if (is.null(moves)) 0 else rowSums(moves^2)
