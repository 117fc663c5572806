# Adding rows to a fit whose zeros have a latent function of their own.

#' The rows of `newdata` that the zero part needs, encoded, or `NULL` if there is no such part
#' @noRd
encode_zero_rows <- function(fit, newdata) {
  if ("zero" %in% likelihood_of(fit)$sides) encode_new(fit$zero$fit$blueprint, newdata)
}

#' @export
extend_likelihood.likelihood_two_part <- function(likelihood, fit, new) {
  side <- zero_part(fit)
  zeros <- c(replace(new$zero, "y", list(as.double(new$y == 0))), new[c("usable", "rows")])
  if (likelihood$discrete && likelihood$counts_rows) zeros$weights <- new$weights
  new$zero <- NULL
  part <- modelled_fit(fit)
  own <- likelihood_of(part)
  rows <- modelled_rows(likelihood, new$y) %||% rep(TRUE, length(new$y))
  added <- c(take_data(new, rows), list(usable = rows[rows]))
  marks <- NULL
  if (!is.null(fit$zero$marks)) {
    marks <- cbind(latent_at(side, zeros, "mean")$mean - odds_shift(own))
    added$y <- with_marks(added$y, marks)
    zeros$y <- with_marks(zeros$y, count_zero_chances(part, new))
  }
  added$variables <- lapply(new$variables, take_rows, rows)
  if (any(rows)) part <- extend_likelihood(own, part, added)
  solution <- c(solution_fields, "model")
  fit <- replace(append_rows(fit, new), solution, unclass(part)[solution])
  side <- quietly(extend_likelihood(likelihood_of(side), side, zeros))
  with_zero_part(fit, likelihood, side, rbind(fit$zero$marks, marks))
}
