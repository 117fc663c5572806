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
