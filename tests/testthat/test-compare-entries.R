test_that("a grid gives each approximation the settings that it has", {
  grid <- expand.grid(approx = c("vfe", "exact"), m = c(4, 8))
  expect_named(as_entries(grid), c("VFE (m = 4)", "exact GP", "VFE (m = 8)"))
  expect_error(as_entries(cbind(grid, size = 1)), class = "leangp_error_argument")
})

test_that("a grid varies what is learned and shared, and the labels say so", {
  grid <- expand.grid(approx = c("dtc", "vfe"), m = 4, shared = TRUE, learn = c(NA, "none"))
  grid <- rbind(grid, data.frame(approx = "vfe", m = 4, shared = FALSE, learn = "kernel + noise"))
  study <- compare_approx(y ~ a + b, toy_data(60), grid)
  expect_identical(study$approx, c(
    "DTC (m = 4), shared", "VFE (m = 4), shared, points learned",
    "DTC (m = 4), shared, nothing learned", "VFE (m = 4), shared, nothing learned",
    "VFE (m = 4), kernel + noise learned"
  ))
  expect_identical(study$learned, c("none", "inducing", "none", "none", "kernel + noise"))
  expect_identical(study$bound, study$method == "vfe")
  expect_equal(study$hyperparameters[[2]], study$hyperparameters[[1]])
})
