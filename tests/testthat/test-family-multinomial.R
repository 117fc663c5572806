data <- toy_responses(150)
new <- toy_responses(6, seed = 2)
fit <- quiet_gp(kind ~ a + b, data)

test_that("a class's interval holds that share of the drawn probabilities", {
  ends <- predict(fit, new, interval = "confidence", level = 0.8)
  latent <- predict(fit, new, type = "link", se.fit = TRUE)
  drawn <- withr::with_seed(1, replicate(4000, {
    odds <- exp(latent$fit + latent$se.fit * rnorm(18))
    odds / rowSums(odds)
  }))
  expect_within(ends[, , "lwr"], apply(drawn, 1:2, quantile, 0.1), 0.05)
  expect_within(ends[, , "upr"], apply(drawn, 1:2, quantile, 0.9), 0.05)
})
