# The ordinal and multinomial families, which give a probability for each class.

class_family <- function(name, link) {
  new_likelihood(name, name, link, "a class", discrete = TRUE, parents = "family_classes")
}

#' @export
bind_likelihood.family_classes <- function(likelihood, frame) with_classes(likelihood, frame)

#' @export
response_given.family_classes <- function(likelihood, link, weights) {
  cumulative <- cumulative_shares(mean_given(likelihood, link))
  list(quantile = function(level) rowSums(cumulative[, -ncol(cumulative), drop = FALSE] < level))
}
