# Class k or lower has the probability plogis(cut_k - latent). The parameters are the gaps between
# the cut-points, which keeps those in order.

#' @rdname families
#' @export
family_ordinal <- function() class_family("ordinal", "cumulative logit")

cut_points <- function(likelihood) c(0, cumsum(likelihood$values))

# The cut-points at which a constant latent value gives the classes their shares.
marginal_cuts <- function(likelihood, y, weights) {
  totals <- vapply(seq_along(likelihood$levels) - 1, function(k) sum(weights[y == k]), 0) + 0.5
  cuts <- stats::qlogis(cumsum(totals)[-length(totals)] / sum(totals))
  cuts - cuts[[1L]]
}

#' @export
working_response.family_ordinal <- function(likelihood, y, weights) {
  cuts <- marginal_cuts(likelihood, y, weights)
  ((c(-3, cuts) + c(cuts, max(cuts) + 3)) / 2)[y + 1]
}

#' @export
own_parameters.family_ordinal <- function(likelihood, y, weights, scales) {
  gaps <- diff(marginal_cuts(likelihood, y, weights))
  if (length(gaps) > 0L) {
    family_parameter(paste0("gap.", likelihood$levels[seq_along(gaps) + 1L]), NULL, gaps, 1e-6, 1e3)
  }
}

#' @export
response_moments.family_ordinal <- function(likelihood, latent) {
  averaged_moments(latent$mean, latent$variance, function(rows, link) mean_given(likelihood, link))
}

#' @export
mean_given.family_ordinal <- function(likelihood, link, weights = 1) {
  cuts <- cut_points(likelihood)
  above <- stats::plogis(outer(as.vector(link), c(-Inf, cuts), "-"))
  below <- stats::plogis(-outer(as.vector(link), c(cuts, Inf), "-"))
  matrix(
    above * below * rep(c(1, -expm1(-likelihood$values), 1), each = length(link)),
    ncol = length(cuts) + 1L
  )
}

#' @export
reported_values.family_ordinal <- function(likelihood, spec) {
  levels <- likelihood$levels
  names <- paste0("cut.", levels[-length(levels)], "|", levels[-1L])
  c(parameter_values(spec, "kernel"), stats::setNames(cut_points(likelihood), names))
}
