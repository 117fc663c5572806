data <- toy_data()
new <- transform(toy_data(40, seed = 2), half = a > 2)

test_that("an average is that of the joint covariance, under every approximation", {
  others <- list(approx_exact("cg"), approx_vecchia(neighbours = 8), approx_fitc(8, joint = "fic"))
  for (approx in c(contract_approximations(), others)) {
    fit <- quietly(fit_fixed(data, approx, trend = ~b))
    joint <- predict(fit, new, cov.fit = TRUE)
    shares <- prop.table(cbind(!new$half, new$half) * new$w, 2)
    expect_equal(
      gp_average(fit, new, w, half),
      data.frame(
        half = c(FALSE, TRUE), fit = drop(joint$fit %*% shares),
        se.fit = sqrt(diag(t(shares) %*% joint$cov.fit %*% shares))
      ),
      tolerance = 1e-6
    )
  }
})

test_that("gathering many rows onto a few keeps the standard error", {
  fit <- fit_fixed(data, "exact")
  grid <- as.matrix(expand.grid(a = 0:49 / 25, b = 40 + 0:49 / 3))
  nodes <- gather_nodes(fit, grid, rep(1 / 2500, 2500), 300L)
  expect_equal(
    gp_average(fit, `colnames<-`(nodes$x, c("a", "b")), nodes$weights)$se.fit,
    gp_average(fit, grid)$se.fit,
    tolerance = 0.03
  )
  expect_error(gp_average(fit, new, by = 1:3), class = "leangp_error_argument")
  expect_error(gp_average(fit, new, 0 * w), class = "leangp_error_data")
})
