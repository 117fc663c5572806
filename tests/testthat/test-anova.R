data <- transform(toy_data(), f = factor(rep(1:3, 20)))

test_that("nested trends get Wald's test, and other differences no p-value", {
  small <- fit_fixed(data, "exact", trend = ~w)
  large <- fit_fixed(data, "exact", trend = ~ w + f)
  table <- anova(small, large, fit_fixed(data, "exact", kernel_rq(), trend = ~w))
  wald <- coef(large)[3:4] %*% solve(vcov(large)[3:4, 3:4], coef(large)[3:4])
  expect_equal(table[["Pr(>F)"]], c(NA, pchisq(wald, 2, lower.tail = FALSE), NA))
  expect_equal(table$dAIC[[2]], AIC(large) - AIC(small))
  expect_equal(table$LOO[[1]], -60 * gp_scores(small)[["nlpd"]])
  expect_true(is.na(anova(small, fit_fixed(data, "exact", trend = ~f))[["Pr(>F)"]][[2]]))
})

test_that("fits to other rows or responses are refused", {
  fit <- fit_fixed(data, "exact")
  for (other in list(data[-1, ], transform(data, y = 2 * y))) {
    expect_error(anova(fit, fit_fixed(other, "exact")), class = "leangp_error_data")
  }
})

test_that("drop1() drops each term, on the rows that the whole model had", {
  data$w[1:5] <- NA
  table <- quietly(drop1(sparse_gp(y ~ s(a) + w + (1 | f), data, "exact", trend = ~b)))
  expect_setequal(rownames(table), c("<none>", "s(a)", "w", "(1 | f)", "b"))
  without <- sparse_gp(y ~ s(a) + (1 | f), data[-(1:5), ], "exact", trend = ~b)
  expect_equal(table["w", "logLik"], c(logLik(without)), tolerance = 1e-3)
  expect_lt(table["s(a)", "dLOO"], -20)
  expect_identical(rownames(table)[!is.na(table[["Pr(>F)"]])], "b")
})
