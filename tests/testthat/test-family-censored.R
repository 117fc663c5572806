skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter. It is called as users call it.
veteran <- survival::veteran
veteran$low <- replace(veteran$time, 1:10, NA)
veteran$high <- ifelse(veteran$status == 1, veteran$time * rep_len(c(1, 1.5), 137), NA)
veteran$high[1:10] <- veteran$time[1:10]
families <- list(gaussian = gaussian(), lognormal = family_lognormal(), weibull = family_weibull())
responses <- expression(
  Surv(time, status), Surv(time, status, type = "left"), Surv(low, high, type = "interval2")
)

test_that("with no kernel, fits to each kind of censoring are survreg()'s", {
  for (name in names(families)) for (response in responses) {
    fit <- quiet_gp(
      reformulate("1", response), veteran, trend = ~ karno + celltype, family = families[[name]]
    )
    linear <- survival::survreg(reformulate("karno + celltype", response), veteran, dist = name)
    expect_equal(coef(fit), coef(linear), tolerance = 2e-3)
    expect_equal(c(sigma(fit), logLik(fit)), c(linear$scale, logLik(linear)), tolerance = 1e-3)
    expect_within(sqrt(diag(vcov(fit))), sqrt(diag(vcov(linear)))[1:5], 0.05)
    # For a Weibull interval, survreg() does not measure from the greatest likelihood.
    rows <- name != "weibull" | linear$y[, "status"] != 3
    expect_within(residuals(fit)[rows], residuals(linear, "deviance")[rows], 0.002)
    expect_within(
      c(predict(fit, veteran[1:3, ], type = "quantile", p = 0.8)),
      unname(predict(linear, veteran[1:3, ], type = "quantile", p = 0.8)), 0.06
    )
  }
})

test_that("survival probabilities invert the quantiles, and the curves fall from one", {
  fit <- sparse_gp(Surv(time, status) ~ karno + celltype, veteran, family = "weibull")
  times <- c(predict(fit, veteran[5, ], type = "quantile", p = c(0.1, 0.5, 0.9)))
  chances <- predict(fit, veteran[5, ], type = "survival", times = times)
  expect_equal(c(chances), c(0.9, 0.5, 0.1), tolerance = 1e-4)
  curves <- panels_of(fit, "survival", "celltype")[[1]]$layers
  expect_length(curves, 4)
  for (curve in curves) expect_true(curve$data$y[[1]] == 1 && all(diff(curve$data$y) < 0))
})

test_that("the concordance is Harrell's, and a censored row scores its probability", {
  fit <- sparse_gp(Surv(time, status) ~ karno + age, veteran[1:80, ], family = "lognormal")
  new <- veteran[-(1:80), ]
  latent <- predict(fit, new, type = "link", se.fit = TRUE)
  sd <- sqrt(latent$se.fit^2 + sigma(fit)^2)
  found <- ifelse(
    new$status == 1, dlnorm(new$time, latent$fit, sd), plnorm(new$time, latent$fit, sd, FALSE)
  )
  scores <- gp_scores(fit, new)
  expect_equal(scores[["nlpd"]], -mean(log(found)), tolerance = 1e-4)
  expect_equal(
    scores[["concordance"]], survival::concordance(Surv(time, status) ~ latent$fit, new)$concordance
  )
})

test_that("a curve is recovered below a limit of detection", {
  rows <- curve_rows(400, with_normal_noise)
  limit <- median(rows$y)
  seen <- transform(rows, found = y > limit, y = pmax(y, limit))
  censored <- quiet_gp(Surv(y, found, type = "left") ~ x, seen)
  whole <- predict(quiet_gp(y ~ x, rows), rows)
  expect_lt(rmse(predict(censored, rows), whole), rmse(fitted(quiet_gp(y ~ x, seen)), whole) / 2)
  expect_within(sigma(censored), 0.3, 0.15)
})

test_that("responses that cannot be fitted are refused by their cause", {
  refused <- function(formula, pattern, class = "leangp_error_data", ...) {
    expect_error(sparse_gp(formula, veteran, ...), pattern, class = class)
  }
  refused(Surv(time, 0 * status) ~ karno, "censored in every row")
  refused(Surv(time, replace(time, 4, 2), type = "interval2") ~ karno, "126 to 2 in row 4")
  refused(Surv(replace(time, 3, -1), status) ~ karno, "-1 in row 3", family = "weibull")
  refused(Surv(time / 2, time, status) ~ karno, "late entry", "leangp_error_unsupported")
  refused(Surv(time, status) ~ karno, "Poisson", "leangp_error_unsupported", family = poisson())
})
