test_that("overdispersion warns, whether or not the kernel takes it in", {
  rows <- curve_rows(100, function(f) rnbinom(100, 2, mu = exp(3 + f)))
  for (approx in list(approx_auto(), approx_vfe(8))) {
    expect_warning(
      fit <- sparse_gp(y ~ x, rows, approx, family = poisson), "family_negbin",
      class = "leangp_warning_overdispersion"
    )
    expect_gt(check_row(fit, "overdispersion")$value, 3)
  }
  expect_length(failures(sparse_gp(y ~ x, rows, family = family_negbin())), 0)
})

test_that("the figure is near glm()'s dispersion where the kernel takes nothing in", {
  fit <- quietly(sparse_gp(breaks ~ 1, warpbreaks, trend = ~ wool * tension, family = poisson))
  truth <- summary(glm(breaks ~ wool * tension, quasipoisson, warpbreaks))$dispersion
  expect_within(check_row(fit, "overdispersion")$value, truth, 0.1)
})

test_that("large counts on a rough curve are not overdispersed", {
  rows <- withr::with_seed(1, {
    data.frame(x = 1:100, y = rpois(100, 100 * exp(cumsum(rnorm(100, sd = 0.15)))))
  })
  expect_no_warning(sparse_gp(y ~ x, rows, family = poisson))
})

test_that("the advice for overdispersed proportions mends them", {
  rows <- curve_rows(80, function(f) rbinom(80, 30, plogis(f + rnorm(80))))
  expect_warning(
    sparse_gp(cbind(y, 30 - y) ~ x, rows, family = binomial), "(1 | row)",
    fixed = TRUE, class = "leangp_warning_overdispersion"
  )
  rows$row <- 1:80
  expect_no_warning(sparse_gp(cbind(y, 30 - y) ~ x + (1 | row), rows, family = binomial))
})

test_that("survey weights warn, but scaled weights and a table's frequencies do not", {
  rows <- curve_rows(60, function(f) rbinom(60, 1, plogis(2 * f)))
  rows$w <- 100 + 1:60
  fit <- function() {
    withr::with_seed(1, sparse_gp(y ~ x, rows, approx_vfe(6), weights = w, family = binomial))
  }
  expect_warning(fit(), "mean(w)", fixed = TRUE, class = "leangp_warning_weights")
  rows$w <- rows$w / mean(rows$w)
  expect_no_warning(fit())
  expect_no_warning(sparse_gp(Admit ~ Gender + Dept, data.frame(UCBAdmissions), weights = Freq))
  expect_no_warning(normal <- sparse_gp(dist ~ speed, cars, weights = rep(500, 50)))
  expect_match(check_row(normal, "weights")$advice, "predict")
})
