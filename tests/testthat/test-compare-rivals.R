data <- toy_data(120)

test_that("kernels, formulas, families and rivals are scored on the same rows", {
  linear <- function(train, test) list(mean = predict(lm(y ~ a + b, train), test), sd = 0.7)
  entries <- list(
    kernel_se(), y ~ s(a) + b, family_student(4), lm = linear, list(approx = "vfe", trend = ~b)
  )
  study <- compare_approx(y ~ a + b, data, entries, 1:30)
  expect_identical(study$approx[1:4], c("squared exponential", "y ~ s(a) + b", "Student", "lm"))
  expect_false(any(study$failed))
  by_hand <- gp_scores(data$y[1:30], linear(data[-(1:30), ], data[1:30, ])$mean, 0.7)
  expect_equal(study$nlpd[[4]], by_hand[["nlpd"]])
  student <- sparse_gp(y ~ a + b, data[-(1:30), ], family = family_student(4))
  expect_equal(study$nlpd[[3]], gp_scores(student, data[1:30, ])[["nlpd"]])
  expect_error(compare_approx(y ~ a, data, list(log(y) ~ a)), class = "leangp_error_argument")
})

test_that("classes are scored by their probabilities", {
  data$high <- factor(data$y > 2.5)
  study <- compare_approx(
    high ~ a + b, data, list("exact", half = function(train, test) 0.5 + 0 * test$a)
  )
  expect_equal(c(study$nlpd[[2]], study$brier[[2]]), c(log(2), 0.25))
  expect_output(print(summary(study)), "nlpd from exact")
})

test_that("a rival gets the shared hyperparameters and each of its sizes", {
  first_rows <- function(train, test, hyperparameters, m) {
    fit <- sparse_gp(y ~ a + b, train[1:m, ], "exact", start = hyperparameters, learn = character())
    predict(fit, test)
  }
  entries <- list(own = list(rival = first_rows, m = c(20, 40)), approx_subset(rows = 31:70))
  study <- compare_approx(y ~ a + b, data, entries, 1:30, shared = TRUE)
  expect_identical(study$approx[1:2], c("own (m = 20)", "own (m = 40)"))
  expect_identical(study$size, c(20, 40, 40))
  expect_equal(study$rmse[[2]], study$rmse[[3]])
  grid <- expand.grid(approx = list(own = first_rows), m = c(20, 40))
  expect_equal(compare_approx(y ~ a + b, data, grid, 1:30, shared = TRUE)$rmse, study$rmse[1:2])
  expect_error(compare_approx(y ~ a + b, data, entries), "shared", class = "leangp_error_argument")
})

test_that("a rival is scored on the study's own trials, weights and scale", {
  rows <- transform(toy_data(40), n = rep(c(5, 20), 20), s = rep(1:4, 10), k = rep(1:2, each = 20))
  test <- rows[1:10 * 4, ]
  run <- function(formula, rival, ...) {
    compare_approx(formula, rows, rival, test = test, exact = FALSE, ...)
  }
  found <- run(cbind(s, n - s) ~ a, function(train, test) test$a / 5, family = binomial)
  expect_equal(found$nlpd, -mean(dbinom(test$s, test$n, test$a / 5, log = TRUE)))
  rounded <- function(train, test) list(mean = test$a, sd = 0.4)
  found <- run(s ~ a, rounded, family = poisson, weights = k)
  chances <- pnorm(test$s + 0.5, test$a, 0.4, FALSE)
  chances <- pnorm(test$s - 0.5, test$a, 0.4, FALSE) - chances
  expect_equal(found$nlpd, -weighted.mean(log(chances), test$k))
  expect_equal(found$rmse, sqrt(weighted.mean((test$s - test$a)^2, test$k)))
  expect_error(run(cbind(y, b) ~ a, rounded), "one response", class = "leangp_error_unsupported")
})

test_that("a researcher's own exact GP, from the reference, is the exact GP", {
  own <- function(train, reference) {
    covariance <- kernel_matrix(reference, train) + diag(sigma(reference)^2, nrow(train))
    weights <- solve(covariance, train$y)
    misfit <- sum(weights * train$y) + c(determinant(covariance)$modulus)
    list(
      log_lik = -(misfit + nrow(train) * log(2 * pi)) / 2,
      predict = function(test) kernel_matrix(reference, test, train) %*% weights
    )
  }
  study <- compare_approx(y ~ a + b, toy_data(), list("exact", own), shared = TRUE, trend = ~0)
  expect_equal(study$log_lik[[2]], study$log_lik[[1]], tolerance = 1e-6)
  expect_lt(study$rmse_exact[[2]], 1e-6)
  expect_gt(study$predict_time[[2]], 0)
  expect_error(compare_approx(y ~ a, toy_data(), own), "shared", class = "leangp_error_argument")
})

test_that("a rival's normal distribution scores censored responses", {
  skip_if_not_installed("survival")
  rows <- transform(toy_data(60), seen = y < 3, y = pmin(y, 3))
  rival <- function(train, test) list(mean = test$b / 20, sd = 0.8)
  study <- compare_approx(survival::Surv(y, seen) ~ a, rows, rival, test = 1:30, exact = FALSE)
  chances <- with(rows[1:30, ], ifelse(seen, dnorm(y, b / 20, 0.8), pnorm(y, b / 20, 0.8, FALSE)))
  expect_equal(study$nlpd, -mean(log(chances)))
  ranked <- survival::concordance(survival::Surv(y, seen) ~ b, rows[1:30, ])
  expect_equal(study$concordance, ranked$concordance)
  expect_identical(attr(summary(study), "score"), "nlpd")
})
