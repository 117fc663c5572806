test_that("a skewed positive response is sent to the log-normal family, which passes", {
  rows <- curve_rows(150, function(f) exp(1.5 * f + rnorm(150, sd = 0.4)))
  fit <- quietly(sparse_gp(y ~ x, rows))
  found <- check_row(fit, "positive")
  expect_match(found$advice, "family_lognormal")
  expect_within(found$value, mean(predict(fit, interval = "prediction")[, "lwr"] < 0), 0.1)
  expect_length(failures(sparse_gp(y ~ x, rows, family = "lognormal")), 0)
})

test_that("counts fitted as normal fail, and rounded measurements do not", {
  advice <- function(draw) check_row(sparse_gp(y ~ x, curve_rows(150, draw)), "counts")$advice
  expect_match(advice(function(f) rpois(150, exp(f))), "poisson")
  expect_match(advice(function(f) rbinom(150, 1, plogis(2 * f))), "binomial")
  rounded <- curve_rows(150, function(f) round(170 + 10 * with_normal_noise(f)))
  expect_length(failures(sparse_gp(y ~ x, rounded)), 0)
})

test_that("too many zeros are found in counts and in amounts", {
  zeros <- function(share, draw, ...) {
    rows <- curve_rows(200, function(f) draw(exp(2 + f)) * (runif(200) > share))
    check_row(quietly(sparse_gp(y ~ x, rows, approx_vfe(8), ...)), "zeros")
  }
  counts <- function(mean) rpois(200, mean)
  expect_true(zeros(0, counts, family = poisson)$ok)
  expect_false(zeros(0.3, counts, family = poisson)$ok)
  expect_match(zeros(0.3, function(mean) rgamma(200, mean))$advice, "family_tweedie")
})

test_that("the fit itself gives a hint when most limits for a positive response are negative", {
  rows <- curve_rows(200, function(f) exp(2 * f + rnorm(200, sd = 0.8)))
  expect_message(sparse_gp(y ~ x, rows, "exact"), "lognormal", class = "leangp_message_family")
  expect_silent(sparse_gp(dist ~ speed, cars))
})

test_that("large whole numbers are not called counts, nor the logarithm of one a zero", {
  checks <- gp_check(sparse_gp(depth ~ long + lat, quakes[1:300, ]))
  expect_false("counts" %in% checks$check)
  rows <- withr::with_seed(1, data.frame(x = runif(200), n = 1 + rpois(200, 1)))
  checks <- gp_check(quietly(sparse_gp(log(n) ~ x, rows)))
  expect_false("zeros" %in% checks$check)
  expect_true(all(gp_check(sparse_gp(mag ~ stations + depth, quakes))$ok))
})
