data <- toy_data(120)
fixed <- list(exact = "exact", dtc = approx_dtc(inducing = toy_inducing))
untimed <- function(study) as.data.frame(study)[!grepl("_time", names(study))]

compare_fixed <- function(approximations = fixed, ...) {
  compare_approx(
    y ~ a + b, data, approximations,
    kernel = package_kernel(), noise_sd = 0.3, learn = character(),
    ...
  )
}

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

test_that("folds cover each row once, and their differences get the corrected error", {
  splits <- make_splits(10, NULL, 3, 2)
  expect_identical(sort(unlist(lapply(splits, `[[`, "test"))), rep(1:10, each = 2))
  study <- compare_fixed(folds = 4)
  differences <- study$nlpd[study$approx == "dtc"] - study$nlpd[study$approx == "exact"]
  paired <- summary(study, "nlpd")
  expect_equal(paired$difference, c(0, mean(differences)))
  expect_equal(paired$se[[2]], sd(differences) * sqrt(1 / 4 + 1 / 3))
  expect_output(print(paired), "from exact")
})

test_that("a grid gives each approximation the settings that it has", {
  grid <- expand.grid(approx = c("vfe", "exact"), m = c(4, 8))
  expect_named(as_entries(grid), c("VFE (m = 4)", "exact GP", "VFE (m = 8)"))
  expect_error(as_entries(cbind(grid, size = 1)), class = "leangp_error_argument")
})

test_that("shared hyperparameters make equivalent methods agree", {
  both <- list(approx_sor(inducing = toy_inducing), approx_dtc(inducing = toy_inducing), "exact")
  study <- compare_approx(
    y ~ a + b, data, both, toy_data(20, seed = 2),
    shared = TRUE, kernel = kernel_se(1)
  )
  expect_equal(study$rmse[[1]], study$rmse[[2]])
  expect_equal(study$exact_distance[[3]], 0)
})

test_that("a failed fit becomes a row, and loses nothing else", {
  broken <- approx_vfe(inducing = data.frame(other = 1:3))
  messages <- capture_messages(
    study <- compare_fixed(c(list(broken = broken), fixed), control = gp_control(progress = TRUE))
  )
  expect_match(messages[[1]], "Fit 1 of 3")
  expect_identical(study$failed, c(TRUE, FALSE, FALSE))
  expect_match(study$message[[1]], "no column")
  expect_identical(is.na(summary(study)$difference), study$failed)
})

test_that("a cluster gives the same study", {
  run <- function(cluster) {
    withr::with_seed(1, compare_approx(
      y ~ a + b, data, list(approx_vfe(5), approx_vecchia(), approx_subset(40)),
      repeats = 3, shared = TRUE, control = gp_control(cluster = cluster)
    ))
  }
  expect_equal(untimed(run(local_cluster())), untimed(run(NULL)))
})
