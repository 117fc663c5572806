data <- toy_data(300)
data$group <- rep(c("u", "v", "w"), each = 100)
new <- transform(toy_data(9, seed = 2), group = c("w", "v", "u"))
thirds <- split(data, data$group)

# nolint start: object_usage_linter. Columns are found in the data.
fit_to <- function(rows, approx, cluster = NULL, formula = y ~ poly(a, 2) + scale(b) + group) {
  withr::with_seed(1, suppressWarnings(
    sparse_gp(
      formula, rows, approx,
      trend = ~group, weights = w, subset = a > 0.1,
      control = gp_control(max_iter = 3, cluster = cluster)
    ),
    classes = "leangp_warning_convergence"
  ))
}
# nolint end

test_that("shards give the single-process fit, streamed or on a cluster", {
  shards <- gp_shards(local_shards(c(thirds, list(data[0, ]))))
  formula <- y ~ a + log(b) + group
  for (cluster in list(NULL, local_cluster())) {
    for (approx in list(approx_sor(9), approx_dtc(9), approx_vfe(9), approx_fitc(9))) {
      expect_same_model(
        fit_to(shards, approx, cluster, formula), fit_to(data, approx, NULL, formula), new
      )
    }
  }
  expect_length(list.files(tempdir(), "^shard"), 0)
})

test_that("terms that learn from the data agree across shards", {
  kept <- data[data$a > 0.1, ]
  fit <- fit_to(gp_shards(local_shards(split(kept, kept$group))), approx_vfe(9))
  expect_same_model(fit, fit_to(kept, approx_vfe(9)), new)
})

test_that("blocks that lie within shards give the single-process fit", {
  centres <- data.frame(a = c(0.5, 1.5, 2.5, 3.5), b = 50)
  shards <- gp_shards(local_shards(split(data, data$a > 2)))
  for (cluster in list(NULL, local_cluster())) {
    for (make in c(approx_pitc, approx_pic)) {
      approx <- make(inducing = toy_inducing, blocks = centres)
      fit <- fit_fixed(shards, approx, control = gp_control(cluster = cluster))
      expect_same_model(fit, fit_fixed(data, approx), new)
    }
  }
  gradient <- function(rows) {
    objective <- gp_objective(y ~ a + b, rows, approx, package_kernel(), noise_sd = 0.3)
    objective$gr(objective$par)
  }
  expect_equal(gradient(shards), gradient(data), tolerance = 1e-8)
  expect_identical(gp_blocks(fit, centres), 1:4)
})

test_that("blocks made by a rule do not depend on the workers", {
  shards <- gp_shards(local_shards(thirds))
  approx <- approx_pic(9, block_size = 30)
  expect_same_model(fit_to(shards, approx, local_cluster()), fit_to(shards, approx), new)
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

test_that("a reader may use the caller's functions and constants", {
  files <- file.path(withr::local_tempdir(), c("one.txt", "two.txt"))
  Map(utils::write.csv2, split(data, 1:2), files)
  separator <- ";"
  read <- function(file) utils::read.table(file, TRUE, separator, dec = ",")
  approx <- approx_vfe(inducing = toy_inducing)
  fit <- fit_fixed(gp_shards(files, read), approx, control = gp_control(cluster = local_cluster()))
  expect_same_model(fit, fit_fixed(data, approx), new)
})

test_that("an unreadable, mismatched or changed shard is named", {
  faults <- list(
    "not a table", thirds$v[names(data) != "b"], transform(thirds$v, a = as.character(a)),
    transform(thirds$v, b = Inf)[1:3, ]
  )
  for (cluster in list(NULL, local_cluster())) {
    for (fault in faults) {
      shards <- gp_shards(local_shards(list(thirds$u, fault)))
      control <- gp_control(cluster = cluster)
      expect_error(
        fit_fixed(shards, approx_vfe(5), control = control), "part2",
        class = "leangp_error_shard"
      )
    }
  }
  expect_error(
    fit_fixed(gp_shards("absent.csv"), approx_vfe(5)), "absent",
    class = "leangp_error_shard"
  )
  files <- local_shards(thirds[1])
  fit <- fit_fixed(gp_shards(files), approx_local(30))
  saveRDS(thirds$v, files)
  expect_error(predict(fit, new), "part1", class = "leangp_error_shard")
})
