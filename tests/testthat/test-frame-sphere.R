globe <- withr::with_seed(
  1, data.frame(lon = runif(80, -180, 180), lat = asin(runif(80, -1, 1)) * 180 / pi)
)
globe$y <- with(globe, sin(3 * cospi(lat / 180) * sinpi(lon / 180)) + sinpi(lat / 180)^2)

test_that("distance is the chord in km, with no seam and one value at a pole", {
  k <- function(p, q = p) {
    half <- function(u, v) sinpi(outer(u, v, `-`) / 360)^2
    haversine <- half(p$lat, q$lat) + outer(cospi(p$lat / 180), cospi(q$lat / 180)) *
      half(p$lon, q$lon)
    exp(-2 * 6371.0088 * sqrt(haversine) / 3000)
  }
  fit <- sparse_gp(
    y ~ lonlat(lon, lat), globe, "exact", kernel_matern(1 / 2, 3000, 1), ~1, 0.1, character()
  )
  new <- data.frame(lon = c(180, -180, 350, -10, 0, 123), lat = c(5, 5, 40, 40, 90, 90))
  expect_matches_dense(fit, new, dense_method("exact", globe, new, k, NULL, 0.01, ~1))
  expect_equal(predict(fit, new)[c(1, 3, 5)], predict(fit, new)[c(2, 4, 6)])
  expect_error(sparse_gp(y ~ lonlat(lat, lon), globe), "swapped", class = "leangp_error_data")
})

test_that("a place has one length-scale beside other inputs", {
  globe$t <- seq_len(80)
  fit <- quietly(sparse_gp(y ~ lonlat(lon, lat) + t, globe, approx_vecchia()))
  expect_named(hyperparameters(fit)[1:2], c("lengthscale.lonlat(lon, lat)", "lengthscale.t"))
  expect_true_gradient(
    gp_objective(
      y ~ lonlat(lon, lat) + t, globe, "exact", kernel_se(c(3000, 40), 1), noise_sd = 0.2
    )
  )
})
