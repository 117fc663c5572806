# The statistic behind a table's last p-value.
statistic <- function(table, df) qchisq(table[nrow(table), ncol(table)], df, lower.tail = FALSE)

wald <- function(estimate, covariance, pattern) {
  own <- grepl(pattern, colnames(covariance))
  sum(estimate[own] * solve(covariance[own, own], estimate[own]))
}

expect_note <- function(table, pattern) {
  expect_true(is.na(table[2, ncol(table)]))
  expect_match(attr(table, "heading"), paste0("No p-value for 2: .*", pattern), all = FALSE)
}

test_that("a ratio test of mixed models has lme4's maximised likelihoods", {
  skip_if_not_installed("lme4")
  data <- withr::with_seed(1, {
    g <- gl(8, 5)
    data.frame(g, a = gl(4, 5, 40), y = replicate(7, rnorm(8)[g] + rnorm(40))[, 7])
  })
  larger <- sparse_gp(y ~ (1 | g), data, trend = ~a)
  smaller <- update(larger, trend = ~1)
  table <- anova(smaller, larger, test = "Chisq")
  peer <- quietly(anova(lme4::lmer(y ~ (1 | g), data), lme4::lmer(y ~ a + (1 | g), data)))
  expect_within(table$logLik, peer$logLik, 1e-3)
  expect_within(table$AIC, peer$AIC, 1e-3)
  expect_within(table[2, "Pr(>Chi)"], peer[2, "Pr(>Chisq)"], 1e-3)
  expect_match(attr(table, "heading"), "maximum", all = FALSE)
  expect_within(drop1(larger, test = "Chisq")["a", "Pr(>Chi)"], peer[2, "Pr(>Chisq)"], 1e-3)
  expect_identical(anova(smaller, larger)$logLik, c(logLik(smaller), logLik(larger)))
})

test_that("the statistic is not negative when an optimiser stopped short", {
  data <- toy_data()
  smaller <- sparse_gp(y ~ a + b, data, "exact", kernel_se())
  rushed <- gp_control(max_iter = 1)
  larger <- quietly(
    sparse_gp(y ~ a + b, data, "exact", kernel_se(20, 20), ~w, 5, control = rushed)
  )
  expect_lt(logLik(larger), logLik(smaller))
  expect_gte(anova(smaller, larger, test = "Chisq")$dlogLik[[2]], 0)
})

test_that("a term that a hurdle's parts share is tested in both", {
  skip_if_not_installed("pscl")
  skip_if_not_installed("lmtest")
  data <- pscl::bioChemists
  fit <- sparse_gp(art ~ 1, data, trend = ~ ment + fem, family = family_hurdle(poisson))
  peer <- pscl::hurdle(art ~ ment + fem, data)
  ratio <- lmtest::lrtest(pscl::hurdle(art ~ ment, data), peer)
  expect_equal(statistic(drop1(fit, test = "Chisq"), 2), ratio$Chisq[[2]], tolerance = 0.01)
  expect_equal(statistic(drop1(fit), 2), wald(coef(peer), vcov(peer), "fem"), tolerance = 0.02)
})

test_that("the terms of `zero` are tested alone, or with the main trend's", {
  skip_if_not_installed("pscl")
  skip_if_not_installed("lmtest")
  data <- pscl::bioChemists
  for (kind in list(c(family_hurdle, pscl::hurdle), c(family_inflated, pscl::zeroinfl))) {
    fit <- function(trend, zero) {
      quietly(sparse_gp(art ~ 1, data, trend = trend, family = kind[[1]](poisson, zero)))
    }
    larger <- fit(~ fem + kid5, ~ment)
    peer <- kind[[2]](art ~ fem + kid5 | ment, data)
    check <- function(smaller, formula, df, pattern) {
      ratio <- lmtest::lrtest(kind[[2]](formula, data), peer)$Chisq[[2]]
      expect_equal(statistic(anova(smaller, larger, test = "LRT"), df), ratio, tolerance = 0.01)
      expected <- wald(coef(peer), vcov(peer), pattern)
      expect_equal(statistic(anova(larger, smaller), df), expected, tolerance = 0.04)
    }
    check(fit(~ fem + kid5, ~1), art ~ fem + kid5 | 1, 1, "ment")
    check(fit(~fem, ~ment), art ~ fem | ment, 1, "kid5")
    check(fit(~fem, ~1), art ~ fem | 1, 2, "kid5|ment")
    expect_note(anova(fit(~fem, ~phd), larger), "neither")
  }
})

test_that("a multinomial's nested trends have nnet's tests", {
  skip_if_not_installed("nnet")
  skip_if_not_installed("MASS")
  data <- transform(MASS::housing, Sat = factor(Sat, ordered = FALSE))
  fit <- sparse_gp(Sat ~ 1, data, trend = ~ Infl + Type, weights = Freq)
  peer <- nnet::multinom(Sat ~ Infl + Type, data, Freq, trace = FALSE, Hess = TRUE)
  ratio <- deviance(nnet::multinom(Sat ~ Infl, data, Freq, trace = FALSE)) - deviance(peer)
  expect_equal(statistic(drop1(fit, test = "Chisq"), 6), ratio, tolerance = 0.01)
  expected <- wald(c(t(coef(peer))), vcov(peer), "Type")
  expect_equal(statistic(drop1(fit), 6), expected, tolerance = 0.02)
})

test_that("trends are nested by what they span, and a missing side is a constant", {
  data <- transform(toy_data(), year = 1e6 + a)
  fit <- function(trend) sparse_gp(y ~ 1, data, trend = trend)
  for (trend in c(~0, ~ I(a + b))) {
    peer <- anova(lm(update(trend, y ~ .), data), lm(y ~ a + b, data))
    expect_equal(anova(fit(trend), fit(~ year + b))[2, "Pr(>F)"], peer[2, "Pr(>F)"])
  }
  expect_equal(c(lacking_directions(NULL, cbind(1, data$a)) %*% c(1, 0)), 0)
})

test_that("the heading says why there is no p-value", {
  data <- toy_data()
  fit <- fit_fixed(data, "exact", trend = ~w)
  expect_note(anova(fit, fit), "the same")
  expect_note(anova(fit, fit_fixed(data, "exact", trend = ~a)), "neither")
  expect_note(anova(fit, fit_fixed(data, "exact", kernel_rq())), "more than")
  expect_note(anova(fit, fit_fixed(data, approx_vfe(4)), test = "LRT"), "approximations")
  learned <- sparse_gp(y ~ a, data, "exact", kernel_se(), ~w)
  held <- update(learned, trend = ~1, start = learned, learn = "noise")
  expect_note(anova(learned, held, test = "LRT"), "parameters")
  piloted <- sparse_gp(y ~ a + b, data, approx_icf(5), kernel_se(), ~w, prior = "weak")
  expect_note(anova(piloted, update(piloted, trend = ~1), test = "LRT"), "maximised")
})
