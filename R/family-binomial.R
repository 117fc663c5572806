# The response is the share of successes, and its weight the number of trials.

binomial_family <- function(link) {
  new_likelihood(
    "binomial", "binomial", link,
    "0 or 1, or a proportion whose `weights` are its trials (without trials, use `family_beta()`)",
    discrete = TRUE, counts_rows = FALSE
  )
}

#' @export
valid_response.family_binomial <- function(likelihood, y, weights) {
  y == 0 | y == 1 | (y > 0 & y < 1 & (weights > 1 | likelihood$quasi))
}

#' @export
working_response.family_binomial <- function(likelihood, y, weights) {
  link_functions(likelihood)$linkfun((weights * y + 0.25) / (weights + 0.5))
}

#' @export
response_given.family_binomial <- function(likelihood, link, weights) {
  p <- inverse_link(likelihood, link)
  trials <- pmax(round(weights), 1)
  list(
    variance = p * (1 - p) / weights,
    cdf = function(y) stats::pbinom(floor(y * trials + 1e-6), trials, p),
    quantile = function(level) stats::qbinom(level, trials, p) / trials
  )
}

#' @export
bind_likelihood.family_binomial <- function(likelihood, frame) {
  name <- frame$blueprint$response
  if (is_labelled(response_type(frame$blueprint))) likelihood <- with_classes(likelihood, frame)
  levels <- likelihood$levels
  if (length(levels) > 2L) {
    abort(
      "data", "`", name, "` has ", length(levels), " classes, ", enumerate(levels, "\""),
      ", and `binomial()` takes two. Use `family_multinomial()` or `family_ordinal()`."
    )
  }
  data <- observe_rows(likelihood, frame, frame$blueprint)
  seen <- data$y[(data$weights %||% 1) > 0]
  if (all(seen == 0) || all(seen == 1)) refuse_single_class(name, c(seen, 0)[[1L]])
  likelihood
}
