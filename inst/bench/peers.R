# leangp and its peers, each in a fresh process from raw data to predictions. The peers get
# OpenBLAS, and leangp keeps the BLAS that R has.
source(bench_file("peers-fits.R"), local = TRUE)

run_fitter <- function(name, label) {
  source(bench_file("peers-fits.R"), local = TRUE)
  loadNamespace(sub(" .*", "", label))
  data <- read_data(name)
  test <- if (startsWith(label, "laGP")) data$test[1:3000, ] else data$test
  set.seed(1)
  fit_time <- seconds(predictor <- fitters[[name]][[label]](data$train))
  predict_time <- seconds(means <- predictor(test, FALSE)$mean)
  variance_time <- seconds(variances <- predictor(test, TRUE)$variance)
  row <- score_row(label, test$y, means, variances, fit_time, predict_time)
  cbind(row, variance_time = if (is.null(variances)) NA else variance_time)
}

for (name in names(fitters)) {
  table <- stack_rows(names(fitters[[name]]), function(label) {
    # laGP calls the BLAS from its own threads, where more threads would only fight them.
    env <- if (startsWith(label, "laGP")) "OPENBLAS_NUM_THREADS=1"
    in_own_process(label, run_fitter, name, label, env = env)
  })
  table$total_time <- table$fit_time + table$predict_time
  table$times_default <- table$total_time / table$total_time[[1]]
  write_table(paste0("peers-", name), table)
  write_curves(paste0("peers-", name), table, "total_time", "rmse")
}
