data <- transform(toy_data(), group = c("u", "v", "w"), day = as.Date("2024-01-01") + 1:60)
labels_of <- function(figure) vapply(legend_layers(figure), `[[`, "", "label")

test_that("a curve shows the fit's own predictions, points and blocks", {
  fit <- sparse_gp(
    y ~ a, data, approx_pic(4, block_size = 20),
    learn = c("kernel", "noise", "inducing")
  )
  figure <- panels_of(fit)
  expect_setequal(labels_of(figure), c(
    "90% prediction", "90% confidence", "Mean", "Block edges", "Initial inducing points",
    "Inducing points"
  ))
  band <- figure[[1]]$layers[[1]]$data
  expected <- predict(fit, data.frame(a = band$x), interval = "prediction", level = 0.9)
  expect_equal(cbind(lwr = band$y, upr = band$z), expected[, -1])
})
