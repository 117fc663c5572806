data <- transform(toy_responses(), g = gl(6, 10))
held <- function(formula, ...) quiet_gp(formula, data, learn = character(), ...)

test_that("mgcv's smooths are the terms that they plainly mean", {
  period <- diff(range(data$a))
  pairs <- list(
    c(y ~ te(a, b, k = c(4, 5), bs = c("cr", "ps")), y ~ s(a, b)),
    c(y ~ s(a, k = 5) + s(g, bs = "re"), y ~ s(a) + (1 | g)),
    c(y ~ s(g, a, bs = "re"), y ~ (0 + a | g)),
    c(y ~ s(a, g, bs = "fs", m = 1), y ~ s(a, by = g)),
    c(y ~ s(b, a, bs = "sos"), y ~ s(lonlat(a, b))),
    c(y ~ s(a, bs = "cc"), y ~ s(a, kernel = kernel_periodic(period, fix = "period")))
  )
  for (pair in pairs) expect_equal(fitted(held(pair[[1]])), fitted(held(pair[[2]])))
})

test_that("an offset may be an argument, and a negative binomial mgcv's or MASS's", {
  fit <- quiet_gp(count ~ a, data, family = poisson, offset = log(w))
  same <- quiet_gp(count ~ a + offset(log(w)), data, family = poisson)
  expect_equal(predict(fit, data[1:3, ]), predict(same, data[1:3, ]))
  skip_if_not_installed("mgcv")
  for (family in list(mgcv::nb(2.5), mgcv::negbin(2.5), MASS::negative.binomial(2.5))) {
    expect_equal(hyperparameters(held(count ~ a, family = family))[["size"]], 2.5)
  }
  expect_false("size" %in% summary(quiet_gp(count ~ a, data, family = mgcv::nb()))$held)
})

test_that("the rest is refused with the line to type", {
  refused <- function(formula, advice, ...) {
    expect_error(held(formula, ...), advice, fixed = TRUE, class = "leangp_error")
  }
  refused(y ~ s(a, fx = TRUE), "`s(a)`")
  refused(y ~ s(a, bs = "re"), "`(1 | a)`")
  refused(y ~ s(g, bs = "mrf"), "kernel_table(K)")
  refused(y ~ s(a), "kernel_periodic", knots = list(a = 0:1))
})
