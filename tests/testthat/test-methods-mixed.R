skip_if_not_installed("lme4")

expect_like_lme4 <- function(fit, mixed, group) {
  same <- function(found, expected) {
    testthat::expect_equal(found, expected, tolerance = 5e-3, ignore_attr = TRUE)
  }
  same(fixef(fit), lme4::fixef(mixed))
  same(vcov(fit), as.matrix(vcov(mixed)))
  same(as.data.frame(VarCorr(fit)), as.data.frame(lme4::VarCorr(mixed)))
  theirs <- lme4::ranef(mixed)[[group]]
  same(as.matrix(ranef(fit)[[group]]), as.matrix(theirs))
  same(attr(ranef(fit)[[group]], "postVar"), attr(theirs, "postVar"))
  testthat::expect_identical(dimnames(ranef(fit)[[group]]), dimnames(theirs))
  same(predict(fit, re.form = NA), predict(mixed, re.form = NA))
}

test_that("correlated slopes, factors' effects and crossed groups read as in lme4", {
  sleep <- lme4::sleepstudy
  fit <- sparse_gp(Reaction ~ (Days | Subject), sleep, trend = ~Days)
  expect_like_lme4(fit, lme4::lmer(Reaction ~ Days + (Days | Subject), sleep), "Subject")
  expect_equal(predict(fit, data.frame(Days = 5), re.form = ~0), sum(coef(fit) * c(1, 5)))
  expect_output(print(summary(fit)), "Variance components.*Corr")
  machines <- transform(nlme::Machines, Worker = factor(as.character(Worker)))
  fit <- sparse_gp(score ~ (0 + Machine | Worker), machines, trend = ~Machine)
  expect_like_lme4(fit, lme4::lmer(score ~ Machine + (0 + Machine | Worker), machines), "Worker")
  crossed <- diameter ~ (1 | plate) + (1 | sample)
  fit <- sparse_gp(crossed, lme4::Penicillin)
  mixed <- lme4::lmer(crossed, lme4::Penicillin)
  expect_like_lme4(fit, mixed, "plate")
  new <- lme4::Penicillin[1:9, "sample", drop = FALSE]
  expect_equal(
    predict(fit, new, re.form = ~ (1 | sample)), predict(mixed, new, re.form = ~ (1 | sample)),
    tolerance = 1e-4, ignore_attr = TRUE
  )
})

test_that("what cannot be read is refused, and a slope with no coefficient is explained", {
  fit <- sparse_gp(Reaction ~ Days + (Days | Subject), lme4::sleepstudy)
  expect_match(summary(fit)$notes, "trend = ~ Days", fixed = TRUE)
  for (form in c(~ (1 | Subject), ~ (1 | other))) {
    expect_error(predict(fit, re.form = form), class = "leangp_error_unsupported")
  }
  expect_error(predict(fit, re.form = "none"), class = "leangp_error_argument")
  expect_error(ranef(sparse_gp(dist ~ speed, cars)), class = "leangp_error_unsupported")
})
