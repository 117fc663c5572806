test_that("only the finished fit is checked, and the checks draw no random numbers", {
  rows <- curve_rows(80, with_normal_noise)
  rows$g <- gl(2, 40)
  expect_length(capture_warnings(sparse_gp(y ~ x + g, rows, trend = ~g, dispersion = ~x)), 1)
  counts <- sparse_gp(y ~ x, curve_rows(60, function(f) rpois(60, exp(f))), family = poisson)
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(gp_check(counts), gp_check(counts))
  expect_identical(.Random.seed, before)
})
