data <- transform(toy_data(), group = c("u", "v", "w"), day = as.Date("2024-01-01") + 1:60)
labels_of <- function(figure) vapply(legend_layers(figure), `[[`, "", "label")
figure_of <- function(fit, type = "fit", variables = NULL) {
  fit_figure(fit, type, variables, 0.9, NULL)
}

test_that("a curve shows the fit's own predictions, points and blocks", {
  fit <- sparse_gp(
    y ~ a, data, approx_pic(4, block_size = 20),
    learn = c("kernel", "noise", "inducing")
  )
  figure <- figure_of(fit)
  expect_setequal(labels_of(figure), c(
    "90% prediction", "90% confidence", "Mean", "Block edges", "Initial inducing points",
    "Inducing points"
  ))
  band <- figure[[1]]$layers[[1]]$data
  expected <- predict(fit, data.frame(a = band$x), interval = "prediction", level = 0.9)
  expect_equal(cbind(lwr = band$y, upr = band$z), expected[, -1])
})

test_that("two inputs give maps, and more give a curve each", {
  fit <- sparse_gp(y ~ a + b + group, data)
  expect_identical(vapply(figure_of(fit), `[[`, "", "xlab"), c("a", "b", "group"))
  map <- figure_of(fit, variables = c("a", "b"))[[2]]$layers[[1]]$data
  expect_equal(
    map$z, predict(fit, data.frame(a = map$x, b = map$y, group = "u"), se.fit = TRUE)$se.fit
  )
  expect_error(plot(fit, variables = "z"), class = "leangp_error_argument")
})

test_that("every figure draws in both systems, and leaves the layout alone", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  draw <- function(object, ...) {
    expect_silent(plot(object, ...))
    expect_silent(print(ggplot2::autoplot(object, ...)))
    expect_identical(par("mfrow"), c(1L, 1L))
  }
  for (formula in c(y ~ a, y ~ day, y ~ group, y ~ log(b) + a, y ~ day + a + group)) {
    draw(suppressWarnings(sparse_gp(formula, data, approx_vfe(3))))
  }
  for (type in c("effects", "loo", "relevance", "trace")) {
    draw(sparse_gp(y ~ a + b, data, "vfe"), type)
  }
  draw(compare_approx(y ~ a, data, expand.grid(approx = c("dtc", "exact"), m = 3:4)))
  expect_silent(plot(lasso_path(sparse_gp(y ~ a + b, data, approx_gplasso(8)))))
})
