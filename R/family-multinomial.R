# Each class has a latent value, and these are independent in the prior and in the approximation.

#' @rdname families
#' @export
family_multinomial <- function() class_family("multinomial", "softmax")

# This sets only the kernel's scale: every class starts at zero.
#' @export
working_response.family_multinomial <- function(likelihood, y, weights) {
  ifelse(y == which.max(tabulate(y + 1)) - 1, 2, -2)
}

#' @export
mean_given.family_multinomial <- function(likelihood, link, weights = 1) {
  shares <- exp(link - link[cbind(seq_len(nrow(link)), max.col(link, "first"))])
  shares / rowSums(shares)
}

#' @export
response_moments.family_multinomial <- function(likelihood, latent) {
  nodes <- normal_cloud(ncol(latent$mean), 256L)
  threads <- thread_count(likelihood$threads)
  found <- call_core(core_average_shares(latent$mean, sqrt(latent$variance), nodes, threads))
  mean <- `dimnames<-`(found$first, dimnames(latent$mean))
  list(mean = mean, sd = sqrt(pmax(found$second - mean^2, 0)))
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
reported_trend.family_multinomial <- function(likelihood, terms) {
  later <- likelihood$levels[-1L]
  map <- cbind(-1, diag(length(later))) %x% diag(length(terms))
  `rownames<-`(map, sprintf("%s:%s", rep(later, each = length(terms)), terms))
}
