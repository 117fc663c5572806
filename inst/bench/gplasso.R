# The GPLasso paper's errors and training times. Hyperparameters come from an exact GP.

compare_on <- function(train, test, rank, sizes, start) {
  run <- function(label, m, approx, learn = character()) {
    cbind(
      m, measure(label, sparse_gp(y ~ ., train, approx, start = start, learn = learn), test, FALSE)
    )
  }
  stack_rows(sizes, function(m) {
    rbind(
      run("GPLasso", m, approx_gplasso(m, rank = rank, refit = FALSE)),
      run("GPLasso, refitted", m, approx_gplasso(m, rank = rank)),
      run("SPGP", m, approx_fitc(m, "random"), "inducing"),
      run("IVM", m, approx_subset(m, "entropy")),
      run("matching pursuit", m, approx_dtc(m, "matching_pursuit"))
    )
  })
}

report <- function(name, table) {
  table <- aggregate(table[c("rmse", "fit_time")], table[c("label", "m")], mean)
  write_table(paste0("gplasso-", name), table)
  write_curves(paste0("gplasso-", name), table, c("m", "m"), c("rmse", "fit_time"))
}

# Ten random splits, and for the low ranks 20 active points.
small_data <- function(name, rows, rank) {
  data <- read_data(name)$all
  report(name, stack_rows(1:10, function(split) {
    set.seed(split)
    kept <- sample(nrow(data), rows)
    start <- suppressWarnings(sparse_gp(y ~ ., data[kept, ], approx_subset(1000), kernel_se()))
    run <- function(label, m, approx) {
      fitting <- function() {
        sparse_gp(y ~ ., data[kept, ], approx, start = start, learn = character())
      }
      cbind(m, measure(label, fitting(), data[-kept, ], FALSE))
    }
    rbind(
      compare_on(data[kept, ], data[-kept, ], rank, c(10, 20, 30, 40), start),
      run("exact", rows, approx_exact()), run("ICF, rank 30", 30, approx_icf(30)),
      run("GPLasso, rank 30", 20, approx_gplasso(20, rank = 30, refit = FALSE))
    )
  }))
}
small_data("abalone", 1500, 250)
small_data("pumadyn8nm", 2000, 300)

# The 20 rows of least training error that swapping one at a time finds, starting from `rows`.
swapped_rows <- function(covariance, y, rows) {
  for (place in rep(seq_along(rows), 3)) {
    others <- qr.Q(qr(cbind(1, covariance[, rows[-place]]), tol = 1e-12))
    candidates <- setdiff(c(rows[[place]], 1:600), rows[-place])
    left <- covariance[, candidates] - others %*% crossprod(others, covariance[, candidates])
    rows[[place]] <- candidates[[which.max(crossprod(left, y)^2 / colSums(left^2))]]
  }
  rows
}

# What keeps 20 active points from the exact GP's error on pumadyn-8nm.
pumadyn <- read_data("pumadyn8nm")$all
gaps <- stack_rows(1:4, function(split) {
  set.seed(split)
  kept <- sample(nrow(pumadyn), 2000)
  train <- pumadyn[kept, ]
  start <- suppressWarnings(sparse_gp(y ~ ., train, approx_subset(1000), kernel_se()))
  fit <- function(approx) sparse_gp(y ~ ., train, approx, start = start, learn = character())
  lasso <- function(m, rank = 300, ...) fit(approx_gplasso(m, rank = rank, refit = FALSE, ...))
  error <- function(fit) sqrt(mean((predict(fit, pumadyn[-kept, ]) - pumadyn$y[-kept])^2))
  exact <- fit(approx_exact())
  scaled <- sweep(as.matrix(train[names(train) != "y"]), 2, hyperparameters(start)[1:8], "/")
  active <- utils::tail(lasso_path(lasso(20))$rows, 1)[[1]]
  swapped <- swapped_rows(exp(-as.matrix(dist(scaled))^2 / 2), train$y, active)
  fits <- list(
    paper = lasso(20), rank_1000 = lasso(20, 1000), nystrom = lasso(20, factor = "nystrom"),
    last_pass = lasso_at(lasso(40), 20), refitted = lasso_at(lasso(20), 20, refit = TRUE),
    swapped = fit(approx_dtc(inducing = train[swapped, ])), m_40 = lasso(40)
  )
  freedom <- sum(predict(exact, se.fit = TRUE)$se.fit^2) / sigma(exact)^2
  c(vapply(fits, error, 0) / error(exact), freedom = freedom)
})
write_table("gplasso-gap", as.data.frame(t(colMeans(gaps))))

kin <- read_data("kin40k")
start <- sparse_gp(y ~ ., kin$train, approx_subset(rows = 1:2000), kernel_se())
report("kin40k", compare_on(kin$train, kin$test, 2000, c(100, 250, 500), start))
rules <- c(
  "random", "variance", "entropy", "info_gain", "smola_bartlett", "matching_pursuit", "variational"
)
write_table("gplasso-rules", stack_rows(rules, function(rule) {
  fitting <- function() {
    sparse_gp(y ~ ., kin$train, approx_dtc(500, rule), start = start, learn = character())
  }
  measure(rule, fitting(), kin$test, FALSE)[c("label", "fit_time", "rmse")]
}))
