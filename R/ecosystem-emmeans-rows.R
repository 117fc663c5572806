# The basis for emmeans whose coefficients are estimates at the grid's rows.

#' A quantity's `estimate` and `covariance` at the grid's rows, and the `gaps` that are not
#' estimable
#' @noRd
grid_estimates <- function(fit, table, question) {
  parts <- grid_parts(fit, question)
  sides <- setdiff(names(parts), "main")
  asked <- suppressWarnings(classes = "leangp_warning_estimable", {
    read_rows(fit, table, "variance", weights = 1, noise = question == "disp", sides = sides)
  })
  if (!any(is_known(asked$latent))) abort("data", "Every row of the grid has a missing value.")
  asked$parts <- asked$parts[names(parts)]
  linear <- linearise(asked, grid_quantity(fit, question))
  gaps <- lapply(asked$parts, function(part) {
    fill_rows(alias_gaps(part$fit, part$rows), part$rows$complete)
  })
  list(
    estimate = c(linear$value), covariance = joint_covariance(linear),
    gaps = diag(ncol(linear$value)) %x% do.call(cbind, gaps)
  )
}

grid_quantity <- function(fit, question) {
  switch(question,
    link = link_quantity,
    classes = function(likelihood, latent) latent$mean - rowMeans(latent$mean),
    cuts = function(likelihood, latent) t(outer(cut_points(likelihood), latent$mean, "-")),
    zi = function(likelihood, latent) latent$zero[, 1L],
    disp = modelled_scale(fit),
    prob0 = at_known_values(function(likelihood, latent) 1 - exceedance(likelihood, 0, latent)),
    at_known_values(mean_quantity)
  )
}

#' The basis whose coefficients are the first row's estimate, and its differences from as few other
#' rows as determine the rest
#'
#' emmeans averages over a nuisance factor by adding its coefficients to those of other rows. Its
#' joint tests need the covariance to have full rank.
#' @noRd
rows_basis <- function(fit, table, question) {
  found <- grid_estimates(fit, table, question)
  known <- which(!is.na(found$estimate))
  from_first <- function(values) values - outer(seq_along(known) > 1L, values[1L, ])
  both_ways <- function(square) from_first(t(from_first(square[known, known, drop = FALSE])))
  estimate <- c(from_first(cbind(found$estimate[known])))
  x <- spanning_columns(estimate, both_ways(found$covariance))
  chosen <- attr(x, "chosen")
  estimates <- covariance_slopes(fit, function(one) {
    own <- if (identical(one, fit)) found else grid_estimates(one, table, question)
    both_ways(own$covariance)[chosen, chosen, drop = FALSE]
  })
  gaps <- found$gaps[known, , drop = FALSE]
  gaps <- gaps[, colSums(gaps != 0) > 0, drop = FALSE]
  gaps <- gaps / rep(apply(abs(gaps), 2L, max), each = nrow(gaps))
  null <- rbind(matrix(0, ncol(x), ncol(gaps)), diag(ncol(gaps)))
  list(
    X = fill_rows(cbind(x, gaps), !is.na(found$estimate)),
    bhat = c(estimate[chosen], rep(NA, ncol(gaps))), V = estimates$covariance,
    nbasis = if (ncol(gaps) > 0L) null else matrix(NA), dfargs = estimates
  )
}

#' Each row as a combination of the first and of the differences that are `chosen`, an attribute
#' @param estimate,covariance For the first row, and each other's difference from it.
#' @noRd
spanning_columns <- function(estimate, covariance) {
  estimate <- estimate[-1L]
  covariance <- covariance[-1L, -1L, drop = FALSE]
  size <- max(diag(covariance), 0)
  # The estimates count too, since with no noise a difference may be certain and yet not zero.
  moments <- covariance + tcrossprod(estimate) * (if (size > 0) size else 1) /
    max(estimate^2, 1e4 * size, 1e-300) * 1e4
  chosen <- integer()
  x <- matrix(0, length(estimate), 0L)
  if (any(moments != 0)) {
    root <- suppressWarnings(chol(moments, pivot = TRUE, tol = 1e-13 * max(diag(moments))))
    own <- seq_len(attr(root, "rank"))
    chosen <- attr(root, "pivot")[own]
    x <- t(backsolve(root, root[own, , drop = FALSE], length(own)))
    x <- x[order(attr(root, "pivot")), , drop = FALSE]
    x[abs(x - round(x)) < 1e-8] <- round(x)[abs(x - round(x)) < 1e-8]
  }
  structure(cbind(1, rbind(matrix(0, 1L, ncol(x)), x)), chosen = c(1L, chosen + 1L))
}
