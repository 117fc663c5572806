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

test_that("survival's and glmmTMB's terms are read as there, or refused with what to write", {
  rows <- transform(linear_data(90), g = gl(15, 6))
  advice <- c(
    "cluster(g)" = "(1 | g)", "survival::strata(f)" = "dispersion", "frailty.gamma(g)" = "(1 | g)",
    "pspline(x)" = "s(x)", "ar1(f + 0 | g)" = "by = g", "exp(x + 0 | g)" = "by = g",
    "z:cluster(g)" = "(1 | g)"
  )
  for (term in names(advice)) {
    for (parts in list(list(reformulate(term, "y")), list(y ~ 1, trend = reformulate(term)))) {
      expect_error(
        do.call(sparse_gp, c(parts, list(data = rows))), advice[[term]],
        fixed = TRUE, class = "leangp_error_formula"
      )
    }
  }
  expect_error(sparse_gp(y ~ s(g, bs = "mrf", xt = list()), rows), "kernel_table")
  values <- function(formula) hyperparameters(quiet_gp(formula, rows, trend = ~x))
  expect_equal(values(y ~ us(x | g)), values(y ~ (x | g)))
  expect_equal(values(y ~ diag(x | g)), values(y ~ (x || g)))
})

test_that("interactions and ordered factors in a bar, and bare factors beside it, are lme4's", {
  skip_if_not_installed("lme4")
  rows <- withr::with_seed(1, {
    rows <- expand.grid(a = -1:1, b = gl(2, 1), dose = ordered(1:3), g = gl(25, 1))
    columns <- model.matrix(~ a * b + dose, rows)
    transform(rows, y = a + rowSums(columns * matrix(rnorm(150), 25)[g, ]) + rnorm(450, 0, 0.5))
  })
  for (formula in c(y ~ b + (a * b | g), y ~ dose + (dose | g), y ~ b * dose + (1 | g))) {
    fit <- quiet_gp(formula, rows)
    usual <- lme4::lmer(formula, rows)
    expect_equal(coef(fit), lme4::fixef(usual), tolerance = 5e-3)
    expect_equal(vcov(fit), as.matrix(vcov(usual)), tolerance = 0.01)
    expect_equal(sigma(fit), sigma(usual), tolerance = 1e-3)
  }
  fit <- quiet_gp(y ~ b + (1 | g), rows)
  levels <- predict(fit, data.frame(b = c(1, 2, 9), g = 1), allow_new_levels = TRUE)
  expect_equal(levels[[3]], mean(levels[1:2]))
  expect_identical(rownames(drop1(sparse_gp(y ~ b + (1 | g), rows))), c("<none>", "b"))
})
