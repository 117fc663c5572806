test_that("a trend and a season forecast five years of carbon dioxide", {
  series <- data.frame(year = c(time(co2)), ppm = c(co2))
  kernel <- kernel_se() + kernel_se() * kernel_periodic(period = 1, fix = "period") + kernel_rq()
  fit <- sparse_gp(ppm ~ year, series, kernel = kernel, subset = year < 1993)
  later <- series[series$year >= 1993, ]
  expect_lt(sqrt(mean((predict(fit, later) - later$ppm)^2)), 2.5)
})

test_that("a cycle is its sum of harmonics, with a correct gradient", {
  rows <- data.frame(t = 1:200 + sin(1:200) / 3)
  rows$y <- sinpi(2 * rows$t / 11.3) + withr::with_seed(1, rnorm(200, sd = 0.3))
  fit <- sparse_gp(y ~ t, rows)
  term <- Find(function(term) term$type == "cycle", kernel_terms(fit$model$spec$kernel))
  shares <- seq_len(term$constants[[2]])^-term$values[[1]]
  angles <- 2 * pi * outer(rows$t[1:30] - rows$t[[1]], seq_along(shares)) / term$values[[2]]
  x <- training_data(fit)$x
  expect_equal(
    kernel_between(term, x[1:30, , drop = FALSE], x[1, , drop = FALSE], 1L),
    term$values[[3]]^2 * cos(angles) %*% shares / sum(shares)
  )
  for (approx in list(approx_markov(), approx_vfe(6))) {
    objective <- gp_objective(y ~ t, rows, approx, start = fit)
    expect_objective_slope(objective, 1e-6, 1e-4)
  }
})
