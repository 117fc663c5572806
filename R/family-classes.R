# What the ordinal and multinomial families share: a probability for each class.

class_family <- function(name, link) {
  new_family(name, name, link, "a class", discrete = TRUE, parents = "family_classes")
}

#' Each class's probability at known latent values, as a matrix
#' @noRd
class_probabilities <- function(likelihood, link) UseMethod("class_probabilities")

#' @export
bind_likelihood.family_classes <- function(likelihood, frame) with_classes(likelihood, frame)

#' @export
response_given.family_classes <- function(likelihood, link, weights) {
  cumulative <- cumulative_shares(class_probabilities(likelihood, link))
  list(quantile = function(level) rowSums(cumulative[, -ncol(cumulative), drop = FALSE] < level))
}

cumulative_shares <- function(shares) shares %*% upper.tri(diag(ncol(shares)), diag = TRUE)

#' @export
predictive_log_density.family_classes <- function(likelihood, y, weights, latent) {
  shares <- response_moments(likelihood, latent$mean, latent$variance)$mean
  log(pmax(shares[cbind(seq_along(y), y + 1)], 1e-300))
}

#' @export
predictive_cdf.family_classes <- function(likelihood, y, weights, latent) {
  shares <- response_moments(likelihood, latent$mean, latent$variance)$mean
  cbind(0, cumulative_shares(shares))[cbind(seq_along(y), y + 2)]
}

# Only classes on one latent scale have an order, which gives a residual its sign.
#' @export
response_residuals.family_classes <- function(likelihood, type, y, weights, latent) {
  expected <- expected_response(likelihood, latent)$mean
  seen <- col(expected) == y + 1
  low <- likelihood$latents == 1L & y + 1 < drop(expected %*% seq_len(ncol(expected)))
  switch(type,
    response = seen - expected,
    pearson = (seen - expected) * sqrt(weights / expected),
    deviance = ifelse(low, -1, 1) * sqrt(-2 * weights * log(rowSums(seen * expected))),
    abort("unsupported", "Classes have no working residuals. Try `type = \"response\"`.")
  )
}

# A class's probability need not rise with any latent value, so its quantiles come from a fixed
# sample of latent values.
#' @export
mean_quantile.family_classes <- function(likelihood, level, latent) {
  nodes <- normal_cloud(likelihood$latents, 256L)
  place <- clamp(level * nrow(nodes) + 0.5, 1, nrow(nodes))
  sd <- sqrt(as.matrix(latent$variance))
  found <- vapply(seq_len(nrow(sd)), function(row) {
    link <- t(c(take_rows(latent$mean, row)) + sd[row, ] * t(nodes))
    shares <- class_probabilities(likelihood, drop(link))
    sorted <- matrix(shares[order(col(shares), shares)], nrow(shares))
    colMeans(sorted[c(floor(place), ceiling(place)), ])
  }, numeric(length(likelihood$levels)))
  # A far tail can carry a small probability's mean beyond its quantile.
  outermost <- if (level < 0.5) pmin else pmax
  outermost(expected_response(likelihood, latent)$mean, t(found))
}
