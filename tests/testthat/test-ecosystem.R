data <- transform(toy_data(90), group = factor(c("u", "v", "w")))

test_that("tidy(), glance() and augment() agree with the fit", {
  skip_if_not_installed("generics")
  fit <- sparse_gp(log(y) ~ a + b, data, trend = ~b)
  table <- generics::tidy(fit, conf.int = TRUE)
  expect_equal(setNames(table$estimate, table$term), c(coef(fit), hyperparameters(fit)))
  expect_equal(table$conf.low[1:2], unname(confint(fit)[, 1]))
  expect_equal(generics::glance(fit)$AIC, AIC(fit))
  expect_equal(generics::augment(fit)$.resid, unname(residuals(fit)))
  rows <- generics::augment(fit, newdata = data, interval = "prediction", se_fit = TRUE)
  expect_equal(rows$.resid, unname(residuals(fit)))
  expect_equal(rows$.upper, predict(fit, interval = "prediction")[, "upr"])
  expect_false(".resid" %in% names(generics::augment(fit, newdata = data[c("a", "b")])))
})

test_that("augment() keeps each row's weight when rows are left out", {
  skip_if_not_installed("generics")
  upper <- function(fit, ...) generics::augment(fit, ..., interval = "prediction")$.upper
  data$a[7] <- NA
  data$y[9] <- NA
  named <- sparse_gp(y ~ a + b, data, weights = w)
  expected <- predict(named, data, interval = "prediction", weights = data$w)[, "upr"]
  expect_equal(upper(named, data), expected)
  expect_equal(upper(named), expected[-c(7, 9)])
  expect_equal(upper(named, data[1:5, ]), expected[1:5])
  computed <- sparse_gp(y ~ a + b, data, weights = 1 * w, subset = 90:1)
  expect_equal(upper(computed, data), replace(expected, 9, NA), tolerance = 1e-4)
  expect_error(upper(computed, data[1:5, ]), "weights", class = "leangp_error_argument")
})

test_that("parsnip's std_error gives each interval's standard deviation", {
  skip_if_not_installed("parsnip")
  fitted <- parsnip::fit(gp_reg(approx = "exact"), y ~ a + b, data)
  spread <- function(type) predict(fitted, data, type, level = 0.8, std_error = TRUE)$.std_error
  latent <- predict(fitted$fit, se.fit = TRUE)$se.fit
  expect_equal(spread("conf_int"), latent)
  expect_equal(spread("pred_int"), sqrt(latent^2 + sigma(fitted$fit)^2))
  expect_named(predict(fitted, data, "conf_int"), c(".pred_lower", ".pred_upper"))
})

test_that("geom_smooth() draws the fit and its band", {
  skip_if_not_installed("ggplot2")
  plot <- ggplot2::ggplot(data, ggplot2::aes(a, y)) +
    ggplot2::geom_smooth(method = sparse_gp, formula = y ~ x)
  drawn <- ggplot2::layer_data(plot)
  expected <- predict(sparse_gp(y ~ a, data), data.frame(a = drawn$x), interval = "confidence")
  expect_equal(as.matrix(drawn[c("y", "ymin", "ymax")]), expected, ignore_attr = TRUE)
})

test_that("the parsnip model runs in a workflow and under tune_grid()", {
  for (package in c("parsnip", "workflows", "tune", "rsample")) skip_if_not_installed(package)
  model <- parsnip::set_engine(gp_reg(approx = "dtc", size = 6), "leangp", kernel = kernel_se())
  flow <- workflows::workflow(y ~ a + b + group, model)
  fitted <- withr::with_seed(1, parsnip::fit(flow, data))
  direct <- withr::with_seed(1, sparse_gp(y ~ a + b + group, data, approx_dtc(6), kernel_se()))
  expect_equal(predict(fitted, data)$.pred, predict(direct))
  expect_equal(
    predict(fitted, data, type = "pred_int", level = 0.8)$.pred_lower,
    predict(direct, interval = "prediction", level = 0.8)[, "lwr"]
  )
  withr::local_seed(1)
  flow <- workflows::update_model(flow, update(model, size = tune::tune()))
  tuned <- tune::tune_grid(flow, rsample::vfold_cv(data, 3), grid = data.frame(size = c(3L, 30L)))
  expect_identical(tune::select_best(tuned, metric = "rmse")$size, 30L)
  expect_identical(nrow(tune::extract_parameter_set_dials(flow)), 1L)
})

test_that("the caret model runs under train()", {
  skip_if_not_installed("caret")
  withr::local_seed(1)
  trained <- suppressPackageStartupMessages(caret::train(
    data[c("a", "b", "group")], data$y,
    method = caret_gp(), kernel = kernel_se(), trControl = caret::trainControl("cv", 3),
    tuneGrid = data.frame(approx = "dtc", size = c(3, 30))
  ))
  expect_identical(trained$bestTune$size, 30)
  expect_equal(unname(predict(trained, data)), predict(trained$finalModel, data))
  expect_identical(nrow(caret_gp()$grid(data, data$y, 3)), 3L)
})

test_that("parsnip and caret classify, with probabilities in the user's order of levels", {
  for (levels in list(c("virginica", "other"), c("virginica", "setosa", "other"))) {
    flowers <- data.frame(iris[1:3], kind = factor(iris$Species, levels))
    flowers$kind[is.na(flowers$kind)] <- "other"
    expect_classes <- function(shares, classes, fit) {
      direct <- as.matrix(predict(fit, flowers))
      expect_equal(as.matrix(shares), if (ncol(direct) == 1) cbind(1 - direct, direct) else direct,
        ignore_attr = TRUE
      )
      expect_identical(classes, factor(levels[max.col(shares)], levels))
      expect_gt(mean(classes == flowers$kind), 0.85)
    }
    skip_if_not_installed("caret")
    trained <- suppressPackageStartupMessages(caret::train(
      flowers[1:3], flowers$kind,
      method = caret_gp(), trControl = caret::trainControl("none", classProbs = TRUE),
      tuneGrid = data.frame(approx = "dtc", size = 10)
    ))
    shares <- predict(trained, flowers, type = "prob")
    expect_named(shares, levels)
    expect_classes(shares, predict(trained, flowers), trained$finalModel)
    if (!suppressWarnings(requireNamespace("parsnip", quietly = TRUE))) next
    model <- parsnip::fit(gp_reg("classification", "dtc", 10), kind ~ ., flowers)
    shares <- predict(model, flowers, type = "prob")
    expect_named(shares, paste0(".pred_", levels))
    expect_classes(shares, predict(model, flowers)$.pred_class, model$fit)
  }
})
