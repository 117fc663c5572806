# Each class has a latent value, and these are independent in the prior and in the approximation.

#' @rdname families
#' @export
family_multinomial <- function() class_family("multinomial", "softmax")

# This sets only the kernel's scale: every class starts at zero.
#' @export
working_response.family_multinomial <- function(family, y, weights) {
  ifelse(y == which.max(tabulate(y + 1)) - 1, 2, -2)
}

# Adding a number to all of a row's latent values changes nothing, so at the optimum they add to
# zero. The steps would find that only slowly, and so are told it through `centre`.
#' @export
expected_density.family_multinomial <- function(family, y, weights, mean, variance) {
  found <- call_core(core_expected_log_sum(t(mean), t(variance), family$threads %||% 1L))
  own <- cbind(seq_along(y), y + 1)
  slope <- -t(found$slope)
  slope[own] <- slope[own] + 1
  list(
    value = weights * (mean[own] - found$value), slope = weights * slope,
    precision = weights * t(found$curvature), centre = rowMeans(mean)
  )
}

#' @export
class_probabilities.family_multinomial <- function(family, link) {
  shares <- exp(link - link[cbind(seq_len(nrow(link)), max.col(link, "first"))])
  shares / rowSums(shares)
}

#' @export
response_moments.family_multinomial <- function(family, mean, variance) {
  nodes <- normal_cloud(ncol(mean), 256L)
  sd <- sqrt(variance)
  first <- second <- 0
  for (k in seq_len(nrow(nodes))) {
    shares <- class_probabilities(family, mean + sd * rep(nodes[k, ], each = nrow(mean)))
    first <- first + shares / nrow(nodes)
    second <- second + shares^2 / nrow(nodes)
  }
  list(mean = first, sd = sqrt(pmax(second - first^2, 0)))
}

#' Fixed points, in opposite pairs, whose mean and covariance are a standard normal's
#' @noRd
normal_cloud <- function(dimension, pairs) {
  half <- with_seed(1L, replicate(dimension, stats::qnorm(sample(stats::ppoints(pairs)))))
  half <- half %*% solve(chol(crossprod(half) / pairs))
  rbind(half, -half)
}

# A fit to one latent value, from `latent_fits()`, is not.
is_multinomial <- function(fit) isTRUE(fit$model$family$latents > 1L) && is.null(fit$latent$column)

#' Each later class's trend less the first's, named `class:term`
#' @noRd
class_coefficients <- function(fit) {
  found <- lapply(latent_fits(fit), coef)
  terms <- names(found[[1L]])
  stats::setNames(
    unlist(found[-1L]) - found[[1L]],
    sprintf("%s:%s", rep(fit$model$family$levels[-1L], each = length(terms)), terms)
  )
}

class_covariance <- function(fit) {
  found <- lapply(latent_fits(fit), vcov)
  later <- seq_along(found)[-1L]
  blocks <- lapply(later, function(k) {
    do.call(cbind, lapply(later, function(l) found[[1L]] + (k == l) * found[[k]]))
  })
  structure(do.call(rbind, blocks), dimnames = rep(list(names(class_coefficients(fit))), 2L))
}
