test_that("scores match their definitions", {
  y <- c(1, 4, -2)
  centre <- c(0.5, 1, -2)
  sd <- c(1, 1.2, 0.3)
  crps <- Map(function(y, centre, sd) {
    integrate(function(t) pnorm(t, centre, sd)^2, -Inf, y)$value +
      integrate(function(t) pnorm(t, centre, sd, FALSE)^2, y, Inf)$value
  }, y, centre, sd)
  nlpd <- mean(log(2 * pi * sd^2) + ((y - centre) / sd)^2) / 2
  expected <- c(
    rmse = sqrt(9.25 / 3), smse = 9.25 / 18, nlpd = nlpd, msll = nlpd - (log(8 * pi) + 7 / 4) / 2,
    crps = mean(unlist(crps)), coverage = 2 / 3
  )
  expect_equal(
    gp_scores(c(y, NA), c(centre, 0), c(sd, 1), baseline = c(-2, 2)), expected,
    tolerance = 1e-6
  )
})

test_that("bad input is refused", {
  expect_error(gp_scores(1:3, 1:2, 1), class = "leangp_error_argument")
  expect_error(gp_scores(1:3, 1:3, 0), class = "leangp_error_argument")
  expect_error(gp_scores(NA_real_, 1, 1), class = "leangp_error_data")
})

test_that("the leave-one-out concordance leaves out both rows of each pair", {
  skip_if_not_installed("survival")
  lung <- survival::lung
  for (term in c("sex", "age")) {
    formula <- reformulate(term, quote(survival::Surv(time, status)))
    fit <- sparse_gp(update(formula, . ~ 1), lung, trend = formula[-2], family = family_weibull())
    usual <- survival::concordance(survival::survreg(formula, lung))$concordance
    expect_equal(gp_scores(fit)[["concordance"]], usual, tolerance = 0.01)
  }
})
