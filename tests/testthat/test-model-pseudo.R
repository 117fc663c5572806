data <- toy_responses()
new <- toy_responses(6, seed = 2)

test_that("on a dozen rows the posterior agrees with importance sampling", {
  rows <- data[1:12, ]
  root <- chol(dense_kernel("se", toy_scales, 1)(rbind(rows, new)) + diag(1e-9, 18))
  draws <- withr::with_seed(1, matrix(rnorm(18 * 2e5), ncol = 18)) %*% root
  at_rows <- t(draws[, 1:12])
  cases <- list(
    list(yes ~ a + b, binomial(), dbinom(rows$yes, 1, plogis(at_rows), TRUE), plogis),
    list(pmin(count, 3) ~ a + b, poisson(), dpois(pmin(rows$count, 3), exp(at_rows), TRUE), exp)
  )
  for (case in cases) {
    fit <- sparse_gp(
      case[[1]], rows, "exact", kernel_se(toy_scales, 1), ~0, learn = character(),
      family = case[[2]]
    )
    weights <- exp(colSums(matrix(case[[3]], 12)))
    expect_equal(
      predict(fit, new), drop(weights %*% case[[4]](draws[, 13:18])) / sum(weights),
      tolerance = 0.02, ignore_attr = TRUE
    )
    expect_equal(c(logLik(fit)), log(mean(weights)) - 0.03, tolerance = 0.006)
  }
})

test_that("a class's rows start from the nearest row of their class in another model", {
  data <- data.frame(x = c(0, 1, 2, 3, 0.9, 2.1), y = factor(c("a", "b", "a", "b", "a", "b")))
  model <- sparse_gp(y ~ x, data, "exact", .objective = function(approx, model, ...) model)
  other <- model_rows(model, 1:4)
  other$rows$marginals <- cbind(1:4, 0.1)
  expect_equal(with_marginals_of(model, other, 1L)$rows$marginals[, 1], c(1:4, 1, 4))
})
