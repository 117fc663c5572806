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

test_that("shared values are learned even if the entries learn nothing, unless they are given", {
  shared <- function(...) {
    compare_approx(y ~ a + b, data, approx_vfe(4), 1:20, shared = TRUE, ...)$hyperparameters[[1]]
  }
  expect_equal(shared(learn = character()), shared(), tolerance = 1e-3)
  held <- shared(learn = character(), kernel = package_kernel(), noise_sd = 0.3)
  expect_equal(unname(held), c(toy_scales, 1.3, 0.3))
})
