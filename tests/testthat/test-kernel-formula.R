data <- transform(toy_data(), g = rep(1:6, 10), f = factor(rep(c("u", "v"), each = 30)))
new <- transform(toy_data(6, seed = 2), g = 6:1, f = c("u", "v"))

formula <- y ~ s(a, kernel = kernel_se(0.9, 1.3)) + s(b, by = f, kernel = kernel_se(14, 0.5)) +
  (a || g)

test_that("terms and groups add, as their formulas say, and a new level is the population", {
  fit <- sparse_gp(formula, data, noise_sd = 0.3, learn = character())
  k <- function(p, q = p) Reduce(`+`, lapply(dense_terms(fit), function(term) term(p, q)))
  expect_matches_dense(fit, new, dense_method("exact", data, new, k, NULL, 0.09, ~1))
  new$g <- c(7, 7, 8, 1, 2, 3)
  expect_error(predict(fit, new), "allow_new_levels", class = "leangp_error_level")
  found <- predict(fit, new, cov.fit = TRUE, allow_new_levels = TRUE)
  expected <- dense_method("exact", data, new, k, NULL, 0.09, ~1)
  expect_equal(found, expected[c("mean", "cov")], ignore_attr = TRUE)
  expect_identical(nobs(quietly(add_rows(fit, new, allow_new_levels = TRUE))), 66L)
  expect_false(anyNA(simulate(fit, newdata = new, allow_new_levels = TRUE)))
  expect_true_gradient(gp_objective(formula, data, approx_pic(5, block_size = 20)))
})

test_that("mixed models agree with lme4", {
  skip_if_not_installed("lme4")
  fit <- sparse_gp(Reaction ~ (Days || Subject), lme4::sleepstudy, trend = ~Days)
  mixed <- lme4::lmer(Reaction ~ Days + (Days || Subject), lme4::sleepstudy)
  expect_equal(
    hyperparameters(fit), as.data.frame(lme4::VarCorr(mixed))$sdcor, tolerance = 1e-3,
    ignore_attr = TRUE
  )
  expect_equal(fitted(fit), unname(fitted(mixed)), tolerance = 1e-3)
  herds <- cbind(incidence, size - incidence) ~ (1 | herd)
  fit <- sparse_gp(herds, lme4::cbpp, trend = ~period, family = binomial)
  mixed <- lme4::glmer(update(herds, ~ . + period), lme4::cbpp, binomial)
  expect_equal(coef(fit), lme4::fixef(mixed), tolerance = 0.01)
  expect_equal(
    hyperparameters(fit)[["herd.sd"]], lme4::getME(mixed, "theta")[[1]], tolerance = 0.03
  )
})

test_that("a difference between a few treatments is not shrunk away", {
  skip_if_not_installed("emmeans")
  gap <- function(fit) {
    means <- suppressMessages(emmeans::emmeans(fit, "Diet", at = list(Time = 21)))
    unlist(summary(pairs(means))[2, c("estimate", "SE")])
  }
  growth <- sparse_gp(weight ~ s(Time) + s(Time, by = Diet) + (Time | Chick), ChickWeight)
  fixed <- update(growth, trend = ~ Time * Diet)
  expect_lt(gap(growth)[[1]], -90)
  expect_within(gap(growth), gap(fixed), 0.05)
  expect_lt(sqrt(vcov(fixed)["Time:Diet3", "Time:Diet3"]), 3)
})
