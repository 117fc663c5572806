# The engine against the machine's limit, which OpenBLAS's large product stands for.

openblas_rates <- function(...) {
  in_process(env = openblas_env(...), function() {
    options(matprod = "blas")
    rate <- function(flops, work) flops / 1e9 / min(replicate(3, seconds(work())))
    cholesky <- function(n, times) {
      a <- diag(n) + 0.1
      rate(times * n^3 / 3, function() for (i in seq_len(times)) chol(a))
    }
    a <- matrix(runif(4000^2), 4000)
    c(
      product = rate(2 * 4000^3, function() a %*% a), large = cholesky(8000, 1),
      block = cholesky(500, 200)
    )
  })
}

objective_for <- function(make, n, m, d = 8, kernel = kernel_se, cores = threads) {
  gp_objective(
    y ~ ., simulate_inputs(n, d), make(m, "random"),
    kernel(lengthscale = sqrt(d / 2), signal_sd = 1),
    noise_sd = 0.3, learn = c("kernel", "noise", "inducing"), control = gp_control(threads = cores)
  )
}

sizes <- list(c(n = 1e5, m = 256), c(n = 1e4, m = 512))
cores <- c(avx512 = "SkylakeX", avx2 = "Haswell")[c(has_avx512(), TRUE)]
rates <- lapply(cores, openblas_rates)
write_table("engine-limit", stack_rows(names(cores), function(set) {
  Sys.setenv(LEANGP_SIMD = set)
  on.exit(Sys.unsetenv("LEANGP_SIMD"))
  stack_rows(c("vfe", "fitc"), function(method) {
    stack_rows(sizes, function(size) {
      time <- evaluation_time(
        objective_for(get(paste0("approx_", method)), size[["n"]], size[["m"]]), 11
      )
      rate <- c(vfe = 4, fitc = 6)[[method]] * size[["n"]] * size[["m"]]^2 / time / 1e9
      limit <- rates[[set]][["product"]]
      data.frame(set, method, as.list(size), time, rate, limit, share = rate / limit)
    })
  })
}))

# The two take turns, so that a drift in the machine's speed cancels.
time_ratio <- function(label, first, second) {
  ratios <- replicate(7, evaluation_time(first, 3) / evaluation_time(second, 3))
  data.frame(label, ratio = median(ratios))
}
usual <- objective_for(approx_vfe, 1e5, 256)
wide <- objective_for(approx_vfe, 1e4, 512)
write_table("engine-ratios", rbind(
  time_ratio(
    "Matern 5/2 over SE", objective_for(approx_vfe, 1e5, 256, kernel = kernel_matern), usual
  ),
  time_ratio("32 inputs over 8", objective_for(approx_vfe, 1e5, 256, d = 32), usual),
  time_ratio("one thread over all, m = 256", objective_for(approx_vfe, 1e5, 256, cores = 1), usual),
  time_ratio("one thread over all, m = 512", objective_for(approx_vfe, 1e4, 512, cores = 1), wide),
  # With no more rows than points, little but the m x m work is left.
  time_ratio("m x m share at most, m = 256", objective_for(approx_vfe, 256, 256), usual),
  time_ratio("m x m share at most, m = 512", objective_for(approx_vfe, 512, 512), wide)
))

# Our times include building the kernel matrices.
cholesky_rate <- function(approx, n, size) {
  objective <- gp_objective(y ~ ., simulate_inputs(n, 8), approx, kernel_se(2, 1), noise_sd = 0.3)
  n * size^2 / 3e9 / min(vapply(1:3, function(i) {
    seconds(objective$fn(objective$par + i * 1e-7))
  }, 0))
}
blocks <- approx_pitc(0, blocks = rep(1:200, each = 500))
ours <- c(cholesky_rate(approx_exact(), 8000, 8000), cholesky_rate(blocks, 1e5, 500))
theirs <- rates[[1]][c("large", "block")]
write_table("engine-cholesky", data.frame(size = c(8000, 500), ours, theirs, share = ours / theirs))

extra_memory <- in_process(function() {
  data <- simulate_inputs(1e5, 8)
  invisible(gc())
  before <- memory_mb("VmRSS")
  evaluation_time(gp_objective(y ~ ., data, approx_vfe(256), kernel_se(2, 1), noise_sd = 0.3))
  memory_mb() - before
})
data <- simulate_inputs(5000, 8)
x <- as.matrix(data[1:8])
saved <- unserialize(serialize(sparse_gp(x, data$y, approx_vfe(256), learn = character()), NULL))
row <- x[1, , drop = FALSE]
write_table("engine-small", data.frame(
  memory_beyond_data_mb = extra_memory,
  one_row_ms = seconds(for (i in 1:1000) predict(saved, row)),
  one_row_with_se_ms = seconds(for (i in 1:1000) predict(saved, row, se.fit = TRUE))
))
