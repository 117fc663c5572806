test_that("leaving out a few rows agrees with leaving out all", {
  rows <- curve_rows(150, function(f) rpois(150, exp(2 + f)))
  fits <- list(
    sparse_gp(y ~ x, rows, approx_exact()), sparse_gp(y ~ x, rows, approx_vecchia()),
    sparse_gp(y ~ x, rows, approx_exact(), family = poisson)
  )
  for (fit in fits) {
    all <- latent_rows(leave_out_latent(fit), 1:20)
    expect_equal(leave_out_few(fit, 1:20)[names(all)], all, tolerance = 0.02)
  }
})

test_that("a large fit is judged by a sample", {
  rows <- curve_rows(6000, with_normal_noise)
  coverage <- function(approx, noise_sd) {
    kernel <- kernel_se(0.3, 1)
    fit <- sparse_gp(y ~ x, rows, approx, kernel, noise_sd = noise_sd, learn = character())
    expect_lte(length(new_evidence(fit)$errors), 1000)
    judge_coverage(new_evidence(fit))$value
  }
  for (approx in list(approx_vfe(15), approx_local(), approx_subset(200))) {
    expect_within(coverage(approx, 0.3), 0.95, 0.03)
    expect_within(coverage(approx, 0.15), 2 * pnorm(0.98) - 1, 0.08)
  }
})

test_that("frequency weights are repeated rows", {
  rows <- curve_rows(60, function(f) rnbinom(60, 3, mu = exp(2 + f)))
  rows$w <- rep(1:3, 20)
  values <- function(data) {
    checks <- gp_check(quietly(sparse_gp(
      y ~ x, data, approx_exact(), kernel_se(0.3, 1),
      learn = character(), weights = w, family = poisson
    )))
    checks$value[match(c("overdispersion", "coverage", "zeros"), checks$check)]
  }
  expect_equal(values(rows), values(transform(rows[rep(1:60, rows$w), ], w = 1)), tolerance = 0.01)
})
