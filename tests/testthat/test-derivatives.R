data <- toy_data()
new <- toy_data(6, seed = 2)

test_that("slopes match the squared exponential's closed form, through a logarithm and a trend", {
  scales <- c(0.9, 0.3)
  fit <- sparse_gp(y ~ a + log(b), data, "exact", kernel_se(scales, 1.3), ~a, 0.3, character())
  k <- dense_kernel("se", scales)
  logged <- function(rows) data.frame(rows$a, log(rows$b))
  alpha <- solve(k(logged(data)) + diag(0.09, 60), data$y - cbind(1, data$a) %*% coef(fit))
  slope <- function(j) {
    drop(
      (k(logged(new), logged(data)) * -outer(logged(new)[[j]], logged(data)[[j]], `-`)) %*% alpha
    ) / scales[j]^2
  }
  expect_equal(
    gp_derivatives(fit, new), cbind(a = slope(1) + coef(fit)[["a"]], b = slope(2) / new$b),
    tolerance = 1e-7
  )
})

test_that("the edge of a block does not enter the slope", {
  fit <- fit_fixed(data, approx_local(blocks = toy_centres))
  slopes <- gp_derivatives(fit, data.frame(a = 1.35 - c(1e-7, 3e-3), b = 50), "a")
  expect_equal(slopes[[1]], slopes[[2]], tolerance = 0.05)
})

test_that("factors have no slope, and missing rows give NA", {
  fit <- sparse_gp(mpg ~ wt + factor(cyl), mtcars)
  slopes <- gp_derivatives(fit, data.frame(wt = c(3, NA), cyl = 6))
  expect_identical(is.na(slopes), cbind(wt = c(FALSE, TRUE)))
  expect_identical(dim(gp_derivatives(fit)), c(32L, 1L))
  expect_error(gp_derivatives(fit, mtcars, "cyl"), class = "leangp_error_argument")
})
