data <- withr::with_seed(1, {
  rows <- expand.grid(t = -3:4, g = factor(1:14))
  transform(rows, y = rnorm(14, 0, 2)[g] + rnorm(14, 0.3, 0.5)[g] * t + rnorm(112, 0, 0.5))
})
data$year <- data$t + 2015

test_that("a slope gives the same fit wherever its predictor has its zero", {
  centred <- sparse_gp(y ~ (t | g), data, trend = ~t)
  dated <- sparse_gp(y ~ (year | g), data, trend = ~year)
  expect_equal(moments(dated, data), moments(centred, data), tolerance = 1e-5)
  shift <- rbind(c(1, -2015), 0:1)
  expect_equal(c(VarCorr(dated)$g), c(shift %*% VarCorr(centred)$g %*% t(shift)), tolerance = 1e-5)
  expect_named(hyperparameters(dated), c("g.sd", "g.slope_sd.year", "g.cor.year", "noise_sd"))
})

test_that("a start keeps its meaning on rows with another mean, and from independent effects", {
  for (formula in c(y ~ (year | g), y ~ (t || g))) {
    fit <- sparse_gp(formula, data)
    correlated <- as.formula(sub("||", "|", deparse(formula), fixed = TRUE))
    for (start in list(fit, hyperparameters(fit))) {
      again <- sparse_gp(correlated, data[data$t > 0, ], start = start, learn = character())
      expect_equal(kernel_matrix(again, data), kernel_matrix(fit, data), tolerance = 1e-7)
    }
  }
})

test_that("the gradient is true, also by inducing points", {
  data$f <- rep_len(c("u", "v", "w"), 112)
  for (approx in list("exact", approx_fitc(12), approx_vfe(12), approx_vecchia(neighbours = 6))) {
    objective <- gp_objective(y ~ t + (t + f | g), data, approx)
    objective$par <- objective$par + 0.2
    expect_true_gradient(objective, 30)
  }
})
