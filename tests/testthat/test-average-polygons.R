for (package in c("sf", "terra")) skip_if_not_installed(package)
rows <- uniform_rows(80, 2, function(x) sin(3 * x[, 1]) + x[, 2], 0.1)
points <- sf::st_as_sf(rows, coords = 1:2, crs = 3857)
fit <- sparse_gp(y ~ geometry, points)
shapes <- sf::st_sf(name = c("low", "high"), geometry = sf::st_as_sfc(crs = 3857, c(
  "POLYGON((0 0, 1 0, 0 0.6, 0 0))",
  "MULTIPOLYGON(((0.5 0.5, 1 0.5, 1 1, 0.5 1, 0.5 0.5)), ((0 0.8, 0.1 0.8, 0.1 1, 0 1, 0 0.8)))"
)))
raster <- terra::rast(terra::ext(0, 1, 0, 1), resolution = 0.01, crs = "EPSG:3857")
cells <- as.data.frame(terra::xyFromCell(raster, 1:10000))
high <- with(cells, x > 0.5 & y > 0.5 | x < 0.1 & y > 0.8)
inside <- ifelse(cells$y < 0.6 * (1 - cells$x), 1, ifelse(high, 2, NA))
cells <- sf::st_as_sf(cells, coords = 1:2, crs = 3857)
figures <- function(found) c(found$fit, found$se.fit)

test_that("polygons are averaged as a fine grid within them is", {
  expected <- gp_average(fit, cells, by = inside)
  found <- gp_average(fit, shapes)
  expect_within(found$fit, expected$fit, 0.005)
  expect_within(found$se.fit, expected$se.fit, 0.02)
  expect_identical(found[names(shapes)], shapes, ignore_attr = "agr")
  expect_equal(figures(gp_average(fit, terra::vect(shapes))), figures(found))
  expect_within(figures(gp_average(fit, sf::st_transform(shapes, 4326))), figures(found), 0.005)
  for (new in list(cells, raster)) {
    expect_equal(figures(gp_average(fit, new, by = shapes)), figures(expected), tolerance = 1e-3)
  }
})

test_that("merged polygons count by their areas, or by their weights", {
  each <- gp_average(fit, shapes)$fit
  expect_equal(gp_average(fit, shapes, by = c(1, 1))$fit, weighted.mean(each, c(0.3, 0.27)))
  expect_equal(gp_average(fit, shapes, 1:2, c(1, 1))$fit, weighted.mean(each, 1:2))
  twice <- shapes[c(1, 1), ]
  expect_error(gp_average(fit, cells, by = twice), "overlap", class = "leangp_error_data")
})

test_that("terra's points serve wherever sf's do", {
  verbs <- list(
    function(table) fitted(sparse_gp(y ~ geometry, table)),
    function(table) fitted(sparse_gp(y ~ geometry, points, approx_vfe(inducing = table[1:9, ]))),
    function(table) predict(fit, table, cov.fit = TRUE), function(table) gp_scores(fit, table),
    function(table) simulate(fit, newdata = table),
    function(table) gp_average(fit, table, by = y > 1),
    function(table) fitted(add_rows(fit, table)), function(table) gp_folds(table, ~geometry),
    function(table) decide(fit, table, loss_absolute()), function(table) kernel_matrix(fit, table),
    function(table) compare_approx(y ~ geometry, table, "exact")$rmse,
    function(table) sf::st_coordinates(augment.sparse_gp(fit, newdata = table)),
    function(table) gp_propose(fit, goal = "explore", candidates = table)$y
  )
  for (verb in verbs) {
    ask <- function(table) withr::with_seed(1, quietly(verb(table)))
    expect_equal(ask(terra::vect(points)), ask(points), ignore_attr = TRUE)
  }
})

test_that("polygons may cross the date line or hold a pole, and each gets a row", {
  skip_if_not_installed("sf")
  rows <- withr::with_seed(1, data.frame(lon = runif(300, -180, 180), up = runif(300, -1, 1)))
  rows <- transform(rows, lat = asin(up) * 180 / pi, y = cospi(lon / 180) * sqrt(1 - up^2) + up)
  points <- sf::st_as_sf(rows, coords = c("lon", "lat"), crs = 4326)
  fit <- sparse_gp(y ~ geometry, points, kernel = kernel_se(), noise_sd = 0.01, learn = "kernel")
  ring <- function(lon, lat) sf::st_polygon(list(cbind(c(lon, lon[1]), c(lat, lat[1]))))
  shapes <- sf::st_sfc(crs = 4326, list(
    ring(c(170, -170, -170, 170), c(-10, -10, 10, 10)), ring(c(0, 0.01, 0), c(0, 0, 0.01)),
    ring(c(0, 90, 180, -90), rep(70, 4))
  ))
  expect_equal(gp_average(fit, shapes)$fit, c(-0.99, 1, 0.98), tolerance = 0.005)
  inside <- sf::st_intersects(shapes, points)
  expected <- vapply(inside, function(own) if (length(own) > 0) mean(fitted(fit)[own]) else NA, 0)
  expect_equal(gp_average(fit, points, by = shapes)$fit, expected)
})

test_that("a band right round the world is averaged over all its longitudes", {
  sites <- withr::with_seed(1, data.frame(lon = runif(300, -180, 180), lat = runif(300, -90, 90)))
  sites$z <- 5 * cospi(sites$lon / 180) * cospi(sites$lat / 180) + sinpi(sites$lat / 180)^2
  sites <- sf::st_as_sf(sites, coords = 1:2, crs = 4326)
  fit <- quiet_gp(z ~ geometry, sites)
  for (edge in c(60, 90)) {
    band <- sf::st_bbox(c(xmin = -180, xmax = 180, ymin = -edge, ymax = edge), crs = 4326)
    found <- gp_average(fit, sf::st_as_sfc(band))$fit
    expect_equal(found, sinpi(edge / 180)^2 / 3, tolerance = 0.02)
  }
})

test_that("a thin diagonal polygon is covered evenly", {
  wedge <- sf::st_as_sfc("POLYGON((0 0, 1 0.9995, 1 1.0005, 0 0))", crs = 3857)
  along <- sqrt(ppoints(500))
  line <- sf::st_as_sf(data.frame(x = along, y = along), coords = 1:2, crs = 3857)
  expect_equal(gp_average(fit, wedge)$fit, mean(predict(fit, line)), tolerance = 0.005)
})
