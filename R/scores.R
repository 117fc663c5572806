#' Score predictions
#'
#' Each score is a mean over the rows, and smaller is better for all but coverage. With
#' \eqn{z = (y - \mu) / \sigma}:
#'
#' | Score | Meaning |
#' |---|---|
#' | `rmse` | root mean squared error |
#' | `smse` | mean squared error over the variance of `y` |
#' | `nlpd` | negative log predictive density, \eqn{(z^2 + \log 2\pi\sigma^2) / 2} |
#' | `msll` | `nlpd` less that of a normal with the mean and variance of `baseline` |
#' | `crps` | \eqn{\sigma (z (2 \Phi(z) - 1) + 2 \phi(z) - 1 / \sqrt{\pi})} |
#' | `coverage` | the share of rows inside their central intervals |
#'
#' Given a fit, it scores that fit's own predictive distribution, which follows any
#' [family][families] or `dispersion`. A family has `nlpd`. With numbers it also has `rmse`, `smse`
#' and `coverage`, which for counts tends to exceed `level`. With classes it has `error`, the share
#' of rows outside their likeliest class, and `brier`, half the squared error of all probabilities.
#'
#' @param y Numeric: the observed values. Rows with any missing value are left out. Or a fit from
#'   [sparse_gp()], as in `gp_scores(fit, newdata)`.
#' @param mean,sd Numeric: each row's predictive mean, and its standard deviation with noise.
#' @param level Number: the intervals' probability.
#' @param baseline Numeric: the training responses.
#' @param newdata With a fit, a data frame of rows with their responses. `NULL` scores the training
#'   rows' leave-one-out predictions.
#' @param weights With `newdata`, numeric: its rows' weights. `NULL` is 1.
#' @return A named numeric vector. `smse` and `msll` are `NA` if their reference does not vary.
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars[c(TRUE, FALSE), ])
#' test <- cars[c(FALSE, TRUE), ]
#' found <- predict(fit, test, se.fit = TRUE)
#' gp_scores(test$dist, found$fit, sqrt(found$se.fit^2 + sigma(fit)^2))
#' gp_scores(fit, test)
#' @export
gp_scores <- function(y, mean, sd, level = 0.95, baseline = y, newdata = NULL, weights = NULL) {
  if (inherits(y, "sparse_gp")) {
    return(score_fit(y, if (missing(mean)) newdata else mean, weights, check_probability(level)))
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

#' Each row's part in each score
#'
#' The RMSE is linearised, so that every score is its column's mean and has that mean's error.
#' @noRd
row_scores <- function(y, centre, sd, level, baseline, df = Inf) {
  variance <- function(values) {
    spread <- mean((values - mean(values))^2)
    if (isTRUE(spread > 0)) spread else NA_real_
  }
  squared <- (y - centre)^2
  rmse <- sqrt(mean(squared))
  z <- (y - centre) / sd
  nlpd <- -stats::dnorm(y, centre, sd, log = TRUE)
  cbind(
    rmse = if (rmse > 0) (rmse + squared / rmse) / 2 else 0, smse = squared / variance(y),
    nlpd = nlpd,
    msll = nlpd + stats::dnorm(y, mean(baseline), sqrt(variance(baseline)), log = TRUE),
    crps = sd * (z * (2 * stats::pnorm(z) - 1) + 2 * stats::dnorm(z) - 1 / sqrt(pi)),
    coverage = abs(z) <= stats::qt((1 + level) / 2, df)
  )
}

score_names <- c("rmse", "smse", "nlpd", "msll", "crps", "coverage")
class_score_names <- c("brier", "error")

#' A fit's scores on new rows, or without them on its own rows left out in turn
#' @return A named numeric vector, which for every family has `nlpd`.
#' @noRd
score_fit <- function(fit, newdata, weights = NULL, level = 0.95) {
  colMeans(fit_row_scores(fit, newdata, weights, level))
}

#' Each complete row's part in each of those scores, as from `row_scores()`
#' @return A matrix whose rows are named by their numbers, with their latent `mean` as an attribute.
#' @noRd
fit_row_scores <- function(fit, newdata, weights = NULL, level = 0.95) {
  fit <- check_fit(fit)
  family <- fit$model$family
  if (is.null(newdata)) {
    rows <- training_data(fit)
    latent <- leave_out_latent(fit)
  } else {
    rows <- encode_new(fit$blueprint, newdata, response = TRUE)
    weights <- (check_weights(weights, rows$n) %||% rep(1, rows$n)) /
      relative_variance(fit, newdata)
    rows <- observe_rows(family, quietly(usable_rows(rows, weights)), fit$blueprint)
    latent <- over_latent_fits(fit, function(one) predict_encoded(one, rows, "variance"))
  }
  weights <- rep_len(rows$weights %||% 1, length(rows$y))
  known <- stats::complete.cases(latent$mean) & weights > 0
  if (!any(known)) abort("data", "There are no complete rows to score.")
  latent <- latent_rows(latent, known)
  scores <- if (is.null(family)) {
    sd <- sqrt(latent$variance + fit_noise(fit, weights[known]))
    baseline <- training_data(fit, sample = TRUE)$y
    row_scores(rows$y[known], latent$mean, sd, level, baseline, interval_df(fit))
  } else {
    family_scores(family, rows$y[known], weights[known], latent, level)
  }
  structure(`rownames<-`(scores, rows$rows[known]), mean = latent$mean)
}

# A weight that repeats its row does so in the scores too.
family_scores <- function(family, y, weights, latent, level) {
  repeats <- if (family$counts_rows) weights / mean(weights) else 1
  weights <- response_weights(family, weights, length(y))
  expected <- expected_response(family, latent)$mean
  nlpd <- -predictive_log_density(family, y, weights, latent)
  if (is_classifier(family)) {
    shares <- class_shares(family, expected)
    seen <- if (has_classes(family)) col(shares) == y + 1 else cbind(1 - y, y)
    return(repeats * class_scores(seen, shares, nlpd))
  }
  below <- function(y) predictive_cdf(family, y, weights, latent)
  inside <- below(y) >= (1 - level) / 2 & below(y - family$discrete) < (1 + level) / 2
  errors <- row_scores(y, y + (expected - y) * sqrt(repeats), 1, level, y)
  cbind(errors[, c("rmse", "smse"), drop = FALSE], repeats * cbind(nlpd = nlpd, coverage = inside))
}

#' @param seen,shares Matrices with a column for each class: what was observed, and predicted.
#' @noRd
class_scores <- function(seen, shares, nlpd) {
  cbind(
    nlpd = nlpd, brier = (1 + rowSums(shares^2)) / 2 - rowSums(seen * shares),
    error = 1 - seen[cbind(seq_along(nlpd), max.col(shares, "first"))]
  )
}
