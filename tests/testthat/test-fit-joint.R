rows <- uniform_rows(300, 1, function(x) 0 * x[, 1], 1)
rows$y <- sin(6 * rows$x) + rows$y * exp(3 * rows$x - 3)

test_that("the noise sd and the intervals follow the data", {
  fit <- sparse_gp(y ~ x, rows, dispersion = ~x)
  at <- data.frame(x = c(0.1, 0.5, 0.9))
  ends <- predict(fit, at, interval = "prediction")
  expect_equal((ends[, 3] - ends[, 1]) / 1.96 / exp(3 * at$x - 3), rep(1, 3), tolerance = 0.2)
  constant <- sparse_gp(y ~ x, rows, kernel = kernel_matern())
  expect_lt(gp_scores(fit)[["nlpd"]], gp_scores(constant)[["nlpd"]] - 0.3)
  expect_equal(
    apply(simulate(fit, 2000, 1, at), 1, sd), unname(ends[, 3] - ends[, 1]) / 1.96, tolerance = 0.1,
    ignore_attr = TRUE
  )
})

test_that("heavy tails do not pass for a changing variance", {
  make <- function(n) {
    transform(data.frame(matrix(runif(6 * n), n)), y = sin(4 * X1) + X2 + 0.2 * rt(n, 2.5))
  }
  for (seed in 1:2) {
    set.seed(seed)
    train <- make(300)
    test <- make(1000)
    nlpd <- function(...) gp_scores(quiet_gp(y ~ ., train, ...), test)[["nlpd"]]
    expect_lt(nlpd(dispersion = ~.), nlpd() + 0.1)
  }
})

test_that("a stretch of equal responses is fitted", {
  set.seed(1)
  flat <- data.frame(matrix(runif(900), 300))
  truth <- pmax(2, 0.5 + 3 * flat$X1)
  flat$y <- round(truth + (flat$X1 > 0.5) * rnorm(300, 0, 0.3), 1)
  fit <- quiet_gp(y ~ ., flat, dispersion = ~.)
  expect_lt(rmse(fitted(fit), truth), 0.1)
  sds <- predict(fit, data.frame(X1 = c(0.2, 0.8), X2 = 0.5, X3 = 0.5), type = "dispersion")
  expect_true(sds[[1]] < 0.05 && abs(sds[[2]] - 0.3) < 0.15)
})

test_that("the joint objective has true gradients", {
  data <- transform(toy_responses(80), g = rep(1:8, 10))
  control <- revise(at_work(gp_control()), pseudo_tol = 1e-13)
  fits <- list(
    quiet_gp(amount ~ a, data, "exact", family = Gamma("log"), dispersion = ~ b + (1 | g)),
    quiet_gp(visits ~ (1 | g), data, family = family_inflated(poisson(), ~ b + s(a)))
  )
  for (fit in fits) {
    model <- joint_model(fit)
    objective <- model_objective(learning(model, model$spec$learn), control)
    par <- objective$par + 0.2
    plain <- list(par = par, fn = objective$value, gr = objective$gradient)
    expect_true_gradient(plain, tolerance = 0.02)
  }
})

test_that("beside groups a linear dispersion is that of REML", {
  set.seed(1)
  data <- data.frame(x = runif(240), g = gl(30, 8), kind = gl(2, 1))
  data$y <- data$x + rnorm(30)[data$g] + rnorm(240, sd = c(0.3, 1)[data$kind])
  fit <- sparse_gp(y ~ (1 | g), data, trend = ~x, dispersion = ~kind)
  peer <- nlme::lme(y ~ x, data, ~ 1 | g, weights = nlme::varIdent(form = ~ 1 | kind))
  sds <- unname(1 / nlme::varWeights(peer$modelStruct$varStruct) * sigma(peer))
  expect_equal(predict(fit, type = "dispersion"), sds, tolerance = 0.005)
  expect_equal(vcov(fit), vcov(peer), tolerance = 0.005)
  expect_lt(anova(update(fit, dispersion = ~1), fit, test = "Chisq")[2, "Pr(>Chi)"], 1e-10)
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

test_that("rows of weight zero get the values of every latent function", {
  given <- transform(cars, w = c(0, rep(1, 49)), dist = replace(dist, 2, NA))
  fit <- sparse_gp(
    dist ~ 1, given, trend = ~speed, dispersion = ~speed, weights = w, na.action = na.exclude
  )
  expected <- replace(predict(fit, given, type = "dispersion"), 2, NA)
  expect_equal(predict(fit, type = "dispersion"), expected, ignore_attr = TRUE)
  given$n <- with_seed(1, rpois(50, 5) * rbinom(50, 1, plogis(cars$speed / 10 - 1)))
  for (family in list(family_inflated(poisson(), ~speed), family_hurdle(poisson(), ~speed))) {
    fit <- quiet_gp(n ~ 1, given, family = family, weights = w)
    for (type in c("response", "zero")) {
      expect_equal(predict(fit, type = type), predict(fit, given, type = type), ignore_attr = TRUE)
    }
  }
})

test_that("a dispersion for a level that the trend fits exactly is refused", {
  given <- transform(cars, level = factor(c("lone", rep(c("a", "b"), length.out = 49))))
  expect_error(
    sparse_gp(dist ~ 1, given, trend = ~ speed + level, dispersion = ~level), "exactly",
    class = "leangp_error_data"
  )
})

test_that("an average over the training rows uses their weights and every part's variables", {
  fit <- sparse_gp(
    mpg ~ 1, mtcars, trend = ~wt, family = family_lognormal(), dispersion = ~hp, weights = gear
  )
  expect_equal(gp_average(fit, type = "response")$fit, mean(fitted(fit)), tolerance = 1e-3)
})

test_that("a dispersion that is held has no standard errors", {
  fit <- sparse_gp(dist ~ 1, cars, trend = ~speed, family = family_negbin(), dispersion = ~speed)
  held <- summary(update(fit, start = fit, learn = character()))$dispersion$coefficients
  expect_equal(held[, 1], summary(fit)$dispersion$coefficients[, 1], tolerance = 1e-6)
  expect_true(all(is.na(held[, 2])))
})
