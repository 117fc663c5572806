# How the two solvers' time and memory grow with the rows, on one thread. Each size has a process of
# its own, whose peak memory is measured before and after the fit.
fit_rows <- function(solver, n) {
  options(leangp.threads = 1L)
  formula <- if (solver == "basis") y ~ s(X1) + s(X2) + s(X3) else y ~ X1
  make <- function(n) {
    set.seed(1)
    rows <- data.frame(X1 = sort(stats::runif(n)), X2 = stats::runif(n), X3 = stats::runif(n))
    rows$y <- stats::rnorm(n, sd = 0.5) + if (solver == "basis") {
      cos(6 * rows$X1) + rows$X2^2 - tanh(4 * rows$X3 - 2)
    } else {
      cumsum(stats::rnorm(n, sd = 3 / sqrt(n)))
    }
    rows[all.vars(formula)]
  }
  sparse_gp(formula, make(3000), solver, kernel_auto()) # loads the code
  rows <- make(n)
  before <- memory_mb()
  fit <- function() seconds(sparse_gp(formula, rows, solver, kernel_auto()))
  first <- fit()
  extra <- memory_mb() - before
  data.frame(
    solver, n,
    time = stats::median(c(first, fit(), fit())), extra_mb = extra,
    data_mb = as.double(utils::object.size(rows)) / 2^20
  )
}

write_table("solvers", stack_rows(c("basis", "markov"), function(solver) {
  stack_rows(c(1e5, 1e6), function(n) in_process(fit_rows, solver, n))
}))

# Each of 20 inputs matters a little less than the one before.
set.seed(1)
runs <- data.frame(matrix(stats::runif(200 * 20), 200))
runs$y <- drop(sinpi(as.matrix(runs)) %*% 0.7^(1:20)) + runs$X1 * runs$X2
fit <- quietly(sparse_gp(y ~ ., runs, control = gp_control(threads = 1)))
ends <- stats::setNames(numeric(20), paste0("X", 1:20))
write_table("solvers-sobol", data.frame(inputs = 20, time = seconds(gp_sobol(fit, ends, ends + 1))))
