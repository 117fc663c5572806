data <- toy_data(120)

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

test_that("coordinates give spatial folds unless told otherwise, and codes give groups", {
  same <- function(data, by, type, other = by) {
    expect_identical(with_seed(1, gp_folds(data, by)), with_seed(1, gp_folds(data, other, type)))
  }
  grid <- expand.grid(x = 1:8, y = 1:8, year = 1:3)
  same(quakes, ~ long + lat, "space")
  same(quakes, ~ lonlat(long, lat), "space")
  same(grid, ~ x + y, "space")
  same(grid, ~ x + year, "group")
  same(quakes, ~mag, "group")
  skip_if_not_installed("sf")
  points <- cbind(sf::st_as_sf(grid, coords = c("x", "y")), grid[1:2])
  same(points, ~geometry, "space", ~ x + y)
  expect_length(gp_folds(sf::st_buffer(points, 0.2), ~geometry), 5)
  expect_identical(
    with_seed(1, gp_folds(points, ~geometry, "group")),
    with_seed(1, gp_folds(grid, ~ x + y, "group"))
  )
})
