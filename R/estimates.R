# Estimates of any quantity at some rows, with their errors. Verbs and adapters differ only in the
# quantity, and in whether they want each row's variance, the joint covariance or weighted sums.
#
# A quantity is a function of a likelihood and latent values, which gives a vector or a matrix. Its
# errors are linear in those of each latent function, or source, and in the fit's moves. The sources
# are independent, since all that they share is in the moves.

#' The latent functions behind some rows
#' @param asked List from `read_rows()`.
#' @return A list. Each has its `part`, its `column` there, its `fit` without moves, its encoded
#'   `rows`, their `variance` if that was read, and any matrix of their `moves`.
#' @noRd
latent_sources <- function(asked) {
  count <- ncol(constant_changes(asked$fit))
  do.call(c, unname(Map(function(part, name) {
    fits <- latent_fits(part$fit)
    known <- before_moves(part$fit)
    variance <- part[["variance"]]
    if (!is.null(variance) && isTRUE(part$fit$moves$holds_trend)) {
      variance <- fill_rows(latent_at(known, part$rows, "variance")$variance, part$rows$complete)
    }
    Map(function(fit, known, column) {
      moves <- encoded_moves(fit, part$rows)
      if (!is.null(moves)) {
        padding <- matrix(0, nrow(moves), count - ncol(moves))
        moves <- if (has_own_moves(name, fit)) cbind(padding, moves) else cbind(moves, padding)
        moves <- fill_rows(moves, part$rows$complete)
      }
      list(
        part = name, column = column, fit = known, rows = part$rows, moves = moves,
        variance = if (!is.null(variance)) as.matrix(variance)[, column]
      )
    }, fits, latent_fits(known), seq_along(fits))
  }, asked$parts, names(asked$parts))))
}

# A hurdle's zeros share no parameter with its other part. Their moves follow the fit's.
has_own_moves <- function(name, part) name == "zero" && !is_side(part)

#' The changes in the logarithms of the likelihood's values, with a column for each move
#' @noRd
constant_changes <- function(fit) {
  own <- moves_of(fit)$values %||% matrix(0, length(likelihood_of(fit)$values), 0L)
  zero <- fit$sides[["zero"]]
  apart <- if (!is.null(zero) && has_own_moves("zero", zero)) ncol(zero$moves$values)
  cbind(own, matrix(0, nrow(own), apart %||% 0L))
}

#' Latent values once each of some `sources` has changed
#' @param changes List with a vector for each source.
#' @noRd
shift_latent <- function(fit, latent, sources, changes) {
  for (k in seq_along(sources)) {
    change <- changes[[k]]
    part <- sources[[k]]$part
    if (part == "dispersion") {
      latent$weights <- latent$weights * exp(-change)
    } else if (part == "zero") {
      odds <- list(mean = latent$zero[, 1L] + change, variance = latent$zero[, 2L])
      latent$zero <- zero_values(likelihood_of(fit$sides$zero), odds)
    } else if (is.matrix(latent$mean)) {
      latent$mean[, sources[[k]]$column] <- latent$mean[, sources[[k]]$column] + change
    } else {
      latent$mean <- latent$mean + change
    }
  }
  latent
}

quantity_at <- function(likelihood, latent, quantity) {
  where_known(latent, function(latent, known) quantity(likelihood, latent))
}

#' A quantity at some rows, and how it changes with each source of error
#' @return A list of the matrix `value`; the `sources`, each with a like matrix of `slopes`; and a
#'   like matrix for each of the `moves`.
#' @noRd
linearise <- function(asked, quantity) {
  likelihood <- likelihood_of(asked$fit)
  at <- function(latent, values = likelihood$values) {
    likelihood$values <- values
    as.matrix(quantity_at(likelihood, latent, quantity))
  }
  value <- at(asked$latent)
  sources <- lapply(latent_sources(asked), function(source) {
    centre <- as.matrix(asked$parts[[source$part]]$mean)[, source$column]
    step <- 1e-3 * sqrt(source$variance + moved_variance(source$moves))
    step <- (centre + pmax(step, 1e-9 * abs(centre), 1e-12)) - centre # which rounding then keeps
    moved <- function(step) at(shift_latent(asked$fit, asked$latent, list(source), list(step)))
    c(source, list(slopes = (moved(step) - moved(-step)) / (2 * step)))
  })
  constants <- constant_changes(asked$fit)
  by_constants <- lapply(which(rowSums(constants != 0) > 0), function(k) {
    values <- likelihood$values * factor_where(seq_along(likelihood$values) == k, exp(1e-6))
    list(slopes = (at(asked$latent, values) - value) / 1e-6, moves = constants[k, , drop = FALSE])
  })
  moving <- c(Filter(function(source) !is.null(source$moves), sources), by_constants)
  moves <- lapply(seq_len(ncol(constants))[length(moving) > 0L], function(k) {
    add_all(lapply(moving, function(source) source$slopes * source$moves[, k]))
  })
  list(value = value, sources = sources, moves = moves)
}

