meuse <- local({
  data("meuse", "meuse.grid", package = "sp", envir = environment())
  lapply(list(rows = meuse, grid = meuse.grid), sf::st_as_sf, coords = c("x", "y"), crs = 28992)
})

new <- meuse$grid[seq(1, 3000, 100), ]

fit <- sparse_gp(
  log(zinc) ~ geometry, meuse$rows, "exact", kernel_matern(1 / 2, 400, 0.8), ~dist, 0.2, character()
)

model <- gstat::vgm(0.64, "Exp", 400, Err = 0.04)

for (package in c("sf", "terra", "gstat", "sp")) skip_if_not_installed(package)

test_that("point and block kriging agree with gstat", {
  expected <- gstat::krige(log(zinc) ~ dist, meuse$rows, new, model, debug.level = 0)
  expect_equal(
    moments(fit, new), cbind(expected$var1.pred, sqrt(expected$var1.var)), ignore_attr = TRUE
  )
  offsets <- expand.grid(x = c(-90, 0, 90), y = c(-90, 0, 90))
  block <- gstat::krige(
    log(zinc) ~ dist, meuse$rows, new[9, ], model, block = offsets, debug.level = 0
  )
  points <- cbind(offsets + rep(sf::st_coordinates(new[9, ]), each = 9), dist = new$dist[[9]])
  found <- gp_average(fit, sf::st_as_sf(points, coords = 1:2, crs = 28992))
  expect_equal(c(found$fit, found$se.fit^2), c(block$var1.pred, block$var1.var), tolerance = 1e-5)
})

test_that("cokriging agrees with gstat", {
  rows <- transform(meuse$rows, a = log(zinc), b = replace(log(lead), 1:60, NA))
  both <- sparse_gp(cbind(a, b) ~ geometry, rows, "exact", kernel_matern(1 / 2))
  h <- as.list(hyperparameters(both))
  part <- function(share, noise) {
    gstat::vgm(share * h$signal_sd^2, "Exp", h$lengthscale.geometry, noise^2)
  }
  g <- gstat::gstat(NULL, "a", a ~ 1, rows, model = part(1, h$noise_sd.a), set = list(nocheck = 1))
  g <- gstat::gstat(g, "b", b ~ 1, rows[-(1:60), ], model = part(h$scale.b^2, h$noise_sd.b))
  g <- gstat::gstat(g, c("a", "b"), model = part(h$scale.b * h$correlation.a.b, 0))
  expected <- predict(g, new, debug.level = 0)
  expect_equal(
    predict(both, new), cbind(a = expected$a.pred, b = expected$b.pred), tolerance = 1e-6
  )
})

test_that("another CRS is transformed, and a missing one or other shapes are refused", {
  expect_equal(predict(fit, sf::st_transform(new, 4326)), predict(fit, new), tolerance = 1e-5)
  expect_error(predict(fit, sf::st_set_crs(new, NA)), class = "leangp_error_crs")
  expect_error(predict(fit, sf::st_buffer(new, 5)), "POLYGON", class = "leangp_error_column")
  rows <- meuse$rows
  expect_error(
    sparse_gp(zinc ~ sf::st_coordinates(rows), rows), "geometry", class = "leangp_error_formula"
  )
  degrees <- sparse_gp(log(zinc) ~ geometry, sf::st_transform(rows, 4326), "exact")
  metres <- sparse_gp(log(zinc) ~ geometry, rows, "exact")
  expect_equal(hyperparameters(degrees) * c(1000, 1, 1), hyperparameters(metres), tolerance = 0.02)
  skip_if_not_installed("generics")
  expect_equal(
    sf::st_geometry(generics::augment(fit, newdata = new)), sf::st_geometry(new), ignore_attr = TRUE
  )
})
