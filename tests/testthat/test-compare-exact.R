data <- toy_responses(90)

test_that("every entry, and a rival with an sd, is measured against one exact GP", {
  flat <- function(train, test) list(mean = rep(2, nrow(test)), sd = 0.8)
  entries <- list(approx_dtc(inducing = toy_inducing[1:3, ]), flat = flat, "exact")
  study <- compare_approx(y ~ a + b, data, entries, 1:20, kernel = kernel_se(), predictions = TRUE)
  normal <- function(approx) {
    fit <- sparse_gp(y ~ a + b, data[-(1:20), ], approx, kernel_se())
    found <- predict(fit, data[1:20, ], se.fit = TRUE)
    list(mean = unname(found$fit), sd = unname(sqrt(found$se.fit^2 + sigma(fit)^2)), fit = fit)
  }
  exact <- normal("exact")
  own <- list(normal(entries[[1]]), list(mean = rep(2, 20), sd = rep(0.8, 20)), exact)
  divergence <- function(other) {
    mean(vapply(1:20, function(i) {
      density <- function(y, side) dnorm(y, side$mean[[i]], side$sd[[i]], log = TRUE)
      term <- function(y) exp(density(y, exact)) * (density(y, exact) - density(y, other))
      integrate(term, -2, 8)$value
    }, 0))
  }
  expect_equal(study$kl_exact, vapply(own, divergence, 0), tolerance = 1e-4)
  expect_equal(study$rmse_exact, vapply(own, function(one) rmse(one$mean, exact$mean), 0))
  expect_equal(as.list(study$predictions[[1]]), c(list(row = 1:20), own[[1]][1:2]))
  expect_equal(study$hyperparameters[[1]], hyperparameters(own[[1]]$fit))
  expect_equal(study$log_lik[[3]], c(logLik(exact$fit)))
})

test_that("class probabilities are measured too", {
  entries <- list("exact", half = function(train, test) 0.5 + 0 * test$a)
  study <- compare_approx(yes ~ a, data, entries, 1:20, family = binomial)
  p <- predict(sparse_gp(yes ~ a, data[-(1:20), ], "exact", family = binomial), data[1:20, ])
  expect_equal(study$kl_exact, c(0, mean(p * log(2 * p) + (1 - p) * log(2 - 2 * p))))
  expect_equal(study$rmse_exact, c(0, rmse(p, 0.5)))
})
