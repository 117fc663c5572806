data <- transform(toy_data(), g = rep(1:6, 10), f = factor(rep(c("u", "v"), each = 30)))

test_that("emmeans has the fit's joint covariance, and leaves groups out", {
  skip_if_not_installed("emmeans")
  fit <- sparse_gp(y ~ a + f, data)
  joint <- predict(fit, data.frame(a = 1, f = c("u", "v")), cov.fit = TRUE)
  contrast <- summary(pairs(emmeans::emmeans(fit, "f", at = list(a = 1))))
  expect_equal(
    c(contrast$estimate, contrast$SE^2), c(-diff(joint$fit), sum(joint$cov.fit * c(1, -1, -1, 1)))
  )
  grouped <- sparse_gp(y ~ s(a) + (1 | g), data)
  expect_equal(
    summary(emmeans::emmeans(grouped, "a", at = list(a = 1)))$emmean,
    predict(grouped, data.frame(a = 1, g = 99), allow_new_levels = TRUE)
  )
})

test_that("marginaleffects has the fit's slopes and standard errors", {
  skip_if_not_installed("marginaleffects")
  fit <- sparse_gp(y ~ a + b, data, kernel = kernel_se())
  found <- marginaleffects::predictions(fit, data[1:3, ])
  expect_equal(
    cbind(found$estimate, found$std.error), moments(fit, data[1:3, ]), tolerance = 1e-3,
    ignore_attr = TRUE
  )
  slopes <- marginaleffects::avg_slopes(fit)
  expect_equal(slopes$estimate, unname(colMeans(gp_derivatives(fit))), tolerance = 1e-3)
  expect_equal(
    marginaleffects::avg_predictions(fit)$std.error, gp_average(fit)$se.fit, tolerance = 1e-3
  )
})

test_that("the learners pass mlr3's own checks", {
  skip_on_cran()
  skip_if_not_installed("mlr3")
  for (package in c("checkmate", "data.table", "mlr3", "mlr3misc", "paradox")) {
    withr::local_package(package)
  }
  checks <- new.env(parent = globalenv())
  folder <- system.file("testthat", package = "mlr3")
  for (file in list.files(folder, "^helper", full.names = TRUE)) {
    sys.source(file, checks)
  }
  log <- lgr::get_logger("mlr3")
  log$set_threshold("error")
  for (id in c("regr.leangp", "classif.leangp")) {
    result <- quietly(checks$run_autotest(mlr3::lrn(id)))
    expect_true(isTRUE(result), label = if (is.list(result)) result$error)
  }
})
