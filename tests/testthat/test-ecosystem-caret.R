data <- transform(toy_data(90), group = factor(c("u", "v", "w")))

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

test_that("no fold is lost to a rare level or a date", {
  skip_if_not_installed("caret")
  rows <- transform(toy_data(), f = c("rare", rep("usual", 59)), day = as.Date("2024-01-01") + 1:60)
  withr::local_seed(1)
  trained <- quietly(caret::train(
    rows[c("a", "f", "day")], rows$y,
    method = caret_gp(), tuneGrid = data.frame(approx = "vfe", size = 5),
    trControl = caret::trainControl("cv", 3)
  ))
  expect_false(anyNA(trained$resample$RMSE))
})
