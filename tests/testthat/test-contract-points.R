# An sf table is a data frame of its points, however its CRS writes them.

skip_if_not_installed("sf")
data <- with_seed(1, data.frame(lon = stats::runif(50, -4, 8), lat = stats::runif(50, 45, 53)))
data$z <- sin(data$lon) + sin(data$lat)

fit_places <- function(formula, rows) {
  sparse_gp(formula, rows, "exact", kernel_se(150, 1), ~1, 0.1, character())
}

answers <- function(fit, new) {
  list(
    c(logLik(fit)), predict(fit, new, TRUE, "prediction", cov.fit = TRUE, weights = 1:5),
    simulate(fit, 2, 1, new), decide(fit, new, loss_pinball(0.9)), gp_average(fit, new, 1:5),
    predict(quietly(add_rows(fit, new)), new), gp_scores(fit, newdata = new)
  )
}

local_axis_order <- function(value, env = parent.frame()) {
  before <- sf::st_axis_order()
  sf::st_axis_order(value)
  withr::defer(sf::st_axis_order(before), env)
}

test_that("points give what their degrees give, in any unit and order of axes", {
  plain <- fit_places(z ~ lonlat(lon, lat), data[-(1:5), ])
  expected <- answers(plain, data[1:5, ])
  for (authority in c(FALSE, TRUE)) {
    local_axis_order(authority)
    points <- sf::st_as_sf(data, coords = c("lon", "lat"), crs = "OGC:CRS84")
    # EPSG:4807 is in grads from Paris, and its datum moves the points by a few metres.
    for (crs in c(4326, 4807)) {
      table <- sf::st_transform(points, crs)
      fit <- fit_places(z ~ geometry, table[-(1:5), ])
      expect_equal(answers(fit, table[1:5, ]), expected, tolerance = 1e-3)
      other <- sf::st_transform(points[1:5, ], if (crs == 4326) 3035 else 4326)
      expect_equal(answers(fit, other), expected, tolerance = 1e-3)
      expect_equal(answers(plain, table[1:5, ]), expected, tolerance = 1e-3)
      kept <- keep_geometry(training_variables(fit), NULL, fit$blueprint)
      expect_equal(c(sf::st_coordinates(kept)), c(sf::st_coordinates(table[-(1:5), ])))
    }
  }
})

test_that("a raster meets the points, whichever axis their CRS puts first", {
  skip_if_not_installed("terra")
  local_axis_order(TRUE)
  points <- sf::st_as_sf(data, coords = c("lon", "lat"), crs = "OGC:CRS84")
  raster <- terra::rast(xmin = 0, xmax = 4, ymin = 47, ymax = 51, resolution = 2)
  centres <- as_points(terra::xyFromCell(raster, 1:4), list(crs = "OGC:CRS84"))
  for (crs in c(4326, 4807, 3035)) {
    fit <- quietly(sparse_gp(z ~ geometry, sf::st_transform(points, crs), kernel = kernel_se()))
    expect_equal(c(terra::values(predict(fit, raster, FALSE))), unname(predict(fit, centres)))
  }
})

test_that("points that the fit's projection cannot show are missing, with a warning", {
  points <- sf::st_as_sf(data, coords = c("lon", "lat"), crs = 4326)
  fit <- fit_places(z ~ geometry, sf::st_transform(points, "+proj=ortho +lat_0=50 +units=km"))
  new <- sf::st_sfc(sf::st_point(c(2, 49)), sf::st_point(c(180, -50)), sf::st_point(), crs = 4326)
  expect_warning(found <- predict(fit, new), "transform 1 of", class = "leangp_warning_crs")
  expect_identical(unname(is.na(found)), c(FALSE, TRUE, TRUE))
  expect_no_warning(predict(fit, new[-2]))
})
