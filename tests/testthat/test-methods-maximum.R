test_that("the greatest log likelihood is that of maximum likelihood, on the response's scale", {
  data <- transform(toy_data(), y = exp(y))
  for (family in list(NULL, family_lognormal(), Gamma("log"))) {
    fits <- lapply(c("weak", "none"), function(prior) {
      quietly(sparse_gp(y ~ a + b, data, "exact", kernel_se(), prior = prior, family = family))
    })
    expect_within(greatest_log_lik(fits[[1]]), c(logLik(fits[[2]])), 0.01)
    expect_identical(greatest_log_lik(fits[[2]]), c(logLik(fits[[2]])))
  }
  line <- sparse_gp(dist ~ 1, cars, trend = ~speed)
  expect_equal(greatest_log_lik(line), c(logLik(lm(dist ~ speed, cars))))
})

test_that("an sd that starts at zero leaves it", {
  skip_if_not_installed("lme4")
  model <- resumed_model(sparse_gp(Yield ~ (1 | Batch), lme4::Dyestuff))
  found <- maximise_likelihood(set_values(model, c(1e-4, 60)), at_work(gp_control()))
  peer <- lme4::lmer(Yield ~ (1 | Batch), lme4::Dyestuff, REML = FALSE)
  expect_within(-found$value, c(logLik(peer)), 1e-3)
})
