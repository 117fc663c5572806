trend_rows <- function(seed, n = 240L) {
  set.seed(seed)
  data <- data.frame(
    x = runif(n), f = sample(gl(3L, n / 3L)), o = runif(n), w = sample(0:3, n, TRUE, c(1, 6, 6, 6))
  )
  data$link <- data$x * as.integer(data$f) / 2 - 1 + data$o
  data$y <- data$link + rnorm(n)
  data
}

test_that("a trend with no kernel is lm()", {
  for (seed in 1:3) {
    data <- trend_rows(seed)
    data$twice <- 2 * data$x
    fit <- sparse_gp(y ~ offset(o), data, trend = ~ x * f + twice, weights = w)
    truth <- lm(y ~ x * f + twice + offset(o), data, weights = w)
    for (verb in list(coef, vcov, sigma, confint, AIC, BIC, deviance, df.residual, residuals)) {
      expect_equal(verb(fit), verb(truth), tolerance = 1e-8)
    }
    new <- transform(trend_rows(9L, 6L), twice = 2 * x)
    for (interval in c("confidence", "prediction")) {
      expect_equal(
        predict(fit, new, TRUE, interval, weights = 2),
        suppressWarnings(predict(truth, new, TRUE, interval = interval, weights = 2))[1:2],
        tolerance = 1e-8, ignore_attr = TRUE
      )
    }
  }
})

test_that("the smallest trends, a dot, and every approximation give lm()", {
  data <- trend_rows(1L)[c("x", "f", "y")]
  expect_equal(AIC(sparse_gp(y ~ 1, data)), AIC(lm(y ~ 1, data)))
  expect_equal(AIC(sparse_gp(y ~ 0, data)), AIC(lm(y ~ 0, data)))
  for (approx in approx_names()) {
    expect_equal(vcov(sparse_gp(y ~ 1, data, approx, trend = ~.)), vcov(lm(y ~ ., data)))
  }
  plain <- sparse_gp(y ~ 1, data, trend = ~., prior = "none")
  expect_equal(sigma(plain), sqrt(mean(residuals(lm(y ~ ., data))^2)))
  held <- sparse_gp(y ~ 1, data, noise_sd = 2, learn = character())
  expect_equal(c(vcov(held)), 4 / nrow(data))
})

test_that("under a family it is glm()", {
  skip_if_not_installed("MASS")
  data <- trend_rows(2L)
  data <- data[data$w > 0, ]
  n <- nrow(data)
  new <- trend_rows(9L, 6L)
  agrees <- function(family, truth, ...) {
    fit <- quiet_gp(y ~ offset(o), data, trend = ~ x * f, weights = w, family = family)
    expect_equal(coef(fit), coef(truth), tolerance = 2e-3)
    expect_equal(vcov(fit), vcov(truth, ...), tolerance = 2e-3)
    for (type in c("link", "response")) {
      expect_equal(
        predict(fit, new, TRUE, type = type), predict(truth, new, type, TRUE, ...)[1:2],
        tolerance = 1e-3, ignore_attr = TRUE
      )
    }
    if (...length() == 0L) expect_within(AIC(fit), AIC(truth), 2e-5)
  }
  reference <- function(family) glm(y ~ x * f + offset(o), family, data, w)
  for (link in c("logit", "probit", "cloglog")) {
    data$y <- rbinom(n, data$w, plogis(data$link)) / data$w
    agrees(binomial(link), reference(binomial(link)))
  }
  data$y <- rnbinom(n, 2, mu = exp(data$link + 1))
  agrees(poisson(), reference(poisson()))
  agrees(family_negbin(), MASS::glm.nb(y ~ x * f + offset(o), data, w))
  data$y <- rgamma(n, 3 * data$w, 3 * data$w) * exp(data$link)
  truth <- reference(Gamma("log"))
  agrees(Gamma("log"), truth, dispersion = MASS::gamma.dispersion(truth))
})

