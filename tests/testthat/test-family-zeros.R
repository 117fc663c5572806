data <- toy_responses(150)
new <- toy_responses(10, seed = 2)
two_parts <- two_part_families()
fits <- Map(
  function(family, name) quiet_gp(reformulate(c("a", "b"), name), data, family = family),
  two_parts, names(two_parts)
)

test_that("with no kernel, hurdles and inflated counts are pscl's", {
  skip_if_not_installed("pscl")
  rows <- toy_responses(600)
  rows$y <- withr::with_seed(7, {
    rbinom(600, 1, plogis(rows$a / 2)) * rnbinom(600, 4, mu = exp(rows$b / 30))
  })
  for (name in c("poisson", "negbin")) {
    cases <- list(
      list(family_hurdle(name), pscl::hurdle(y ~ a + b, rows, dist = name), -1),
      list(family_inflated(name, ~a), pscl::zeroinfl(y ~ a + b | a, rows, dist = name), 1)
    )
    for (case in cases) {
      fit <- quiet_gp(y ~ 1, rows, trend = ~ a + b, family = case[[1]])
      peer <- case[[2]]
      expect_equal(c(logLik(fit), AIC(fit)), c(logLik(peer), AIC(peer)), tolerance = 1e-5)
      expect_equal(coef(fit), coef(peer, "count"), tolerance = 0.01)
      expect_equal(coef(zero_part(fit)), case[[3]] * coef(peer, "zero"), tolerance = 0.02)
      expect_equal(fitted(fit), fitted(peer), tolerance = 0.01, ignore_attr = TRUE)
    }
  }
})

test_that("a hurdle of amounts is a binary fit and a fit to the positive rows", {
  fit <- fits[[3]]
  positive <- quiet_gp(catch ~ a + b, data[data$catch > 0, ], family = Gamma("log"))
  zeros <- quiet_gp(catch == 0 ~ a + b, data, family = binomial())
  expect_equal(predict(fit, new, type = "zero"), predict(zeros, new), tolerance = 1e-4)
  expect_equal(predict(fit, new, type = "conditional"), predict(positive, new), tolerance = 0.01)
  expect_equal(c(logLik(fit)), c(logLik(positive) + logLik(zeros)), tolerance = 1e-3)
  expect_equal(nobs(fit), nrow(data))
})

test_that("means, quantiles and densities agree with the draws", {
  for (fit in fits) {
    row <- new[3, ]
    draws <- unlist(simulate(fit, 6000, seed = 1, newdata = row))
    mean <- predict(fit, row)
    expect_equal(
      mean, (1 - predict(fit, row, type = "zero")) * predict(fit, row, type = "conditional")
    )
    expect_within(mean(draws), mean, 0.06)
    top <- c(predict(fit, row, type = "quantile", p = 0.9))
    expect_true(mean(draws <= top) > 0.88 && mean(draws < top) < 0.92)
    row[c("visits", "catch")] <- 0
    expect_within(exp(-gp_scores(fit, row)[["nlpd"]]), mean(draws == 0), 0.1)
  }
})

test_that("the zeros' own function is found", {
  rows <- withr::with_seed(1, data.frame(x = runif(800), z = runif(800)))
  extra <- plogis(3 * cos(5 * rows$z) - 1)
  counted <- exp(1 + sin(6 * rows$x))
  rows$y <- withr::with_seed(2, rbinom(800, 1, 1 - extra) * rpois(800, counted))
  fit <- quiet_gp(y ~ x, rows, family = family_inflated(poisson(), ~z))
  expect_lt(rmse(predict(fit, rows, type = "zero"), extra), 0.06)
  expect_lt(rmse(predict(fit, rows, type = "conditional"), counted), 0.3)
})

test_that("added rows reach both parts", {
  zeros <- transform(new[rep(1, 30), ], visits = 0, catch = 0)
  for (fit in fits) {
    more <- add_rows(fit, zeros)
    expect_equal(nobs(more), 180)
    expect_gt(predict(more, new[1, ], type = "zero"), predict(fit, new[1, ], type = "zero"))
    expect_equal(format(family(more)), format(family(fit)))
    expect_length(residuals(add_rows(more, new)), 190)
  }
})

test_that("what has no meaning is refused", {
  expect_error(family_hurdle(binomial()), "binomial", class = "leangp_error_argument")
  expect_error(family_inflated(poisson(), y ~ a), "one-sided", class = "leangp_error_argument")
  expect_error(
    sparse_gp(amount ~ a, data, family = two_parts[[3]]), "never 0", class = "leangp_error_data"
  )
  plain <- quiet_gp(count ~ a, data, family = poisson())
  expect_error(zero_part(plain), class = "leangp_error_unsupported")
  expect_error(predict(plain, type = "zero"), class = "leangp_error")
})

test_that("exposure enters a hurdle's mean once", {
  set.seed(1)
  rows <- data.frame(exposure = runif(3000, 0.3, 1))
  rare <- rpois(3000, 0.3 * rows$exposure)
  cases <- list(
    list(ifelse(rare > 0, rgamma(3000, 2 * rare, 0.002), 0), Gamma("log")), list(rare, poisson()),
    list(rpois(3000, 1.5 * rows$exposure), poisson()),
    list(rbinom(3000, 1, 0.2) * rnbinom(3000, 3, mu = 40 * rows$exposure), family_negbin())
  )
  for (case in cases) {
    rows$y <- case[[1]]
    fit <- quiet_gp(y ~ offset(log(exposure)), rows, family = family_hurdle(case[[2]]))
    means <- predict(fit, data.frame(exposure = c(0.45, 0.9)))
    expect_within(means[[2]] / means[[1]], 2, 0.06)
  }
})

test_that("extra zeros that the data do not show are reported as undetermined", {
  rows <- withr::with_seed(1, data.frame(y = rbinom(400, 6, 0.3), kind = gl(2, 200)))
  rows$y[1:60] <- 0
  expect_warning(
    fit <- sparse_gp(y ~ 1, rows, family = family_inflated(poisson(), ~kind)),
    class = "leangp_warning_unidentified"
  )
  expect_gt(sqrt(vcov(zero_part(fit))[2, 2]), 5)
  expect_lt(max(colMeans(simulate(fit, 50, 1)[201:400, ] == 0)), 0.35)
  expect_error(add_rows(zero_part(fit), rows), class = "leangp_error_unsupported")
})

test_that("a hurdle of counts follows exposure, and its weights repeat rows", {
  given <- with_seed(1, {
    exposure <- exp(runif(3000, log(0.02), log(5)))
    data.frame(exposure, y = rpois(3000, exposure), w = 1 + 2 * (exposure > 1))
  })
  fit <- quiet_gp(y ~ offset(log(exposure)), given, family = family_hurdle(poisson), weights = w)
  new <- data.frame(exposure = c(0.02, 0.5, 5))
  expect_within(predict(fit, new), new$exposure, 0.06)
  repeated <- update(fit, data = given[rep(1:3000, given$w), ], weights = NULL)
  expect_equal(predict(fit, new), predict(repeated, new), tolerance = 1e-4)
})
