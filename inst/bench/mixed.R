# The default against an additive model: five-fold cross-validation, or one fold above 4,000 rows.
source(bench_file("mixed-data.R"), local = TRUE)

write_table("mixed", stack_rows(names(mixed_sources), function(name) {
  set.seed(1)
  data <- mixed_data(name)
  if (is.null(data)) {
    return(NULL)
  }
  folds <- rep_len(1:5, nrow(data))
  found <- stack_rows(if (nrow(data) < 4000) 1:5 else 1, function(fold) {
    train <- data[folds != fold, ]
    test <- data[folds == fold, ]
    time <- seconds(fit <- suppressWarnings(sparse_gp(y ~ ., train)))
    additive <- c(predict(suppressWarnings(fit_additive(train)), test))
    data.frame(
      predict(fit, test, interval = "prediction"),
      y = test$y, additive, time,
      choice = fit$approx$name
    )
  })
  data.frame(
    name,
    rows = nrow(data), choice = found$choice[[1]], fit_time = mean(found$time),
    rmse = sqrt(mean((found$fit - found$y)^2)),
    additive_rmse = sqrt(mean((found$additive - found$y)^2)),
    coverage = mean(found$y >= found$lwr & found$y <= found$upr)
  )
}))
