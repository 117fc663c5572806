# The exact GP on many rows, and the cost of uncertainty.

# Each large fit has a process of its own, for its peak memory.
large_kin40k <- function(rows) {
  data <- read_data("kin40k")$all
  set.seed(1)
  held <- sample(nrow(data), 4000)
  train <- utils::head(data[-held, ], rows)
  row <- measure("default", sparse_gp(y ~ ., train), data[held, ])
  fit <- attr(row, "fit")
  row <- cbind(row, peak_mb = memory_mb())
  # The dense solve needs 10 GB, so its time is projected from a third of the rows.
  third <- seconds(sparse_gp(
    y ~ ., train[seq_len(rows / 3), ], approx_exact("cholesky"),
    start = fit, learn = character()
  ))
  cbind(rows, row, dense_time_projected = 27 * third)
}

large_simulated <- function(rows) {
  source(system.file("scripts", "robot-arm.R", package = "leangp"), local = TRUE)
  set.seed(1)
  data <- stats::setNames(robot_arm(rows + 2000, joints = 8), c(paste0("x", 1:8), "y"))
  fitting <- function() sparse_gp(y ~ ., data[seq_len(rows), ], approx_exact("cg", tol = 0.05))
  row <- measure("approx_exact()", fitting(), data[-seq_len(rows), ], variances = FALSE)
  solved <- attr(row, "fit")$approx
  cbind(rows, row, steps = solved$taken, residual = solved$error, peak_mb = memory_mb())
}

standard_errors <- function(rows) {
  kin <- read_data("kin40k")
  test <- utils::head(kin$test, 3 * rows)
  set.seed(1)
  fit_time <- seconds(fit <- sparse_gp(y ~ ., utils::head(kin$train, rows)))
  errors <- function(...) predict(fit, ..., se.fit = TRUE)$se.fit
  # With no room to keep the factor, the next call starts afresh.
  saved <- options(leangp.cache_limit = 0)
  dense_time <- seconds(dense <- errors(test, variance = "exact"))
  options(saved)
  time <- seconds(found <- errors(test))
  data.frame(
    rows,
    points = nrow(test), fit_time, dense_time, time, speedup = dense_time / time,
    worst_error = max(abs(found / dense - 1)), one_more = seconds(errors(test[1, ]))
  )
}

joint_uncertainty <- function(share) {
  satellite <- read_data("heaton_satellite")
  train <- utils::head(satellite$train, share * nrow(satellite$train))
  test <- utils::head(satellite$test, share * nrow(satellite$test))
  set.seed(1)
  fit_time <- seconds(fit <- sparse_gp(y ~ ., train))
  pointwise_time <- seconds(pointwise <- predict(fit, test, se.fit = TRUE))
  draws_time <- seconds(draws <- simulate(fit, 100, newdata = test, noise = FALSE))
  scores <- (as.matrix(draws) - pointwise$fit) / pointwise$se.fit
  run <- nrow(test) %/% 2 + 1:300
  truth <- stats::cov2cor(predict(fit, test[run, ], cov.fit = TRUE)$cov.fit)
  beside <- cbind(1:299, 2:300)
  scattered <- train[sample(nrow(train), 400), ]
  data.frame(
    points = nrow(test), fit_time, pointwise_time, draws_time,
    ratio = draws_time / (fit_time + pointwise_time), peak_mb = memory_mb(),
    variance_ratio = mean(scores^2), neighbours_correlation = mean(truth[beside]),
    drawn_correlation = mean(stats::cor(t(scores[run, ]))[beside]),
    cov_400_time = seconds(predict(fit, scattered, cov.fit = TRUE))
  )
}

# Below 1, this shrinks every case, to check the script.
scale <- as.double(Sys.getenv("LEANGP_BENCH_SCALE", "1"))
write_table("exact-kin40k", in_process(large_kin40k, 36000 * scale))
write_table("exact-large", in_process(large_simulated, 1e5 * scale))
write_table("exact-errors", standard_errors(10000 * scale))
write_table("exact-draws", in_process(joint_uncertainty, scale))
