# Whether the default's search can be trusted: coverage on few rows, and the worst of many seeds.
seeds <- as.integer(Sys.getenv("LEANGP_BENCH_SEEDS", "100"))

few_rows <- function(n, d) {
  x <- matrix(stats::rnorm(n * d), n)
  truth <- sin(1.5 * x[, 1]) + if (d > 2) x[, 2] * x[, 3] / 2 + x[, 2] / 2 else 0
  data.frame(x, y = truth + stats::rnorm(n, sd = 0.4))
}

sizes <- list(c(15, 1), c(30, 3), c(30, 10), c(150, 30), c(40, 100))
write_table("learning-coverage", stack_rows(sizes, function(size) {
  covered <- over_seeds(seeds, function() {
    fit <- sparse_gp(y ~ ., few_rows(size[[1]], size[[2]]))
    gp_scores(fit, few_rows(500, size[[2]]))[["coverage"]]
  })
  data.frame(rows = size[[1]], inputs = size[[2]], coverage = mean(covered), least = min(covered))
}))

covered <- over_seeds(4 * seeds, function() {
  data <- data.frame(x = stats::runif(40), z = stats::rnorm(40))
  covariance <- exp(-as.matrix(stats::dist(data$x)) / 0.2) + diag(0.1, 40)
  data$y <- 1 + data$z + drop(stats::rnorm(40) %*% chol(covariance))
  ends <- confint(sparse_gp(y ~ x, data, trend = ~z))
  ends[, 1] < 1 & ends[, 2] > 1
})
write_table("learning-trend", data.frame(term = rownames(covered), coverage = rowMeans(covered)))

series <- data.frame(time = c(stats::time(datasets::co2)), y = c(datasets::co2))
held <- seq(10, nrow(series), 10)
write_table("learning-co2", measure("co2", sparse_gp(y ~ time, series[-held, ]), series[held, ]))

write_table("learning-seeds", stack_rows(c("pol", "heaton_satellite"), function(name) {
  data <- read_data(name)
  errors <- over_seeds(as.integer(Sys.getenv("LEANGP_BENCH_POL", "12")), function() {
    sqrt(mean((predict(sparse_gp(y ~ ., data$train), data$test) - data$test$y)^2))
  })
  data.frame(name, seeds = length(errors), median = stats::median(errors), worst = max(errors))
}))
