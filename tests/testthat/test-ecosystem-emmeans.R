data <- transform(toy_data(), g = rep(1:6, 10), f = factor(rep(c("u", "v"), each = 30)))

test_that("emmeans has the fit's joint covariance, and leaves groups out", {
  skip_if_not_installed("emmeans")
  fit <- sparse_gp(y ~ a + f, data)
  joint <- predict(fit, data.frame(a = 1, f = c("u", "v")), cov.fit = TRUE)
  contrast <- summary(pairs(emmeans::emmeans(fit, "f", at = list(a = 1))))
  expect_equal(
    c(contrast$estimate, contrast$SE^2), c(-diff(joint$fit), sum(joint$cov.fit * c(1, -1, -1, 1)))
  )
  grouped <- sparse_gp(y ~ s(a) + (1 | g), data)
  expect_equal(
    summary(emmeans::emmeans(grouped, "a", at = list(a = 1)))$emmean,
    predict(grouped, data.frame(a = 1, g = 99), allow_new_levels = TRUE)
  )
})
