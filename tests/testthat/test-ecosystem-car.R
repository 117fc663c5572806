skip_if_not_installed("car")
data <- linear_data()

test_that("car's tests and inflation factors are lm()'s, whatever is in the kernel", {
  pair <- linear_pair(y ~ z * f + factor(k), data, input = quote(x + e))
  for (type in 2:3) {
    found <- lapply(pair, car::Anova, type = type)
    expect_identical(rownames(found$fit), rownames(found$usual))
    expect_equal(found$fit[["F"]], found$usual[["F value"]], tolerance = 1e-6)
  }
  expect_equal(car::vif(pair$fit), suppressMessages(car::vif(pair$usual)))
  expect_error(car::Anova(pair$fit, white.adjust = TRUE), class = "leangp_error_argument")
})

test_that("car's Wald tests are those of glm() and polr(), and cover every class", {
  skip_if_not_installed("MASS")
  pair <- linear_pair(yes ~ f + z + I(2 * z), data, binomial())
  found <- lapply(pair, car::linearHypothesis, "fv = fw", singular.ok = TRUE)
  expect_equal(found$fit$Chisq, found$usual$Chisq, tolerance = 0.01)
  pair <- linear_pair(yes ~ f + z, data, binomial())
  found <- lapply(pair, car::Anova, test.statistic = "Wald")
  expect_equal(found$fit, found$usual, tolerance = 0.01)
  pair <- linear_pair(grade ~ f + z, data, family_ordinal())
  expect_equal(car::Anova(pair$fit)$Chisq, car::Anova(pair$usual)[["LR Chisq"]], tolerance = 0.05)
  fit <- sparse_gp(f ~ x, data, "exact", kernel_se(1, 1e-6), ~ z + y, learn = character())
  both <- c("v:y", "w:y")
  wald <- coef(fit)[both] %*% solve(vcov(fit)[both, both], coef(fit)[both])
  for (type in 2:3) {
    expect_no_warning(found <- car::Anova(fit, type = type))
    expect_identical(rownames(found), c("z", "y"))
    expect_equal(unlist(found["y", 1:2]), c(Df = 2, Chisq = wald))
  }
})

test_that("a trend with no terms is refused", {
  expect_error(car::Anova(fit_fixed(toy_data(), "exact")), class = "leangp_error_unsupported")
})
