data <- toy_responses()
new <- toy_responses(6, seed = 2)

test_that("the verbs follow every family", {
  for_each_family(function(formula, family) {
    fit <- quietly(sparse_gp(formula, data, "exact", family = family))
    expect_true(
      all(is.finite(c(unlist(predict(fit, new, se.fit = TRUE)), residuals(fit), hatvalues(fit))))
    )
    expect_equal(gp_scores(fit)[["nlpd"]], -mean(loo_predict(fit)$log_density))
    expect_output(print(summary(fit)), "Family")
    y <- data[[all.vars(formula)[[1]]]]
    drawn <- simulate(fit, seed = 1)$sim_1
    expect_identical(levels(drawn), levels(y))
    expect_length(decide(fit, new, loss_absolute()), 6)
    whole <- quietly(
      sparse_gp(
        formula, rbind(data, new), "exact", start = fit, learn = character(), family = family
      )
    )
    expect_equal(predict(quietly(add_rows(fit, new)), new), predict(whole, new), tolerance = 1e-3)
    if (is.factor(y)) {
      expect_equal(rowSums(predict(fit, new)), rep(1, 6))
      expect_identical(as.integer(predict(fit, new, type = "class")), max.col(predict(fit, new)))
    }
  })
})
