# Class k or lower has the probability plogis(cut_k - latent). The parameters are the gaps between
# the cut-points, which keeps those in order.

#' @rdname families
#' @export
family_ordinal <- function() class_family("ordinal", "cumulative logit")

class_family <- function(name, link) {
  new_family(name, name, link, "a class", discrete = TRUE, parents = "family_classes")
}

cut_points <- function(family) c(0, cumsum(family$values))

# The cut-points at which a constant latent value gives the classes their shares.
marginal_cuts <- function(family, y, weights) {
  totals <- vapply(seq_along(family$levels) - 1, function(k) sum(weights[y == k]), 0) + 0.5
  cuts <- stats::qlogis(cumsum(totals)[-length(totals)] / sum(totals))
  cuts - cuts[[1L]]
}

#' @export
working_response.family_ordinal <- function(family, y, weights) {
  cuts <- marginal_cuts(family, y, weights)
  ((c(-3, cuts) + c(cuts, max(cuts) + 3)) / 2)[y + 1]
}

#' @export
own_parameters.family_ordinal <- function(family, y, weights, scales) {
  gaps <- diff(marginal_cuts(family, y, weights))
  if (length(gaps) > 0L) {
    family_parameter(paste0("gap.", family$levels[seq_along(gaps) + 1L]), NULL, gaps, 1e-6, 1e3)
  }
}

#' @export
reported_values.family_ordinal <- function(family, values) {
  levels <- family$levels
  stats::setNames(cut_points(family), paste0("cut.", levels[-length(levels)], "|", levels[-1L]))
}

# A class's probability is the product of being above its lower cut-point, of being below its upper
# one, and of 1 - exp(-gap).
#' @export
expected_density.family_ordinal <- function(family, y, weights, mean, variance) {
  cuts <- cut_points(family)
  gaps <- family$values
  lower <- expected_logistic(family, mean - c(0, cuts)[y + 1], variance)
  upper <- expected_logistic(family, mean - c(cuts, 0)[y + 1], variance)
  has_lower <- weights * (y > 0)
  has_upper <- weights * (y < length(cuts))
  slope <- has_lower * lower$q - has_upper * upper$p
  list(
    value = has_lower * lower$log_p + has_upper * upper$log_q +
      weights * c(0, log(-expm1(-gaps)), 0)[y + 1],
    slope = slope, precision = has_lower * lower$pq + has_upper * upper$pq,
    gradient = gaps * vapply(seq_along(gaps), function(k) {
      sum((weights * (upper$p + 1 / expm1(gaps[[k]])))[y == k]) - sum(slope[y > k])
    }, 0)
  )
}

#' @export
response_moments.family_ordinal <- function(family, mean, variance) {
  averaged_moments(mean, variance, function(link) class_probabilities(family, link))
}

#' Each class's probability at known latent values, as a matrix
#' @noRd
class_probabilities <- function(family, link) UseMethod("class_probabilities")

#' @export
class_probabilities.family_ordinal <- function(family, link) {
  cuts <- cut_points(family)
  above <- stats::plogis(outer(as.vector(link), c(-Inf, cuts), "-"))
  below <- stats::plogis(-outer(as.vector(link), c(cuts, Inf), "-"))
  matrix(
    above * below * rep(c(1, -expm1(-family$values), 1), each = length(link)),
    ncol = length(cuts) + 1L
  )
}

#' @export
response_given.family_classes <- function(family, link, weights) {
  cumulative <- cumulative_shares(class_probabilities(family, link))
  list(quantile = function(level) rowSums(cumulative[, -ncol(cumulative), drop = FALSE] < level))
}

cumulative_shares <- function(shares) shares %*% upper.tri(diag(ncol(shares)), diag = TRUE)
