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
