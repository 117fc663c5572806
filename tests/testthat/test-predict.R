data <- transform(toy_data(90), group = factor(c("u", "v", "w")))

test_that("geom_smooth() draws the fit and its band", {
  skip_if_not_installed("ggplot2")
  plot <- ggplot2::ggplot(data, ggplot2::aes(a, y)) +
    ggplot2::geom_smooth(method = sparse_gp, formula = y ~ x)
  drawn <- ggplot2::layer_data(plot)
  expected <- predict(sparse_gp(y ~ a, data), data.frame(a = drawn$x), interval = "confidence")
  expect_equal(as.matrix(drawn[c("y", "ymin", "ymax")]), expected, ignore_attr = TRUE)
})
