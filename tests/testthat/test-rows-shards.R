data <- toy_data(300)
data$group <- rep(c("u", "v", "w"), each = 100)
new <- transform(toy_data(9, seed = 2), group = c("w", "v", "u"))
thirds <- split(data, data$group)

test_that("shards give the single-process fit, streamed or on a cluster", {
  shards <- gp_shards(local_shards(c(thirds, list(data[0, ]))))
  formula <- y ~ a + log(b) + group
  # An objective from an earlier test keeps its files until it is collected.
  earlier <- list.files(tempdir(), "^shard")
  for (cluster in list(NULL, local_cluster())) {
    for (approx in list(approx_sor(9), approx_dtc(9), approx_vfe(9), approx_fitc(9))) {
      expect_same_model(
        fit_to(shards, approx, cluster, formula), fit_to(data, approx, NULL, formula), new
      )
    }
  }
  expect_length(setdiff(list.files(tempdir(), "^shard"), earlier), 0)
})

test_that("terms that learn from the data agree across shards", {
  kept <- data[data$a > 0.1, ]
  fit <- fit_to(gp_shards(local_shards(split(kept, kept$group))), approx_vfe(9))
  expect_same_model(fit, fit_to(kept, approx_vfe(9)), new)
})

test_that("a fit to many rows holds few of them, and finds a level that one row has", {
  many <- transform(toy_data(45000), group = "u")
  many$group[44321] <- "rare"
  files <- local_shards(split(many, rep(1:3, each = 15000)))
  arguments <- list(
    approx_dtc(inducing = toy_inducing), kernel_se(toy_scales, 1, inputs = c("a", "b")), ~group
  )
  fit <- do.call(fit_fixed, c(list(gp_shards(files)), arguments[1:2], trend = ~group))
  single <- do.call(fit_fixed, c(list(many), arguments[1:2], trend = ~group))
  expect_equal(coef(fit), coef(single), tolerance = 1e-8)
  expect_equal(nobs(fit), 45000)
  expect_lt(object.size(fit), object.size(many) / 10)
  expect_output(print(summary(fit)), "45,000 rows")
  expect_error(fitted(fit), class = "leangp_error_unsupported")
  expect_equal(nobs(add_rows(fit, many[1:5, ])), 45005)
})
