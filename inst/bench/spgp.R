# The SPGP paper's learning curves. Hyperparameters come from an exact GP on a subset.

learning_curves <- function(name, subset, sizes) {
  data <- read_data(name)
  run <- function(label, m, ...) {
    cbind(m, measure(label, sparse_gp(y ~ ., data$train, ...), data$test, FALSE))
  }
  fitting <- function() sparse_gp(y ~ ., data$train, approx_subset(subset), kernel_se())
  exact <- measure("exact on a subset", fitting(), data$test, FALSE)
  start <- attr(exact, "fit")
  table <- stack_rows(sizes, function(m) {
    rbind(
      stack_rows(c("random", "info_gain", "smola_bartlett"), function(rule) {
        run(rule, m, approx_dtc(m, rule), start = start, learn = character())
      }),
      run("SPGP", m, approx_fitc(m, "random"), start = start, learn = "inducing"),
      run(
        "SPGP, all learned", m, approx_fitc(m, "random"),
        start = start,
        learn = c("kernel", "noise", "inducing")
      )
    )
  })
  table <- rbind(table, cbind(m = subset, exact))
  write_table(paste0("spgp-", name), table[c("label", "m", "fit_time", "mse")])
  write_curves(paste0("spgp-", name), table, "m", "mse")
}

learning_curves("kin40k", 2000, c(50, 200, 500))
learning_curves("pumadyn32nm", 1024, c(10, 25, 50, 100))
