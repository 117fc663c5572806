data <- toy_data(120)
fixed <- list(exact = "exact", dtc = approx_dtc(inducing = toy_inducing))

test_that("a holdout's scores are those of fitting by hand", {
  study <- compare_approx(
    y ~ a + b, data, fixed, 1:30,
    kernel = package_kernel(), noise_sd = 0.3, learn = character(), weights = w
  )
  by_hand <- lapply(fixed, function(approx) {
    fit <- sparse_gp(
      y ~ a + b, data[-(1:30), ], approx, package_kernel(), ~1, 0.3, character(),
      weights = w
    )
    predict(fit, data[1:30, ], se.fit = TRUE)
  })
  sd <- sqrt(by_hand$dtc$se.fit^2 + 0.09 / data$w[1:30])
  expect_equal(
    unlist(study[2, score_names]),
    gp_scores(data$y[1:30], by_hand$dtc$fit, sd, baseline = data$y[-(1:30)])
  )
  expect_equal(study$exact_distance, c(0, sqrt(mean((by_hand$dtc$fit - by_hand$exact$fit)^2))))
  squared <- (by_hand$dtc$fit - data$y[1:30])^2 - (by_hand$exact$fit - data$y[1:30])^2
  expect_equal(
    summary(study, "smse", "exact")$se[[2]], t.test(squared)$stderr / (var(data$y[1:30]) * 29 / 30)
  )
})
