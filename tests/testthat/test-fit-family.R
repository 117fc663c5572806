test_that("the family that made the data is chosen, and the fit says why", {
  draws <- list(
    normal = function(f) 10 + f + rnorm(300, sd = 0.3),
    Poisson = function(f) rpois(300, exp(1 + f)),
    `negative binomial` = function(f) rnbinom(300, 1.5, mu = exp(2 + f)),
    `log-normal` = function(f) rlnorm(300, f, 1), Gamma = function(f) rgamma(300, 0.8, exp(-f)),
    Student = function(f) f + rt(300, 2) / 3, binomial = function(f) rbinom(300, 1, plogis(f)),
    `zero-inflated Poisson` = function(f) rpois(300, exp(2 + f)) * rbinom(300, 1, 0.7)
  )
  for (label in names(draws)) {
    expect_message(
      fit <- sparse_gp(y ~ x, curve_rows(300, draws[[label]]), family = "auto"),
      paste("The family is", label), class = "leangp_message_family"
    )
    expect_match(fit$choice, label)
  }
})

test_that("a chosen family is not mistaken for a chosen approximation", {
  rows <- curve_rows(300, function(f) rpois(300, exp(3 + f)))
  fit <- quiet_gp(y ~ x, rows, approx_vfe(2), family = "auto")
  named <- quiet_gp(y ~ x, rows, approx_vfe(2), family = family(fit))
  expect_false(chose_approx(fit))
  expect_identical(gp_check(fit)$advice, gp_check(named)$advice)
  expect_match(paste(gp_check(fit)$advice, collapse = ""), fit$approx$remedy, fixed = TRUE)

  default <- quiet_gp(y ~ x, rows, family = "auto")
  expect_true(chose_approx(default))
  expect_output(print(default), "rows are few[.]\nKernel.*\nFamily: [^\n]*\n  The family is")
  expect_output(print(summary(default)), "\nFamily: [^\n]*\n  The family is.*rows are few[.]\n")
})

test_that("the choice does not depend on the unit, and its fit is that family's own", {
  rows <- curve_rows(200, function(f) rbinom(200, 1, 0.6) * rlnorm(200, f, 1.2))
  fit <- quiet_gp(y ~ x, rows, family = "auto")
  expect_match(format(family(fit)), "hurdle log-normal")
  expect_identical(format(family(update(fit, I(y / 1e4) ~ .) |> quietly())), format(family(fit)))
  named <- sparse_gp(y ~ x, rows, family = family_hurdle(family_lognormal()))
  expect_equal(fitted(fit), fitted(named))
})

test_that("a simpler family wins when the scores are close, and loses when they are not", {
  noise <- withr::with_seed(1, scale(rnorm(100)) / 10)
  judged <- function(lead) judge_families(cbind(simple = 0, rich = c(noise) + lead / 100))$label
  expect_identical(c(judged(1.5), judged(9)), c("simple", "rich"))
})

test_that("a factor keeps its usual family, and weights are refused", {
  data <- toy_responses()
  expect_match(format(family(quiet_gp(grade ~ a, data, family = "auto"))), "ordinal")
  expect_error(
    sparse_gp(count ~ a, data, weights = w, family = "auto"), class = "leangp_error_unsupported"
  )
})

test_that("families and powers are tried on formulas with only groups or smooth terms", {
  rows <- withr::with_seed(1, {
    rows <- data.frame(x = runif(200), g = gl(10, 20))
    transform(rows, y = exp(rows$x + rnorm(10)[rows$g] + rnorm(200, 0, 0.5)))
  })
  for (formula in c(y ~ (1 | g), y ~ s(x))) {
    expect_identical(likelihood_of(quiet_gp(formula, rows, family = "auto"))$label, "log-normal")
    expect_lt(abs(power_of(likelihood_of(quiet_gp(formula, rows, family = family_boxcox())))), 0.2)
  }
})
