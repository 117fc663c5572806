data <- transform(toy_data(), g = rep(1:6, 10), f = factor(rep(c("u", "v"), each = 30)))

test_that("many nested groups become blocks that lose nothing", {
  rows <- withr::with_seed(1, {
    rows <- data.frame(x = runif(2400), g = rep(1:400, 6), h = rep(1:2, each = 1200))
    transform(rows, y = sin(6 * x) + rnorm(400)[g] + rnorm(800)[g + 400 * (h - 1)] +
      rnorm(2400, sd = 0.3))
  })
  fit <- sparse_gp(y ~ s(x) + (1 | g / h), rows)
  expect_output(print(fit), "groups as blocks")
  exact <- update(fit, approx = "exact", start = fit, learn = character())
  expect_equal(moments(fit, rows[1:50, ]), moments(exact, rows[1:50, ]), tolerance = 1e-3)
  expect_named(
    hyperparameters(quietly(sparse_gp(y ~ (1 | f / g), data))), c("f.sd", "f:g.sd", "noise_sd")
  )
})
