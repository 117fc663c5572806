test_that("a grid gives each approximation the settings that it has", {
  grid <- expand.grid(approx = c("vfe", "exact"), m = c(4, 8))
  expect_named(as_entries(grid), c("VFE (m = 4)", "exact GP", "VFE (m = 8)"))
  expect_error(as_entries(cbind(grid, size = 1)), class = "leangp_error_argument")
})
