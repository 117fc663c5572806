data <- transform(toy_data(), g = rep(1:6, 10), f = factor(rep(c("u", "v"), each = 30)))

test_that("nothing in a formula is misread or ignored", {
  refused <- c(y ~ te(a, b):w, y ~ s(a):b, y ~ log(s(a)), y ~ a | g, y ~ s())
  for (bad in refused) expect_error(sparse_gp(bad, data), class = "leangp_error_formula")
  expect_length(coef(sparse_gp(y ~ a - 1, data)), 0)
})
