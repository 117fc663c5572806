rows <- transform(linear_data(120), g = gl(12, 10))
terms_of <- function(fit) labels(fit$blueprint$trend_terms)

test_that("a dot stands for the old terms of each formula", {
  fit <- quietly(sparse_gp(
    count ~ 1, rows, trend = ~ x + z, family = family_inflated(family_negbin(), ~x)
  ))
  fit <- quietly(update(fit, trend = ~ . + f, dispersion = ~ . + z, zero = ~ . + w))
  expect_identical(lapply(c(list(fit), fit$sides), terms_of), list(
    c("x", "z", "f"), dispersion = "z", zero = c("x", "w")
  ))
  fit <- quietly(update(fit, dispersion = ~ . + e, zero = ~ . - x))
  expect_identical(lapply(fit$sides, terms_of), list(dispersion = c("z", "e"), zero = "w"))
  expect_error(update(fit, family = poisson, zero = ~x), class = "leangp_error_argument")
})

test_that("a term is taken away wherever it is, and one that is nowhere is refused", {
  family <- family_hurdle(family_negbin(), ~ z + x)
  fit <- quietly(sparse_gp(
    count ~ (1 | g), rows, trend = ~ z * f + x, family = family, dispersion = ~ x + z
  ))
  less <- quietly(update(fit, . ~ . - x - f:z - (1 | g)))
  expect_identical(
    lapply(c(list(less), less$sides), terms_of), list(c("z", "f"), dispersion = "z", zero = "z")
  )
  expect_length(less$blueprint$inputs, 0)
  expect_error(update(fit, . ~ . - e), "`e`", class = "leangp_error_formula")
})

test_that("an offset is kept, replaced or taken away, however it was given", {
  usual <- function(formula) coef(glm(formula, poisson, rows))
  given <- sparse_gp(count ~ 1, rows, trend = ~f, family = family_negbin(1e8), offset = log(e))
  written <- update(given, count ~ offset(log(e)), offset = NULL)
  for (fit in list(given, written)) {
    expect_equal(coef(update(fit, . ~ .)), usual(count ~ f + offset(log(e))), tolerance = 1e-3)
    plain <- quietly(update(fit, . ~ . - offset(log(e))))
    expect_equal(coef(plain), usual(count ~ f), tolerance = 1e-3)
  }
  doubled <- update(given, . ~ ., offset = . + log(2))
  expect_equal(coef(doubled), coef(given) - c(log(2), 0, 0), tolerance = 1e-3)
})

test_that("added rows are kept, with their weights, by `update()` and `drop1()`", {
  rows$x[c(5, 100)] <- NA
  first <- sparse_gp(y ~ 1, rows[1:70, ], trend = ~ x + z, weights = w)
  fit <- add_rows(add_rows(first, rows[71:90, ]), rows[91:120, ])
  usual <- lm(y ~ x + z, rows, weights = w)
  expect_equal(coef(fit), coef(usual))
  twice <- update(update(fit, trend = ~z), log(y + 9) ~ .)
  expect_equal(coef(twice), coef(update(usual, log(y + 9) ~ z)))
  chances <- function(model) log(drop1(model, test = "Chisq")[["Pr(>Chi)"]])
  expect_equal(chances(fit), chances(update(usual, data = na.omit(rows))), tolerance = 1e-3)
  expect_identical(nobs(update(fit, data = rows[6:20, ])), 15L)
  expect_error(update(fit, trend = ~ . + e), "`data`", class = "leangp_error_column")
  expect_warning(add_rows(first, rows[1:3, c("x", "z", "y")]), class = "leangp_warning_weights")
})

test_that("a formula may be as long as lm()'s", {
  wide <- withr::with_seed(1, as.data.frame(matrix(runif(20 * 901), 20)))
  formula <- reformulate(c(names(wide)[-1], "s(V2)"), "V1")
  brief <- gp_control(max_iter = 1)
  fit <- quietly(sparse_gp(formula, wide, kernel = kernel_se(ard = FALSE), control = brief))
  expect_length(quietly(update(fit, . ~ . - V3))$blueprint$inputs, 899)
})
