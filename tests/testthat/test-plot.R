data <- transform(toy_data(), group = c("u", "v", "w"), day = as.Date("2024-01-01") + 1:60)
labels_of <- function(figure) vapply(legend_layers(figure), `[[`, "", "label")
panels_of <- function(fit, type = "fit", variables = NULL) {
  figure_of(fit, type, variables, 0.9, NULL)
}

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

test_that("an effect is the average over the data, with that average's band", {
  fit <- sparse_gp(y ~ a + b + group, data[1:45, ])
  figure <- panels_of(fit)
  expect_identical(vapply(figure, `[[`, "", "xlab"), c("a", "b", "group"))
  expect_identical(figure[[1]]$title, "Averaged over the data")
  bars <- figure[[3]]$layers[[1]]$data
  average <- gp_average(fit, transform(data[1:45, ], group = "v"))
  expect_equal(
    c(bars$y[[2]], bars$z[[2]]), average$fit + c(-1, 1) * qt(0.95, interval_df(fit)) * average$se.fit
  )
})

test_that("a term of the formula gets a panel of its own", {
  fit <- sparse_gp(y ~ s(a) + s(b) + (1 | group), data)
  figure <- panels_of(fit)
  expect_identical(
    sub(",.*", "", vapply(figure, `[[`, "", "title")), c("s(a)", "s(b)", "(1 | group)")
  )
  line <- figure[[1]]$layers[[2]]$data
  terms <- predict(fit, data.frame(a = line$x, b = 50, group = "u"), type = "terms")
  expect_equal(line$y, terms[, "s(a)"])
})

test_that("the variogram is that of the kernel's formula and of the data", {
  steps <- withr::with_seed(1, data.frame(a = 1:31, y = rnorm(31)))
  fit <- sparse_gp(y ~ a, steps, "exact", kernel_matern(1 / 2, 3, 2), ~0, 0.5, character())
  layers <- panels_of(fit, "variogram")[[1]]$layers
  expect_equal(layers[[2]]$data$y, 0.25 + 4 * (1 - exp(-(1:12) / 3)))
  expect_equal(layers[[3]]$data$y, sapply(1:12, function(lag) mean(diff(steps$y, lag)^2) / 2))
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
  for (type in figure_types) {
    draw(sparse_gp(y ~ a + b, data, "vfe"), type)
  }
  draw(sparse_gp(y ~ a + b, data), main = "Map", xlab = "East", col = c("white", "red"))
  draw(sparse_gp(y ~ s(a, by = group) + b, data), main = "Terms", col = "red")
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
