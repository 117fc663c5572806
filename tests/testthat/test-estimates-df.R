# A balanced split plot, for which the classical analysis of variance is exact.
plots <- withr::with_seed(2, {
  rows <- expand.grid(copy = 1:3, within = gl(3, 1), plot = gl(9, 1))
  transform(rows, between = gl(3, 27), y = 2 * rnorm(9)[plot] + as.double(within) / 3 + rnorm(81))
})
fit <- sparse_gp(y ~ (1 | plot), plots, trend = ~ between * within)

test_that("the trend's terms get the classical F tests", {
  strata <- summary(aov(y ~ between * within + Error(plot), plots))
  classical <- rbind(strata[[1]][[1]][1, ], strata[[2]][[1]][1:2, ])
  found <- anova(fit)
  expect_identical(rownames(found), c("between", "within", "between:within"))
  expect_equal(found$DenDF, c(6, 66, 66), tolerance = 2e-3)
  expect_equal(found[["F value"]], classical[["F value"]], tolerance = 2e-3)
  expect_equal(found[["Pr(>F)"]], classical[["Pr(>F)"]], tolerance = 1e-2)
  expect_equal(found$LOO[[1]], anova(fit, fit)$LOO[[1]])
})

test_that("an effect between groups has the t test on the groups' means, in every reading", {
  two <- droplevels(plots[plots$between != "3", ])
  fit <- sparse_gp(y ~ (1 | plot), two, trend = ~between)
  means <- lm(y ~ between, aggregate(y ~ plot + between, two, mean))
  row <- summary(fit)$coefficients["between2", ]
  expect_equal(row[-3], coef(summary(means))[2, ], tolerance = 2e-3)
  expect_equal(confint(fit), confint(means), tolerance = 2e-3)
  expect_equal(anova(update(fit, trend = ~1), fit)[["Pr(>F)"]][[2]], row[[5]], tolerance = 1e-4)
  skip_if_not_installed("emmeans")
  expect_equal(summary(pairs(emmeans::emmeans(fit, "between")))$df, 4, tolerance = 2e-3)
})

test_that("without groups the tests are those of lm() and glm()", {
  line <- sparse_gp(mpg ~ 1, mtcars, trend = ~ wt + hp)
  expect_equal(summary(line)$coefficients[, -3], coef(summary(lm(mpg ~ wt + hp, mtcars))))
  counts <- sparse_gp(carb ~ 1, mtcars, trend = ~wt, family = poisson)
  expected <- coef(summary(glm(carb ~ wt, poisson, mtcars)))
  expect_equal(summary(counts)$coefficients, expected, tolerance = 1e-3)
  expect_equal(anova(counts)$Chisq, expected[2, 3]^2, tolerance = 1e-3)
})
