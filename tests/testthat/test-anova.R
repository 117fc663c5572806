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

test_that("`test`, `k` and `scope` mean what they do for lm() and glm()", {
  rows <- linear_data(150)
  pair <- linear_pair(yes ~ z + f, rows, binomial())
  found <- lapply(pair, drop1, test = "Chisq", k = 5)
  expect_equal(found$fit[["Pr(>Chi)"]], found$usual[["Pr(>Chi)"]], tolerance = 0.02)
  expect_equal(found$fit$AIC, found$usual$AIC, tolerance = 1e-3)
  smaller <- update(pair$fit, trend = ~z)
  expect_equal(anova(smaller, pair$fit, test = "LRT")[2, "Pr(>Chi)"], found$fit["f", "Pr(>Chi)"])
  expect_identical(anova(smaller, pair$fit, test = "F"), anova(smaller, pair$fit))
  expect_false("Pr(>F)" %in% names(anova(smaller, pair$fit, test = "none")))
  expect_identical(rownames(drop1(pair$fit, ~ . - z)), c("<none>", "f"))
  for (other in list(list(test = "Rao"), list(scale = 2), list(tset = "F"))) {
    for (method in c(anova, drop1)) {
      expect_error(do.call(method, c(list(pair$fit), other)), class = "leangp_error_argument")
    }
  }
})

test_that("likelihoods from different approximations are given no ratio test", {
  table <- anova(fit_fixed(data, approx_vfe(4)), fit_fixed(data, "exact", trend = ~w), test = "LRT")
  expect_true(is.na(table[2, "Pr(>Chi)"]))
})

test_that("drop1() of a subset fit keeps its rows, in whatever order they came", {
  data$w[1:5] <- NA
  fit <- sparse_gp(y ~ a, data, approx_subset(25), kernel_se(1, 1), ~w, 0.3, character(), NULL,
                   subset = 60:1)
  used <- (60:6)[fit$model$placement$subset]
  without <- sparse_gp(y ~ a, data[used, ], "exact", kernel_se(1, 1), ~1, 0.3, character())
  expect_equal(drop1(fit)["w", "logLik"], c(logLik(without)))
})

test_that("fits that differ only in their dispersion have different labels", {
  rows <- toy_data()
  fits <- lapply(c(~a, ~b), function(formula) quiet_gp(y ~ a + b, rows, dispersion = formula))
  labels <- attr(anova(fits[[1]], fits[[2]]), "heading")[2:3]
  expect_identical(sub(".*(dispersion ~.).*", "\\1", labels), c("dispersion ~a", "dispersion ~b"))
})
