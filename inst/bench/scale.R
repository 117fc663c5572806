# Growth with the rows on one machine, and what a cluster adds. All have m = 256 and 10 inputs.

whole_fit <- function(method, n) {
  data <- simulate_inputs(n, 10)
  approx <- get(paste0("approx_", method))(256)
  fit_time <- seconds(fit <- sparse_gp(y ~ ., data, approx, kernel_se()))
  data.frame(
    method, n, fit_time,
    converged = fit$converged, evaluations = nrow(fit$trace),
    on_all_rows = sum(fit$trace$rows == n),
    noise_sd = sigma(fit), peak_mb = memory_mb()
  )
}
write_table("scale-fits", rbind(
  in_process(whole_fit, "vfe", 1e6), in_process(whole_fit, "fitc", 1e6),
  in_process(whole_fit, "vfe", 1e7)
))

objective_on <- function(n, ...) {
  gp_objective(
    y ~ ., simulate_inputs(n, 10), approx_vfe(256), kernel_se(3, 1),
    noise_sd = 0.3, control = gp_control(...)
  )
}
times <- vapply(10^(5:7), function(n) evaluation_time(objective_on(n), 3), 0)
write_table("scale-growth", data.frame(n = 10^(5:7), times, ratio = times / c(NA, times[-3])))

# Watches the package's one point of contact with the workers.
watch_exchanges <- function(objective) {
  bytes <- 0
  count <- function() {
    messages <- eval(quote(list(each[[1]], fun, ..., replies[[1]])), parent.frame())
    bytes <<- bytes + length(serialize(messages, NULL))
  }
  home <- asNamespace("leangp")
  suppressMessages(trace("exchange", exit = as.call(list(count)), print = FALSE, where = home))
  on.exit(suppressMessages(untrace("exchange", where = home)))
  objective$gr(objective$par - 1e-7)
  bytes
}

# With next to no rows, all that is left of an evaluation is the part that does not divide.
on_workers <- function(workers) {
  cluster <- parallel::makeCluster(workers, useXDR = FALSE)
  on.exit(parallel::stopCluster(cluster))
  large <- objective_on(1e6, cluster = cluster, threads = workers)
  time <- evaluation_time(large, 3)
  serial <- evaluation_time(objective_on(300, cluster = cluster, threads = workers), 21)
  data.frame(
    workers, time, serial,
    serial_share = serial / time, bytes_a_worker = watch_exchanges(large)
  )
}
measured <- stack_rows(1:2, on_workers)
write_table("scale-cluster", measured)

# A projection: single-threaded workers, and a coordinator that serves them in turn over one link.
# Each is charged all the serial time that one worker had.
compute <- (measured$time[[1]] - measured$serial[[1]]) * 1e9 / 1e6 / 100
serial <- 100 * (measured$serial[[1]] + measured$bytes_a_worker[[1]] / (1e9 / 8))
write_table("scale-projection", data.frame(
  label = "PROJECTION: 1e9 rows, 100 workers, 1 Gbit/s", compute, serial,
  serial_share = serial / (compute + serial)
))