test_that("the other families reach their greatest likelihood", {
  skip_if_not_installed("MASS")
  skip_if_not_installed("nnet")
  data <- transform(trend_rows(3L), class = cut(y, c(-Inf, -0.5, 0.5, 1.5, Inf)))
  fit <- sparse_gp(ordered(class) ~ 1, data, trend = ~ x + f)
  truth <- MASS::polr(class ~ x + f, data)
  expect_equal(coef(fit)[-1L], coef(truth), tolerance = 2e-3)
  expect_within(AIC(fit), AIC(truth), 2e-5)
  expect_within(predict(fit), fitted(truth), 1e-3)
  fit <- sparse_gp(class ~ 1, data, trend = ~ x + f)
  truth <- nnet::multinom(class ~ x + f, data, trace = FALSE)
  expect_within(AIC(fit), AIC(truth), 2e-5)
  expect_within(predict(fit), fitted(truth), 1e-3)

  greatest <- function(family, density, start) {
    fit <- sparse_gp(y ~ 1, data, trend = ~x, family = family)
    loss <- function(par) -sum(density(par[[1L]] + par[[2L]] * data$x, exp(par[-(1:2)])))
    best <- optim(start, loss, method = "BFGS")
    expect_within(unname(coef(fit)), best$par[1:2], 2e-3)
    expect_within(c(logLik(fit)), -best$value, 1e-4)
  }
  data$y <- data$x + rt(240L, 3)
  greatest(family_student(), function(at, own) {
    dt((data$y - at) / own[[1L]], own[[2L]], log = TRUE) - log(own[[1L]])
  }, c(0, 1, 0, 1))
  data$y <- rbeta(240L, 9 * plogis(data$x), 9 * plogis(-data$x))
  greatest(family_beta(), function(at, own) {
    dbeta(data$y, own * plogis(at), own * plogis(-at), log = TRUE)
  }, c(0, 1, 2))
})

test_that("the verbs agree with lm()'s", {
  data <- trend_rows(4L)
  fit <- sparse_gp(y ~ 1, data, trend = ~ x + f)
  truth <- lm(y ~ x + f, data)
  expect_equal(hatvalues(fit), hatvalues(truth))
  expect_equal(rstandard(fit), rstandard(truth))
  expect_equal(loo_predict(fit)$fit, unname(data$y - rstandard(truth, type = "predictive")))
  expect_equal(drop1(fit)[["Pr(>F)"]], drop1(truth, test = "F")[["Pr(>F)"]])
  expect_equal(predict(fit, type = "terms"), predict(truth, type = "terms"), ignore_attr = TRUE)
  expect_equal(c(gp_derivatives(fit, data[1L, ])), coef(truth)[["x"]])
  expect_equal(coef(add_rows(update(fit, data = data[1:99, ]), data[-(1:99), ])), coef(truth))
  expect_identical(nrow(anova(fit, update(fit, . ~ o))), 2L)
  expect_equal(coef(update(fit, start = update(fit, . ~ o))), coef(truth))
})

test_that("shards and varying noise need no kernel", {
  data <- transform(trend_rows(5L), y = x + rnorm(240L) * exp(2 * o))
  files <- tempfile(fileext = c(".rds", ".rds"))
  on.exit(unlink(files))
  Map(saveRDS, split(data, rep(1:2, 120L)), files)
  fit <- sparse_gp(y ~ 1, gp_shards(files), trend = ~ x * f)
  expect_equal(vcov(fit), vcov(lm(y ~ x * f, data)))
  expect_equal(AIC(fit), AIC(lm(y ~ x * f, data)))
  fit <- sparse_gp(y ~ 1, data, trend = ~x, dispersion = ~o)
  sds <- predict(fit, type = "dispersion")
  expect_equal(vcov(fit), vcov(lm(y ~ x, data, weights = sds^-2)))
  expect_equal(cor(log(sds), data$o), 1)
  expect_null(weights(fit))
})

test_that("what needs a kernel is refused", {
  data <- trend_rows(6L)
  fit <- sparse_gp(y ~ 1, data)
  expect_error(sparse_gp(y ~ 1, data, kernel = kernel_se()), class = "leangp_error_kernel")
  expect_error(sparse_gp(y ~ 1, data, approx_vfe(inducing = 1:3)), class = "leangp_error_argument")
  expect_error(sparse_gp(y ~ x, data, fit$approx), class = "leangp_error_argument")
  expect_error(sparse_gp(y ~ x, data, start = fit), class = "leangp_error_argument")
  expect_error(sparse_gp(y ~ x, data, dispersion = ~0), class = "leangp_error_formula")
  expect_error(sparse_gp(cbind(y, x) ~ 1, data), class = "leangp_error_unsupported")
  for (type in c("fit", "relevance", "importance", "variogram", "trace")) {
    expect_error(plot(fit, type), class = "leangp_error_unsupported")
  }
})

test_that("a constant on an sf table hints at its geometry", {
  skip_if_not_installed("sf")
  places <- sf::st_as_sf(trend_rows(7L), coords = c("x", "o"))
  expect_message(sparse_gp(y ~ 1, places), "y ~ geometry", class = "leangp_message_formula")
  expect_match(capture_messages(sparse_gp(y ~ 1, places, trend = ~f)), "fit is not spatial")
})
