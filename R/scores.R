#' Score normal predictions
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
#' @param y Numeric: the observed values. Rows with any missing value are left out.
#' @param mean,sd Numeric: each row's predictive mean, and its standard deviation with noise.
#' @param level Number: the intervals' probability.
#' @param baseline Numeric: the training responses.
#' @return A named numeric vector. `smse` and `msll` are `NA` if their reference does not vary.
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars[c(TRUE, FALSE), ])
#' test <- cars[c(FALSE, TRUE), ]
#' found <- predict(fit, test, se.fit = TRUE)
#' gp_scores(test$dist, found$fit, sqrt(found$se.fit^2 + sigma(fit)^2))
#' @export
gp_scores <- function(y, mean, sd, level = 0.95, baseline = y) {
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
row_scores <- function(y, centre, sd, level, baseline) {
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
    coverage = abs(z) <= stats::qnorm((1 + level) / 2)
  )
}

score_names <- c("rmse", "smse", "nlpd", "msll", "crps", "coverage")
