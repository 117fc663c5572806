# Two skewed clusters, which no logarithm can spread evenly.
clustered <- withr::with_seed(1, data.frame(
  u = sample(c(0, 10), 400, TRUE) + rexp(400)^2, v = runif(400)
))
clustered$truth <- sin(12 * rank(clustered$u) / 400) + clustered$v
clustered$y <- clustered$truth + withr::with_seed(2, rnorm(400, sd = 0.1))

test_that("a rank follows the distribution function, and has a true slope", {
  column <- qexp(ppoints(1000))
  rank <- choose_rank(column)
  found <- rank_values(rank, column)
  expect_gt(cor(found, pexp(column)), 0.999)
  expect_false(is.unsorted(found))
  expect_equal(rank_values(rank, c(-5, 1e300)), range(found))
  at <- c(-1, 0.1, 1, 2.5, 50)
  slopes <- (rank_values(rank, at + 1e-6) - rank_values(rank, at - 1e-6)) / 2e-6
  expect_equal(rank_values(rank, at, slopes = TRUE), slopes, tolerance = 1e-6)
  expect_equal(rank_values(choose_rank(1e-90 * column), 1e-90 * column), 1e-90 * found)
  expect_null(choose_rank(ppoints(1000)))
  expect_null(choose_rank(qnorm(ppoints(1000))))
})

test_that("ranks are found, count towards their input, and serve the other verbs", {
  fit <- sparse_gp(y ~ u + v, clustered)
  expect_output(print(fit), "read by rank: u")
  expect_lt(rmse(fitted(fit), clustered$truth), 0.07)
  expect_named(summary(fit)$relevance, c("u", "v"))
  at <- data.frame(u = c(0.01, 0.3, 11), v = 0.5)
  moved <- function(by) predict(fit, transform(at, u = u + by))
  slopes <- unname(moved(1e-6) - moved(-1e-6)) / 2e-6
  expect_equal(unname(gp_derivatives(fit, at)[, "u"]), slopes, tolerance = 0.02)
  held <- function(rows, ...) sparse_gp(y ~ u + v, rows, ..., start = fit, learn = character())
  grown <- quietly(add_rows(held(clustered[1:350, ]), clustered[351:400, ]))
  expect_equal(moments(grown, at), moments(fit, at), tolerance = 1e-6)
  expect_equal(predict(held(clustered, approx_vfe(150)), at), predict(fit, at), tolerance = 0.05)
  expect_true(all(is.finite(predict(fit, data.frame(u = c(-1e6, 1e6), v = 0.5)))))
})