#' The same for the latent values themselves, which needs no variances
#' @noRd
linear_link <- function(asked) {
  value <- as.matrix(asked$latent$mean)
  sources <- lapply(latent_sources(asked), function(source) {
    c(source, list(slopes = 0 * value + (col(value) == source$column)))
  })
  moves <- lapply(seq_len(NCOL(sources[[1L]]$moves))[!is.null(sources[[1L]]$moves)], function(k) {
    do.call(cbind, lapply(sources, function(source) source$moves[, k]))
  })
  list(value = value, sources = sources, moves = moves)
}

#' The variance of each of a quantity's values
#' @param linear List from `linearise()`.
#' @param parts Character: the parts whose sources count, beside all the moves.
#' @noRd
row_variance <- function(linear, parts = c("main", "zero", "dispersion")) {
  sources <- Filter(function(source) source$part %in% parts, linear$sources)
  own <- lapply(sources, function(source) source$slopes^2 * source$variance)
  c(add_all(c(list(0 * linear$value), own, lapply(linear$moves, `^`, 2))))
}

#' The covariance of all of a quantity's values, one column after another
#' @noRd
joint_covariance <- function(linear) {
  each <- rep(seq_len(nrow(linear$value)), ncol(linear$value))
  parts <- lapply(linear$sources, function(source) {
    covariance <- predict_encoded(source$fit, source$rows, "covariance")$covariance
    fill_incomplete(covariance, source$rows$complete)[each, each] * tcrossprod(c(source$slopes))
  })
  add_all(c(parts, lapply(linear$moves, function(move) tcrossprod(c(move)))))
}

#' The variances of weighted sums of one column of a quantity
#' @param groups List from `region_groups()`.
#' @noRd
sum_variances <- function(linear, column, groups) {
  counted <- groups$counted
  own <- lapply(linear$sources, function(source) {
    weights <- source$slopes[counted, column] * groups$shares
    rows <- take_data(source$rows, counted[source$rows$complete])
    if (any(weights != 0)) sum_variance(source$fit, rows, weights, groups$group) else 0
  })
  moved <- lapply(linear$moves, function(move) {
    c(rowsum(move[counted, column] * groups$shares, groups$group))^2
  })
  add_all(c(own, moved))
}

#' The variance of one latent function's sum in each group, whose `weights` may have either sign
#' @noRd
sum_variance <- function(fit, rows, weights, group) {
  on.exit(release_scratch())
  trend <- rowsum(trend_columns(fit$trend, rows$h) * weights, group)
  average_variance(fit, rows$x, weights, group, unname(trend)) * variance_factor(fit)
}

#' Confidence limits for a quantity that rises or falls with each latent function
#'
#' The latent values move in the direction that is likeliest for a given change in the quantity, so
#' the limits stay within its range.
#' @param linear List from `linearise()`, for a smooth quantity that rises with this one.
#' @return A function of a number of standard errors, which gives the latent values that far away.
#' @noRd
latent_path <- function(asked, linear) {
  totals <- lapply(linear$sources, function(source) source$variance + moved_variance(source$moves))
  pulls <- Map(function(source, total) c(source$slopes) * total, linear$sources, totals)
  reach <- add_all(Map(function(source, pull) c(source$slopes) * pull, linear$sources, pulls))
  size <- sqrt(row_variance(linear)) / reach
  flat <- !is.finite(size)
  steps <- lapply(pulls, function(pull) replace(pull * size, flat, 0))
  # Far in a tail the slopes round to zero, and the mean's own doubt then gives the limits.
  steps[[1L]][flat] <- sqrt(totals[[1L]])[flat]
  function(count) shift_latent(asked$fit, asked$latent, linear$sources, lapply(steps, `*`, count))
}
