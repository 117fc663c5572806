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

test_that("folds keep groups whole, make compact blocks, and never look ahead", {
  data$g <- rep(1:12, 10)
  for (fold in gp_folds(data, ~g, k = 4)) {
    expect_length(intersect(data$g[fold$train], data$g[fold$test]), 0)
    expect_length(fold$test, 30)
  }
  for (fold in gp_folds(data, ~a, "time", 3)) {
    expect_lt(max(data$a[fold$train]), min(data$a[fold$test]))
  }
  blocks <- gp_folds(data, ~a, "space", 4)
  expect_setequal(unlist(lapply(blocks, `[[`, "test")), 1:120)
  for (fold in blocks) expect_lt(diff(range(data$a[fold$test])), 2)
  study <- compare_approx(y ~ a + (1 | g), data, "exact", folds = gp_folds(data, ~g, k = 2))
  expect_false(any(study$failed))
  expect_error(gp_folds(data, ~ I(0 * a)), class = "leangp_error_data")
})
