rows <- uniform_rows(300, 1, function(x) 0 * x[, 1], 1)
rows$y <- sin(6 * rows$x) + rows$y * exp(3 * rows$x - 3)

test_that("the noise sd and the intervals follow the data", {
  fit <- sparse_gp(y ~ x, rows, dispersion = ~x)
  at <- data.frame(x = c(0.1, 0.5, 0.9))
  ends <- predict(fit, at, interval = "prediction")
  expect_equal((ends[, 3] - ends[, 1]) / 1.96 / exp(3 * at$x - 3), rep(1, 3), tolerance = 0.2)
  expect_lt(gp_scores(fit)[["nlpd"]], gp_scores(sparse_gp(y ~ x, rows))[["nlpd"]] - 0.3)
  expect_equal(
    apply(simulate(fit, 2000, 1, at), 1, sd), unname(ends[, 3] - ends[, 1]) / 1.96, tolerance = 0.1,
    ignore_attr = TRUE
  )
})

test_that("a round whose start overflows is fitted afresh", {
  local_methods("family_gamma", fit_likelihood = function(likelihood, request, frame) {
    if (!is.null(request$start)) abort("singular", "Its likelihood overflows.")
    fit_frame(likelihood, request, frame)
  })
  fit <- sparse_gp(y ~ x, rows, dispersion = ~x)
  expect_lt(gp_scores(fit)[["nlpd"]], gp_scores(sparse_gp(y ~ x, rows))[["nlpd"]] - 0.3)
})

test_that("a family's scale follows its inputs too", {
  x <- withr::with_seed(1, runif(900))
  mean <- exp(1 + sin(5 * x))
  tight <- exp(4 * x)
  cases <- withr::with_seed(2, list(
    list(Gamma("log"), rgamma(900, 2 * tight, 2 * tight / mean)),
    list(family_negbin(), rnbinom(900, tight, mu = 10 * mean)),
    list(family_lognormal(), rlnorm(900, log(mean), 1 / sqrt(tight))),
    list(family_weibull(), rweibull(900, sqrt(tight), mean)),
    list(family_student(), mean + rt(900, 4) / sqrt(tight)),
    list(family_beta(), rbeta(900, 4 * tight * mean / 9, 4 * tight * (1 - mean / 9))),
    list(family_tweedie(), rgamma(900, rpois(900, tight * sqrt(mean)), tight / sqrt(mean)))
  ))
  for (case in cases) {
    rows <- data.frame(x, y = case[[2]])
    fit <- function(...) quiet_gp(y ~ x, rows[1:300, ], approx_vfe(12), family = case[[1]], ...)
    varying <- gp_scores(fit(dispersion = ~x), rows[-(1:300), ])
    expect_lt(varying[["nlpd"]], gp_scores(fit(), rows[-(1:300), ])[["nlpd"]] - 0.1)
    expect_gt(varying[["coverage"]], 0.9)
  }
})

test_that("each of several responses has noise of its own shape", {
  rows$z <- cos(4 * rows$x) + withr::with_seed(3, rnorm(300)) * exp(-3 * rows$x)
  fit <- sparse_gp(cbind(y, z) ~ x, rows, dispersion = ~x)
  at <- data.frame(x = c(0.1, 0.9))
  ends <- predict(fit, at, interval = "prediction")
  expect_within(
    c(ends[, , "upr"] - ends[, , "lwr"]) / 3.92, exp(c(3 * at$x - 3, -3 * at$x)), 0.25
  )
})
