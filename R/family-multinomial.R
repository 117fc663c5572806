# Each class has a latent value, and these are independent in the prior and in the approximation.

#' @rdname families
#' @export
family_multinomial <- function() class_family("multinomial", "softmax")

# This sets only the kernel's scale: every class starts at zero.
#' @export
working_response.family_multinomial <- function(likelihood, y, weights) {
  ifelse(y == which.max(tabulate(y + 1)) - 1, 2, -2)
}

# Adding a number to all of a row's latent values changes nothing, so at the optimum they add to
# zero. The iterations would converge to that only slowly, so `centre` gives them the row means to
# remove.
#' @export
expected_density.family_multinomial <- function(likelihood, y, weights, mean, variance) {
  found <- call_core(core_expected_log_sum(t(mean), t(variance), likelihood$threads))
  own <- cbind(seq_along(y), y + 1)
  slope <- -t(found$slope)
  slope[own] <- slope[own] + 1
  list(
    value = weights * (mean[own] - found$value), slope = weights * slope,
    precision = weights * t(found$curvature), centre = rowMeans(mean)
  )
}

#' @export
class_probabilities.family_multinomial <- function(likelihood, link) {
  shares <- exp(link - link[cbind(seq_len(nrow(link)), max.col(link, "first"))])
  shares / rowSums(shares)
}

#' @export
response_moments.family_multinomial <- function(likelihood, mean, variance, weights = 1) {
  nodes <- normal_cloud(ncol(mean), 256L)
  sd <- sqrt(variance)
  first <- second <- 0
  for (k in seq_len(nrow(nodes))) {
    shares <- class_probabilities(likelihood, mean + sd * rep(nodes[k, ], each = nrow(mean)))
    first <- first + shares / nrow(nodes)
    second <- second + shares^2 / nrow(nodes)
  }
  list(mean = first, sd = sqrt(pmax(second - first^2, 0)))
}

#' @export
bind_likelihood.family_multinomial <- function(likelihood, frame) {
  likelihood <- NextMethod()
  if (!is.null(frame$offset)) {
    abort("unsupported", "An offset would move all classes alike. Put the variable in `trend`.")
  }
  revise(likelihood, latents = length(likelihood$levels))
}

# Each later class's trend coefficients minus the first class's, named `class:term`.
#' @export
reported_trend.family_multinomial <- function(likelihood, trends) {
  first <- trends[[1L]]
  terms <- names(first$estimate)
  names <- sprintf("%s:%s", rep(likelihood$levels[-1L], each = length(terms)), terms)
  later <- seq_along(trends)[-1L]
  covariance <- do.call(rbind, lapply(later, function(k) {
    do.call(cbind, lapply(later, function(l) {
      first$covariance + if (k == l) trends[[k]]$covariance else 0
    }))
  }))
  estimate <- unlist(lapply(trends[-1L], `[[`, "estimate")) - first$estimate
  list(estimate = stats::setNames(estimate, names), covariance = covariance)
}
