data <- toy_responses()
vanishing <- kernel_se(c(1, 10), 1e-5, fix = c("lengthscale", "signal_sd"))

test_that("as the kernel vanishes, the fit is glm()'s, with offsets and weights", {
  data$trials <- rep(2:7, 10)
  data$hits <- round(data$share * data$trials)
  cases <- list(
    list(yes ~ a, binomial()), list(yes ~ a, binomial("probit")),
    list(yes ~ a, binomial("cloglog")),
    list(cbind(hits, trials - hits) ~ a, binomial()), list(count ~ a + offset(log(w)), poisson())
  )
  for (case in cases) {
    fit <- quiet_gp(
      case[[1]], data, "exact", kernel_se(1, 1e-5), ~a, learn = character(), weights = trials,
      family = case[[2]]
    )
    linear <- glm(case[[1]], case[[2]], data, trials)
    expect_equal(coef(fit), coef(linear), tolerance = 1e-3)
    # With other links, glm() has the expected information and this the observed.
    if (case[[2]]$link %in% c("logit", "log")) {
      expect_within(vcov(fit), vcov(linear), 0.02)
    }
    expect_equal(predict(fit, type = "link"), unname(predict(linear)), tolerance = 1e-3)
    expect_equal(residuals(fit), residuals(linear), tolerance = 0.02)
  }
})

test_that("their own parameters are then those of glm.nb(), gamma.shape() and polr()", {
  skip_if_not_installed("MASS")
  plain <- function(formula, family) {
    sparse_gp(
      formula, data, "exact", vanishing, ~ a + b, family = family, prior = "none",
      control = gp_control(tol = 1e-9)
    )
  }
  fit <- plain(count ~ a + b, family_negbin())
  linear <- MASS::glm.nb(count ~ a + b, data)
  expect_equal(
    c(hyperparameters(fit)[["size"]], logLik(fit)), c(linear$theta, logLik(linear)),
    tolerance = 1e-3
  )
  shape <- MASS::gamma.shape(glm(amount ~ a + b, Gamma("log"), data))$alpha
  expect_equal(
    hyperparameters(plain(amount ~ a + b, Gamma("log")))[["shape"]], shape, tolerance = 1e-3
  )
  fit <- plain(grade ~ a + b, NULL)
  linear <- MASS::polr(grade ~ a + b, data)
  expect_equal(coef(fit)[-1], coef(linear), tolerance = 0.01)
  expect_equal(
    tail(hyperparameters(fit), 2) - coef(fit)[[1]], linear$zeta, tolerance = 0.01,
    ignore_attr = TRUE
  )
  skip_if_not_installed("nnet")
  linear <- nnet::multinom(kind ~ a + b, data, trace = FALSE)
  expect_equal(unname(coef(plain(kind ~ a + b, NULL))), c(t(coef(linear))), tolerance = 0.02)
})
