run <- function(seed, entries = list(dtc = approx_dtc(3), exact = "exact"), ...) {
  withr::with_seed(seed, compare_approx(
    y ~ a + b, toy_data(60), entries, ...,
    kernel = package_kernel(), noise_sd = 0.3, learn = character()
  ))
}
paired <- function(study, ...) {
  table <- summary(study, reference = "exact", ...)
  unlist(table[table$approx == "dtc", c("difference", "se")], use.names = FALSE)
}
by_hand <- function(study, ratio) {
  gaps <- study$rmse[study$approx == "dtc"] - study$rmse[study$approx == "exact"]
  c(mean(gaps), sd(gaps) * sqrt(1 / length(gaps) + ratio))
}

test_that("joined studies are paired by their real splits, with their own sizes", {
  first <- run(1, repeats = 3)
  joined <- rbind(first, run(2, repeats = 3, test = 0.5))
  expect_equal(paired(joined), by_hand(joined, mean(c(1 / 4, 1))))
  expect_equal(paired(joined[12:1, ]), paired(joined))
  expect_equal(paired(rbind(first, first)), paired(first))
  expect_equal(paired(subset(joined, n_test == 12)), paired(first))
  expect_equal(paired(merge(first, data.frame(approx = c("dtc", "exact"), z = 1:2))), paired(first))
  file <- withr::local_tempfile()
  write.csv(first, file)
  expect_equal(paired(structure(read.csv(file), class = class(first))), paired(first))
})

test_that("one split's error is over its rows, however the table was made", {
  whole <- run(1, test = 1:20)
  expect_gt(paired(whole)[[2]], 0)
  parts <- rbind(run(1, list(dtc = approx_dtc(3)), 1:20), run(2, list(exact = "exact"), 20:1))
  expect_equal(paired(parts), paired(whole))
  several <- run(1, folds = list(1:20, 21:40))
  expect_equal(paired(several[several$split == 1, ]), paired(whole))
  skip_if_not_installed("dplyr")
  handled <- dplyr::arrange(dplyr::filter(dplyr::bind_rows(several, whole), split == 1), rmse)
  expect_equal(paired(handled), paired(whole))
  expect_identical(paired(dplyr::mutate(whole, rmse = 2 * rmse))[[2]], NA_real_)
})

test_that("unlike splits are never called paired, and unlike fits never share a label", {
  apart <- rbind(run(1, list(dtc = approx_dtc(3)), repeats = 2), run(2, list(exact = "exact")))
  expect_warning(table <- summary(apart, reference = "exact"), class = "leangp_warning_unpaired")
  expect_identical(table$difference, c(NA, 0))
  expect_false(any(grepl("Paired", capture.output(table))))
  both <- rbind(run(1, test = 1:20), run(1, test = 1:20, shared = TRUE))
  expect_identical(summary(both)$approx, c("dtc", "exact", "dtc, shared", "exact, shared"))
  expect_error(summary(both[c("approx", "rmse")]), "split_id", class = "leangp_error_column")
})

test_that("any score makes a table of means and errors", {
  study <- run(1, repeats = 3)
  study$twice <- 2 * study$rmse
  expect_equal(paired(study, "twice"), 2 * paired(study))
  table <- summary(study, c("rmse", "kl_exact"))
  own <- study$rmse[study$approx == "dtc"]
  expect_equal(table$rmse_se[[1]], sd(own) * sqrt(1 / 3 + 1 / 4))
  expect_named(format(table), c("Method", "RMSE", "Difference", "KL from exact"))
  expect_identical(plus_minus(c(1.2345, NA), c(0.0123, NA), 2), c("1.234 \u00b1 0.012", ""))
  skip_if_not_installed("knitr")
  expect_identical(knitr::kable(table), knitr::kable(format(table)))
})

mean_of <- function(shift = 0, lost = integer()) {
  function(train, test) replace(rep(mean(train$y) + shift, nrow(test)), lost, NA)
}

test_that("a difference is over the rows and splits that both entries have", {
  y <- toy_data(60)$y
  study <- run(1, list(all = mean_of(), some = mean_of(0.5, 1:8)), test = 1:20)
  errors <- y[9:20] - mean(y[21:60])
  table <- summary(study, reference = "all")
  expect_equal(table$difference[[2]], sqrt(mean((errors - 0.5)^2)) - sqrt(mean(errors^2)))
  expect_identical(table$rows, c(20, 12))
  expect_output(print(table), "different test rows")
  fragile <- function(train, test) if (sd(test$y) > 0.5) stop("hard") else test$y + 0.1
  sound <- function(train, test) test$y + if (sd(test$y) > 0.5) 5 else 0.05
  folds <- list(order(y)[25:30], order(y)[31:36], order(y)[c(1:3, 58:60)])
  study <- run(1, list(fragile = fragile, sound = sound), folds = folds)
  expect_identical(attr(summary(study), "reference"), "sound")
})

test_that("repeats on one test set add their spread, and tests allow for the number of entries", {
  noisy <- function(train, test) rep(mean(train$y) + rnorm(1), nrow(test))
  study <- run(1, list(a = mean_of(), b = noisy, c = mean_of(1)), test = 1:20, repeats = 4)
  table <- summary(study, reference = "a")
  gaps <- study$rmse[study$approx == "b"] - study$rmse[study$approx == "a"]
  expect_gte(table$se[[2]], 0.999 * sd(gaps) / 2)
  t <- table$difference[[3]] / table$se[[3]]
  expect_equal(table$p_value[[3]], 2 * 2 * pt(-abs(t), 19))
  expect_equal(table$upper[[3]], table$difference[[3]] + table$se[[3]] * qt(1 - 0.05 / 4, 19))
  expect_equal(summary(study)$p_value[[3]], 1.5 * table$p_value[[3]])
})

test_that("equal methods seldom differ, on one test set or on folds", {
  drawn <- function(skip) {
    function(train, test) rep(mean(sample(train$y, skip + 3)[skip + 1:3]), nrow(test))
  }
  for (design in list(list(test = 1:30, repeats = 4), list(folds = 4))) {
    chances <- vapply(1:40, function(seed) {
      study <- do.call(run, c(list(seed, list(drawn(0), drawn(3)), exact = FALSE), design))
      min(summary(study)$p_value, na.rm = TRUE)
    }, 0)
    expect_lte(sum(chances < 0.05), 5)
  }
})

test_that("different models with one label stay apart", {
  studies <- lapply(c(0, 1), function(shift) run(1, list(own = mean_of(shift)), folds = 2))
  table <- summary(do.call(rbind, studies))
  expect_identical(table$approx, c("own", "own #2"))
  expect_equal(table$rmse, vapply(studies, function(study) mean(study$rmse), 0))
})

test_that("a variable in the workspace that is named like a column changes no identity", {
  line <- function(train, test) predict(lm(y ~ a, train), test)
  study <- run(1, list(exact = "exact", line = line), repeats = 2)
  assign("a", 1:3, globalenv())
  withr::defer(rm("a", envir = globalenv()))
  expect_identical(summary(update(study, repeats = 3))$paired, c(3L, 3L))
})
