data <- toy_data(300)
data$group <- rep(c("u", "v", "w"), each = 100)
new <- transform(toy_data(9, seed = 2), group = c("w", "v", "u"))

test_that("a reader may use the caller's functions and constants", {
  files <- file.path(withr::local_tempdir(), c("one.txt", "two.txt"))
  Map(utils::write.csv2, split(data, 1:2), files)
  separator <- ";"
  read <- function(file) utils::read.table(file, TRUE, separator, dec = ",")
  approx <- approx_vfe(inducing = toy_inducing)
  fit <- fit_fixed(gp_shards(files, read), approx, control = gp_control(cluster = local_cluster()))
  expect_same_model(fit, fit_fixed(data, approx), new)
})
