for (package in c("sf", "terra", "sp")) skip_if_not_installed(package)
meuse <- local({
  data("meuse", "meuse.grid", package = "sp", envir = environment())
  lapply(list(rows = meuse, grid = meuse.grid), sf::st_as_sf, coords = c("x", "y"), crs = 28992)
})

new <- meuse$grid[seq(1, 3000, 100), ]

fit <- sparse_gp(
  log(zinc) ~ geometry, meuse$rows, "exact", kernel_matern(1 / 2, 400, 0.8), ~dist, 0.2, character()
)

test_that("a raster gives its layers and its grid, and keeps its empty cells", {
  raster <- terra::rast(
    cbind(sf::st_coordinates(meuse$grid), dist = meuse$grid$dist), type = "xyz", crs = "EPSG:28992"
  )
  found <- predict(fit, raster)
  expect_named(found, c("mean", "sd"))
  expect_equal(
    as.matrix(terra::extract(found, sf::st_coordinates(new))), moments(fit, new), ignore_attr = TRUE
  )
  expect_identical(is.na(terra::values(found)[, 1]), is.na(terra::values(raster)[, 1]))
  expect_equal(gp_average(fit, raster), gp_average(fit, meuse$grid))
  expect_error(
    predict(fit, stats::setNames(raster, "other")), "dist", class = "leangp_error_column"
  )
})
