# A raster is a data frame of its cells, for every verb and argument.

skip_if_not_installed("terra")
data <- with_seed(1, {
  rows <- data.frame(
    x = stats::runif(80), y = stats::runif(80), el = stats::runif(80), r = stats::runif(80),
    day = as.Date("2020-01-01") + 0:7, soil = c("clay", "sand")
  )
  rows$z <- rows$x + rows$el + (0:7) / 4 + stats::rnorm(80, 0, 0.05 + rows$r / 2)
  transform(rows, count = stats::rpois(80, exp(z / 2)), class = cut(z, 3, c("a", "b", "c")))
})
raster <- terra::rast(nrows = 4, ncols = 3, nlyrs = 3, xmin = 0, xmax = 1, ymin = 0, ymax = 1)
terra::crs(raster) <- ""
terra::values(raster) <- cbind(c(NA, 2:11 / 12, NA), c(12:6 / 13, NA, 4:1 / 13), 1:12)
names(raster) <- c("el", "r", "trials")
day <- data$day[3]
cells <- data.frame(terra::xyFromCell(raster, 1:12), terra::values(raster), day, soil = "sand")
cells <- cells[2:11, ]

fit_to_cells <- function(response, ...) {
  formula <- stats::reformulate(c("x", "y", "el", "day", "soil"), response)
  quietly(sparse_gp(formula, data, "exact", kernel_se(), ..., learn = character()))
}

expect_cells <- function(found, expected) {
  values <- unname(terra::values(found))
  testthat::expect_true(all(is.na(values[c(1, 12), ])))
  testthat::expect_equal(c(values[2:11, ]), as.double(unlist(expected)))
}

test_that("a raster gives what its cells give as a table", {
  fits <- list(
    fit_to_cells("z"), fit_to_cells("z", dispersion = ~r), fit_to_cells("count", family = poisson),
    fit_to_cells("cbind(z, count)")
  )
  for (fit in fits) {
    for (weights in list(NULL, 4, 1:12, raster$trials)) {
      own <- if (is.null(weights) || identical(weights, 4)) weights else cells$trials
      same <- function(verb, ...) {
        expect_cells(
          verb(fit, newdata = raster, ..., weights = weights, day = day, soil = "sand"),
          verb(fit, newdata = cells, ..., weights = own)
        )
      }
      same(predict, interval = "prediction", level = 0.8, se.fit = FALSE)
      same(simulate, nsim = 2, seed = 1)
      if (!inherits(fit, "sparse_gp_responses")) same(decide, loss = loss_pinball(0.9))
    }
    expect_equal(
      gp_average(fit, raster, el * y, list(east = x > 0.5), day = day, soil = "sand"),
      gp_average(fit, cells, el * y, list(east = x > 0.5))
    )
  }
  drawn <- simulate(fit, 2, 1, raster, day = day, soil = "sand")
  expect_named(drawn, c("sim_1.z", "sim_1.count", "sim_2.z", "sim_2.count"))
  expect_equal(c(attr(drawn, "seed")), 1)
})

test_that("classes are categorical layers, and terms are layers", {
  fit <- fit_to_cells("class")
  labels <- function(layers) lapply(terra::as.data.frame(layers), as.character)
  expect_identical(
    labels(simulate(fit, 2, 1, raster, day = day, soil = "sand")),
    lapply(simulate(fit, 2, 1, cells), as.character)
  )
  expected <- as.character(predict(fit, cells, type = "class"))
  expect_identical(labels(decide(fit, raster, day = day, soil = "sand"))$decision, expected)
  found <- predict(fit, raster, type = "class", day = day, soil = "sand")
  expect_identical(labels(found)$class, expected)
  fit <- fit_to_cells("z", trend = ~r)
  expect_cells(
    predict(fit, raster, FALSE, type = "terms", day = day, soil = "sand", r = 0.5),
    predict(fit, transform(cells, r = 0.5), type = "terms")
  )
})

test_that("a date may be a layer, and a missing input may be passed", {
  data$el[1:9] <- NA
  fit <- quietly(sparse_gp(z ~ el + day, data, kernel = kernel_se(), na.action = na.pass))
  raster$day <- c(rep(as.double(day), 11), NA)
  expected <- predict(fit, data.frame(el = c(NA, cells$el), day))
  expect_equal(c(terra::values(predict(fit, raster, FALSE))), c(expected, NA), ignore_attr = TRUE)
})

test_that("bad constants and weights are refused", {
  fit <- fit_to_cells("z")
  refused <- function(...) expect_error(..., class = "leangp_error_argument")
  expect_error(predict(fit, raster, soil = "sand"), "`day = ", class = "leangp_error_column")
  refused(predict(fit, raster, day = data$day, soil = "sand"), "one value")
  refused(predict(fit, raster, day = day, soil = "sand", weights = 1:10), "each cell")
  for (verb in c(predict, decide, gp_average)) {
    refused(verb(fit, raster, day = day, soil = "sand", typo = 1), "typo")
    refused(verb(fit, cells, day = day), "day")
  }
})

test_that("a layer's unit is converted, and so are a geometry's plain coordinates", {
  for (package in c("terra", "sf", "units")) skip_if_not_installed(package)
  rows <- transform(toy_data(), height = units::set_units(1000 * a, "m"))
  rows$y <- units::set_units(rows$y, "m")
  fit <- sparse_gp(y ~ height, rows, noise_sd = units::set_units(30, "cm"), learn = "kernel")
  expect_equal(sigma(fit), 0.3)
  cells <- terra::rast(nrows = 1, ncols = 2, vals = 1:2, names = "height")
  terra::units(cells) <- "km"
  expect_equal(terra::values(predict(fit, cells))[, "mean"], predict(fit, list(height = 1:2 * 1e3)))
  sites <- transform(toy_data(), z = y, x = 5e5 + 1e3 * a, y = 5e6 + 100 * b)
  sites <- sf::st_as_sf(sites, coords = c("x", "y"), crs = 32632, remove = FALSE)
  fit <- sparse_gp(z ~ geometry, sites, trend = ~x)
  cells <- terra::rast(nrows = 2, ncols = 2, xmin = 9, xmax = 9.1, ymin = 45.2, ymax = 45.3)
  centres <- sf::st_as_sf(as.data.frame(terra::xyFromCell(cells, 1:4)), coords = 1:2, crs = 4326)
  centres <- sf::st_transform(centres, 32632)
  centres$x <- sf::st_coordinates(centres)[, "X"]
  expect_equal(terra::values(predict(fit, cells))[, "mean"], predict(fit, centres))
  sites$x <- sites$x / 1000
  fit <- sparse_gp(z ~ geometry, sites, trend = ~x)
  expect_error(predict(fit, cells), "`x`", class = "leangp_error_crs")
})
