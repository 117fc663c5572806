# Averages on the response's scale. Each row's expected response is taken to be linear in the latent
# functions behind it, whose posteriors are independent but for the fit's moves.

#' @param region List from `read_region()`.
#' @return A list with a table of averages for each class, or just one.
#' @noRd
average_responses <- function(fit, region) {
  latent <- response_latent(fit, region$table, "variance", region$precision)
  moves <- response_moves(fit, region$table, latent)
  groups <- region_groups(fit, region, is_known(latent))
  latent <- latent_rows(latent, groups$counted)
  group <- groups$group
  shares <- groups$weights / rowsum(groups$weights, group)[group]
  expected <- lapply(expected_response(likelihood_of(fit), latent), as.matrix)
  sources <- error_sources(fit, latent, groups, region$table)
  # Linearising understates each row's sd, so scale the slopes to match it, by at most twofold.
  linear <- sqrt(add_all(lapply(sources, function(source) source$slopes^2 * source$variance)))
  stretch <- pmin(expected$sd / pmax(linear, 1e-300), 2)
  lapply(seq_len(ncol(expected$mean)), function(k) {
    variance <- add_all(lapply(sources, function(source) {
      sum_variance(source$fit, source$rows, shares * stretch[, k] * source$slopes[, k], group)
    }))
    for (move in moves) {
      variance <- variance + c(rowsum(as.matrix(move)[groups$counted, k] * shares, group))^2
    }
    labelled_averages(groups, as.vector(rowsum(expected$mean[, k] * shares, group)), variance)
  })
}

#' For each latent function: its `fit`, its encoded `rows`, their `variance`, and the `slopes` of
#' the expected response with respect to that function
#' @noRd
error_sources <- function(fit, latent, groups, table) {
  slopes <- function(moved) {
    at <- function(step) as.matrix(expected_response(likelihood_of(fit), moved(step))$mean)
    (at(1e-4) - at(-1e-4)) / 2e-4
  }
  fits <- latent_fits(before_moves(fit))
  sources <- lapply(seq_along(fits), function(k) {
    own <- rep(seq_along(fits) == k, each = NROW(latent$mean))
    list(
      fit = fits[[k]], rows = groups$rows, variance = latent$variance[own],
      slopes = slopes(function(step) revise(latent, mean = latent$mean + step * own))
    )
  })
  if (is.null(latent[["zero"]])) {
    return(sources)
  }
  side <- zero_part(fit)
  rows <- encode_new(side$blueprint, table)
  c(sources, list(list(
    fit = side, rows = take_data(rows, groups$counted[rows$complete]), variance = latent$zero[, 2L],
    slopes = slopes(function(step) {
      odds <- list(mean = latent$zero[, 1L] + step, variance = latent$zero[, 2L])
      revise(latent, zero = zero_values(likelihood_of(side), odds))
    })
  )))
}
