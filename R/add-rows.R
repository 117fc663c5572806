#' Add observations to a fit
#'
#' The hyperparameters, inducing points and block boundaries stay as they are, and the trend is
#' estimated again. To update the hyperparameters too, fit all the rows with `start = fit`.
#'
#' | Approximation | With \eqn{k} new rows |
#' |---|---|
#' | SoR, DTC, VFE, FITC | Updated in \eqn{O(km^2 + m^3)} time, to equal a fit to all rows |
#' | GPLasso, `refit = TRUE` | The same, keeping its active rows; the lasso path is dropped |
#' | Local GPs, PITC, PIC | New rows join their nearest blocks, and all rows are refitted |
#' | Vecchia | New rows come last in the ordering, and all rows are refitted |
#' | Exact, subset, ICF, GPLasso with `refit = FALSE` | Refitted, with the new rows |
#'
#' With a [family][families], all rows are refitted, so a fit to [several files][gp_shards] is
#' refused. A message says whenever all rows are refitted.
#'
#' @param fit A fit from [sparse_gp()].
#' @param newdata Data frame with the predictors and the response, which for a fit from `x` and `y`
#'   is named `y`. Incomplete rows are left out.
#' @param weights Numeric: the new rows' weights, which may be computed from the columns of
#'   `newdata`. `NULL` gives each row weight 1.
#' @param allow_new_levels Logical: whether a factor may have levels that the fit does not.
#' @return The updated fit.
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes[1:800, ], approx_vfe(30))
#' nobs(add_rows(fit, quakes[801:1000, ]))
#' @export
add_rows <- function(fit, newdata, weights = NULL, allow_new_levels = FALSE) {
  newdata <- as_sf_table(newdata)
  weights <- eval(substitute(weights), if (is.list(newdata)) newdata, parent.frame())
  add_table(fit, newdata, weights, check_flag(allow_new_levels))
}

add_table <- function(fit, newdata, weights, allow_new_levels) UseMethod("add_table")

#' @export
add_table.default <- function(fit, newdata, weights, allow_new_levels) {
  fit <- if (allow_new_levels) with_new_levels(fit, newdata) else check_fit(fit)
  new <- observed_table(fit, newdata, weights)
  if (length(new$y) == 0L) fit else extend_likelihood(likelihood_of(fit), fit, new)
}

#' A table's complete rows of positive weight, with responses encoded for the likelihood
#' @noRd
observed_table <- function(fit, newdata, weights) {
  likelihood <- likelihood_of(fit)
  new <- encode_new(fit$blueprint, newdata, response = TRUE)
  weights <- noise_weights(likelihood, fit, newdata, check_weights(weights, new$n))
  zero <- encode_zero_rows(fit, newdata)
  usable <- new$complete & (zero$complete %||% TRUE) & !is.na(weights %||% 1) & (weights %||% 1) > 0
  used <- function(rows) {
    kept <- usable[rows$complete]
    c(take_data(rows, kept), list(variables = lapply(rows$variables, take_rows, kept)))
  }
  new <- c(used(new), list(weights = weights[usable], usable = usable, rows = which(usable)))
  if (!is.null(zero)) new$zero <- used(zero)
  if (varies(likelihood)) new$relative <- relative_noise_at(fit, newdata)[usable]
  observe_rows(likelihood, new, fit$blueprint)
}

#' Solve a fit for its rows and some `new` ones, from `observed_table()`
#' @noRd
extend_likelihood <- function(likelihood, fit, new) UseMethod("extend_likelihood")

#' @export
extend_likelihood.likelihood_normal <- function(likelihood, fit, new) {
  extend_approx(fit$approx, append_rows(fit, new), new)
}

#' @export
extend_likelihood.gp_family <- function(likelihood, fit, new) {
  training_data(fit) # refuses if the rows are in shards
  own <- model_of(fit, likelihood_rows(likelihood, new, fit$trend))
  observed <- own$rows$observed
  prior <- latent_at(fit, new, "variance")
  added <- lone_pseudo(own, as.matrix(prior$mean - observed[, 3L]), as.matrix(prior$variance))
  latent <- replace(fit$latent, names(added), Map(rbind, fit$latent[names(added)], added))
  solve_all_rows(append_rows(fit, new), new, function(model) {
    if (latent$settled) {
      gain <- sum(predictive_log_density(likelihood, new$y, observed[, 2L], prior))
      model$rows$settled <- list(latent = latent, value = -fit$log_lik - gain)
    }
    resume_model(model, latent)
  })
}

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
