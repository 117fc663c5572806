test_that("the anchors carry the uncertainty of a treatment that is constant within subjects", {
  data <- withr::with_seed(1, {
    data <- data.frame(id = gl(40, 5), time = 1:5, arm = gl(2, 100))
    transform(data, y = sin(time) + rnorm(40)[id] + as.numeric(arm) + rnorm(200, sd = 0.2))
  })
  fits <- list(
    sparse_gp(y ~ s(time) + (1 | id), data, "exact", trend = ~arm),
    sparse_gp(y ~ arm + s(time) + (1 | id), data, "exact")
  )
  both <- transform(data[c(7, 7), ], arm = gl(2, 1))
  for (fit in fits) {
    basis <- linear_basis(latent_sources(read_rows(fit, both, "mean"))[[1]], linear_view(fit))
    exact <- predict(fit, both, cov.fit = TRUE)$cov.fit
    expect_equal(sum(diff(basis)^2), sum(exact * c(1, -1, -1, 1)), tolerance = 1e-3)
  }
})
