# The log likelihood of a fit whose engine saw other responses than the user's, or fewer.

#' @export
whole_log_lik.likelihood_transformed <- function(likelihood, fit) {
  if (!holds_rows(fit)) {
    return(fit$log_lik + sum(vapply(fit$shards$marks, `[[`, 0, "jacobian"), fit$shards$jacobian))
  }
  fit$log_lik + log_jacobian(likelihood, training_data(fit)$y[fitted_rows(fit)])
}

#' @export
whole_log_lik.likelihood_two_part <- function(likelihood, fit) {
  part <- modelled_fit(fit)
  whole_log_lik(likelihood_of(part), part) + fit$zero$log_lik
}
