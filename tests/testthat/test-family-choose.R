data <- toy_responses()

test_that("a combination that makes no sense names one that does", {
  for (approx in list(approx_gplasso(5), approx_icf(), approx_vecchia(5), approx_exact("cg"))) {
    expect_error(
      sparse_gp(yes ~ a, data, approx, family = binomial), "Use `approx_",
      class = "leangp_error_unsupported"
    )
  }
  expect_error(
    sparse_gp(count ~ a, data, family = inverse.gaussian), "Gamma",
    class = "leangp_error_unsupported"
  )
  expect_error(
    sparse_gp(count ~ a, data, family = poisson, dispersion = ~a),
    class = "leangp_error_unsupported"
  )
})

test_that("other packages' families become the nearest of ours, with a message", {
  skip_if_not_installed("mgcv")
  cases <- list(
    list("count", quasipoisson(), "negbin"), list("catch", quasipoisson(), "tweedie"),
    list("share", quasibinomial(), "beta"), list("yes", quasibinomial(), "binomial"),
    list("amount", gaussian("log"), "lognormal"), list("count", mgcv::nb(), "negbin"),
    list("catch", mgcv::tw(), "tweedie"), list("share", mgcv::betar(), "beta"),
    list("wild", mgcv::scat(), "student"), list("catch", mgcv::Tweedie(1.3, "log"), "tweedie")
  )
  for (case in cases) {
    expect_message(
      fit <- sparse_gp(reformulate("a", case[[1]]), data, approx_vfe(4), family = case[[2]]),
      case[[3]], class = "leangp_message_family"
    )
    expect_identical(likelihood_of(fit)$name, case[[3]])
  }
  expect_equal(hyperparameters(fit)[["power"]], 1.3)
})

test_that("a quasi family gives no distribution, and with a kernel no overdispersed trials", {
  rows <- transform(data, hits = round(9 * share))
  formula <- cbind(hits, 9 - hits) ~ 1
  fit <- sparse_gp(formula, rows, trend = ~a, family = quasibinomial)
  peer <- glm(update(formula, ~a), quasibinomial, rows)
  expect_equal(sigma(fit)^2, summary(peer)$dispersion, tolerance = 1e-4)
  expect_true(is.na(logLik(fit)))
  expect_output(print(summary(fit)), "quasibinomial")
  expect_error(simulate(fit), class = "leangp_error_unsupported")
  expect_error(predict(fit, interval = "prediction"), class = "leangp_error_unsupported")
  expect_error(
    sparse_gp(update(formula, ~a), rows, family = quasibinomial), class = "leangp_error_unsupported"
  )
})
