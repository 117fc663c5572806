#' Score predictions
#'
#' Each score is a mean over the rows, and smaller is better for all but `coverage` and
#' `concordance`. In the table, \eqn{\mu} and \eqn{\sigma} are the predictive mean and standard
#' deviation, and \eqn{z = (y - \mu) / \sigma}.
#'
#' | Score | Meaning |
#' |---|---|
#' | `rmse` | root mean squared error |
#' | `smse` | mean squared error divided by the variance of `y` |
#' | `nlpd` | negative log predictive density, \eqn{(z^2 + \log 2\pi\sigma^2) / 2} |
#' | `msll` | `nlpd` minus that of a normal with the mean and variance of `baseline` |
#' | `crps` | \eqn{\sigma (z (2 \Phi(z) - 1) + 2 \phi(z) - 1 / \sqrt{\pi})} |
#' | `coverage` | the share of rows inside their central intervals |
#'
#' `crps` is the continuous ranked probability score. Given a fit, `gp_scores()` scores that fit's
#' own predictive distribution, from which its intervals come. That follows any [family][families]
#' or `dispersion`, and under normal errors is Student's if the intervals are. Every family
#' has `nlpd`. A numeric response also has `rmse`, `smse` and `coverage`, which for counts tends to
#' exceed `level`. A categorical response has `error`, the misclassification rate, and `brier`, half
#' the squared error summed over the classes' probabilities. A [censored][leangp-censoring] response
#' has `nlpd`, `coverage` and `concordance`.
#'
#' With no `newdata`, each training row is predicted from the others. Leaving out one row would
#' flatter inducing points that were chosen for the responses: by GPLasso or a greedy rule, or by
#' optimising them under FITC, power EP or another objective that is no bound. Under normal errors
#' such a fit is scored on ten folds, or on enough of them to hold 1,000 rows. Its points are chosen
#' again for each.
#'
#' @param y Numeric: the observed values. Rows with any missing value are left out. Or a fit from
#'   [sparse_gp()], as in `gp_scores(fit, newdata)`.
#' @param mean,sd Numeric: each row's predictive mean, and its standard deviation including the
#'   noise.
#' @param level Number: the intervals' probability.
#' @param baseline Numeric: the training responses.
#' @param newdata With a fit, a data frame of rows with their responses. `NULL` scores the training
#'   rows' leave-one-out predictions.
#' @param weights With `newdata`, numeric: its rows' weights. By default they are computed as the
#'   fit's own were, if `newdata` has the columns for that. `NULL` is 1.
#' @param allow_new_levels,re.form,allow.new.levels With `newdata`, as in [predict.sparse_gp()].
#' @return A named numeric vector. `smse` and `msll` are `NA` if `y` and `baseline`, respectively,
#'   do not vary.
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars[c(TRUE, FALSE), ])
#' test <- cars[c(FALSE, TRUE), ]
#' found <- predict(fit, test, se.fit = TRUE)
#' noise_sd <- predict(fit, test, type = "dispersion")
#' gp_scores(test$dist, found$fit, sqrt(found$se.fit^2 + noise_sd^2))
#' gp_scores(fit, test)
#' @export
gp_scores <- function(y, mean, sd, level = 0.95, baseline = y, newdata = NULL, weights = NULL,
                      allow_new_levels = FALSE, re.form = NULL,
                      allow.new.levels = allow_new_levels) {
  if (inherits(y, "sparse_gp")) {
    if (!missing(mean)) newdata <- mean
    if (is.null(newdata)) check_only(re.form, NULL, "re.form")
    fit <- asked_fit(y, re.form, allow.new.levels)
    if (missing(weights)) weights <- replayed_weights(fit$blueprint, newdata)
    return(colMeans(row_scores_of(fit, newdata, weights, check_probability(level))))
  }
  given <- list(y = y, mean = mean, sd = sd)
  for (name in names(given)) {
    value <- given[[name]]
    if (!is.numeric(value) || !length(value) %in% c(1L, length(y)) || any(is.infinite(value))) {
      reject(name, "finite numbers, one for each of `y`", value)
    }
  }
  if (any(sd <= 0, na.rm = TRUE)) reject("sd", "positive", sd)
  if (!is.numeric(baseline)) reject("baseline", "numeric", baseline)
  rows <- stats::na.omit(as.data.frame(lapply(given, rep_len, length(y))))
  if (nrow(rows) == 0L) abort("data", "There are no complete rows to score.")
  colMeans(
    row_scores(rows$y, rows$mean, rows$sd, check_probability(level), stats::na.omit(baseline))
  )
}

#' Each complete row's contribution to a fit's scores, on new rows or by leave-one-out
#' @return A matrix as from `score_rows()`, whose rows are named by their numbers.
#' @noRd
row_scores_of <- function(fit, newdata, weights, level) {
  fit <- check_fit(fit)
  rows <- scored_rows(fit, newdata, weights)
  `rownames<-`(score_fitted_rows(fit, rows, level), rows$rows)
}

#' @return A list for the complete rows: their numbers as `rows`, `y`, `copies`, `latent`, and any
#'   `leads` for `score_rows()`.
#' @noRd
scored_rows <- function(fit, newdata, weights) {
  rows <- if (is.null(newdata)) training_data(fit) else observed_table(fit, newdata, weights)
  latent <- if (is.null(newdata)) {
    held_out_latent(fit)
  } else {
    at <- function(side, name) latent_at(side, rows$sides[[name]], "variance")
    with_row_values(fit, latent_at(fit, rows, "variance"), rows, at, fresh = TRUE)
  }
  copies <- row_roles(fit, rows)$copies
  known <- is_known(latent) & copies > 0
  if (!any(known)) abort("data", "There are no complete rows to score.")
  list(
    rows = rows$rows[known], y = rows$y[known], copies = copies[known],
    latent = latent_rows(latent, known),
    leads = if (is.null(newdata)) function(own) left_out_leads(fit, which(known)[own], latent$mean)
  )
}

#' Each of some training rows' latent mean less each other's, when both are left out
#'
#' Leaving out one row at a time would break every tie in the wrong direction.
#' @param left_out Numeric: each training row's mean when it alone is left out.
#' @noRd
left_out_leads <- function(fit, rows, left_out) {
  whole <- predict_encoded(uncalibrated(fit), take_data(training_data(fit), rows), "covariance")
  pulls <- (whole$mean - left_out[rows]) / pmax(whole$variance, 1e-300)
  without_both <- left_out[rows] - whole$covariance * rep(pulls, each = length(rows))
  leads <- without_both - t(without_both)
  leads * (abs(leads) > 1e-6 * sqrt(max(whole$variance)))
}

score_fitted_rows <- function(fit, rows, level) {
  baseline <- training_data(fit, sample = TRUE)$y
  score_rows(likelihood_of(fit), rows$y, rows$copies, rows$latent, level, baseline, rows$leads)
}

#' `score_rows()` for normal distributions, whose `sd` may be unknown
#' @noRd
row_scores <- function(y, centre, sd, level, baseline, copies = 1) {
  latent <- list(mean = centre, variance = 0 * centre)
  if (!anyNA(sd)) latent$weights <- rep_len(sd^-2, length(y))
  scores <- score_rows(revise(normal_likelihood(), values = 1), y, copies, latent, level, baseline)
  if (anyNA(sd)) scores[, !colnames(scores) %in% c("rmse", "smse")] <- NA
  scores
}
