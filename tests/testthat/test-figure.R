data <- transform(toy_data(), group = c("u", "v", "w"), day = as.Date("2024-01-01") + 1:60)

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
  for (type in figure_types) {
    draw(sparse_gp(y ~ a + b, data, "vfe"), type)
  }
  draw(sparse_gp(y ~ a + b, data), main = "Map", xlab = "East", col = c("white", "red"))
  draw(sparse_gp(y ~ s(a, by = group) + b, data), main = "Terms", col = "red")
  draw(sparse_gp(y ~ a + day + (1 | group), data), residuals = TRUE, ylim = c(0, 5))
  draw(gp_check(sparse_gp(y ~ a + b, data)))
  draw(sparse_gp(cbind(y, w) ~ a + b, data, "exact"))
  draw(sparse_gp(y ~ a, data, dispersion = ~b))
  for (formula in c(factor(y > 2.5) ~ a, cut(y, 3) ~ a + b)) {
    for (type in c("fit", "loo", "calibration")) {
      draw(quietly(sparse_gp(formula, data, "exact")), type)
    }
  }
  draw(compare_approx(y ~ a, data, expand.grid(approx = c("dtc", "exact"), m = 3:4)))
  expect_silent(plot(lasso_path(sparse_gp(y ~ a + b, data, approx_gplasso(8)))))
})

test_that("both systems draw the fit's own mean, limits and rows", {
  skip_if_not_installed("ggplot2")
  fit <- sparse_gp(y ~ a, data)
  expected <- function(x) unname(predict(fit, data.frame(a = x), interval = "prediction"))
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(fit))$data
  band <- Find(function(layer) !is.null(layer$ymin), layers)
  expect_equal(cbind(band$ymin, band$ymax), expected(band$x)[, 2:3])
  curve <- Find(function(layer) is.null(layer$ymin) && is.null(layer$shape), layers)
  expect_equal(curve$y, expected(curve$x)[, 1])
  rows <- Find(function(layer) !is.null(layer$shape), layers)
  expect_equal(rows[c("x", "y")], data.frame(x = data$a, y = data$y))

  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  plot(fit)
  calls <- lapply(grDevices::recordPlot()[[1]], function(call) as.list(call[[2]]))
  drawn <- function(name) Filter(function(call) identical(call[[1]]$name, name), calls)
  marks <- function(type) Find(function(call) call[[3]] == type, drawn("C_plotXY"))[[2]]
  expect_equal(marks("l")$y, expected(marks("l")$x)[, 1])
  expect_equal(marks("p")[c("x", "y")], list(x = data$a, y = data$y))
  outline <- drawn("C_polygon")[[1]]
  lower <- seq_len(length(outline[[2]]) / 2)
  expect_equal(outline[[3]][lower], expected(outline[[2]][lower])[, 2])
})

test_that("a map shows the predictions and their standard errors, cell by cell", {
  fit <- sparse_gp(y ~ a + b, data)
  cells <- lapply(panels_of(fit), function(panel) stats::na.omit(panel$layers[[1]]$data))
  found <- predict(fit, data.frame(a = cells[[1]]$x, b = cells[[1]]$y), se.fit = TRUE)
  expect_equal(cells[[1]]$z, unname(found$fit))
  expect_equal(cells[[2]]$z, unname(found$se.fit))
})

test_that("facets keep their own levels and dates, and the user's limits", {
  skip_if_not_installed("ggplot2")
  fit <- quietly(sparse_gp(y ~ a + day + group, data))
  panels <- ggplot2::ggplot_build(ggplot2::autoplot(fit, ylim = c(0, 10)))$layout$panel_params
  labels <- lapply(panels, function(panel) stats::na.omit(panel$x$get_labels()))
  expect_true(format(as.Date("2024-02-01"), "%b") %in% sub(" .*", "", labels[[2]]))
  expect_equal(c(labels[[3]]), c("u", "v", "w"))
  expect_equal(panels[[1]]$y.range, c(-0.5, 10.5))
})

test_that("several panels leave the user's graphical parameters as they were", {
  withr::local_pdf(NULL)
  par(cex = 1.4, mex = 0.8)
  before <- par(c("cex", "mex", "mar", "mfrow", "oma"))
  plot(fit_fixed(toy_data(), "exact"), "loo")
  expect_identical(par(names(before)), before)
})
