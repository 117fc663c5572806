data <- transform(toy_data(), group = c("u", "v", "w"), day = as.Date("2024-01-01") + 1:60)

test_that("two inputs give maps, which are blank far from the data", {
  fit <- sparse_gp(y ~ a + b + group, data)
  map <- panels_of(fit, variables = c("a", "b"))[[2]]$layers[[1]]$data
  expect_true(anyNA(map$z))
  map <- na.omit(map)
  expect_equal(
    map$z, predict(fit, data.frame(a = map$x, b = map$y, group = "u"), se.fit = TRUE)$se.fit
  )
  expect_error(plot(fit, variables = "z"), class = "leangp_error_argument")
  globe <- sparse_gp(y ~ lonlat(a, b), transform(data, b = 60 + (b - mean(range(b))) / 10))
  expect_equal(panels_of(globe)[[1]]$aspect, 2)
  aspect <- function(names) {
    strip <- setNames(data.frame(data$a, 5 * rev(data$a), data$y), c(names, "z"))
    panels_of(quietly(sparse_gp(z ~ ., strip, "exact", kernel_se())))[[1]]$aspect
  }
  expect_identical(aspect(c("heat", "wind")), NA)
  expect_identical(c(aspect(c("Xloc", "Yloc")), aspect(c("easting", "northing"))), c(1, 1))
})

test_that("the variogram is that of the kernel's formula and of the data", {
  steps <- withr::with_seed(1, data.frame(a = 1:31, y = rnorm(31)))
  fit <- sparse_gp(y ~ a, steps, "exact", kernel_matern(1 / 2, 3, 2), ~0, 0.5, character())
  layers <- panels_of(fit, "variogram")[[1]]$layers
  expect_equal(layers[[2]]$data$y, 0.25 + 4 * (1 - exp(-(1:12) / 3)))
  expect_equal(layers[[3]]$data$y, sapply(1:12, function(lag) mean(diff(steps$y, lag)^2) / 2))
})
