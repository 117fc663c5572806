library(leangp)

threads <- as.integer(Sys.getenv("LEANGP_BENCH_THREADS", "2"))
options(leangp.threads = threads, width = 160)

bench_file <- function(name) file.path(Sys.getenv("LEANGP_BENCH_HOME"), name)
output_file <- function(name) file.path(Sys.getenv("LEANGP_BENCH_OUT"), name)

read_data <- function(name) {
  path <- file.path(Sys.getenv("LEANGP_BENCH_DATA"), paste0(name, ".csv.gz"))
  table <- utils::read.csv(path, stringsAsFactors = TRUE)
  all <- table[names(table) != "split"]
  list(all = all, train = all[table$split == "train", ], test = all[table$split == "test", ])
}

seconds <- function(work) {
  start <- Sys.time()
  force(work)
  as.double(Sys.time() - start, units = "secs")
}

# Fits from a fixed seed and scores on `test`. The time to predict is for the means.
measure <- function(label, fitting, test, variances = TRUE, seed = 1) {
  set.seed(seed)
  fit_time <- seconds(fit <- quietly(fitting))
  predict_time <- seconds(means <- predict(fit, test))
  se <- if (variances) predict(fit, test, se.fit = TRUE)$se.fit
  total <- if (variances) se^2 + predict(fit, test, type = "dispersion")^2
  row <- score_row(label, test$y, means, total, fit_time, predict_time)
  structure(row, fit = fit)
}

score_row <- function(label, y, means, variances, fit_time, predict_time) {
  scores <- if (is.null(variances)) {
    c(nlpd = NA, coverage = NA)
  } else {
    gp_scores(y, means, sqrt(variances))
  }
  mse <- mean((y - means)^2)
  data.frame(
    label, fit_time, predict_time, mse,
    rmse = sqrt(mse), nlpd = scores[["nlpd"]], coverage = scores[["coverage"]]
  )
}

stack_rows <- function(values, make_rows) do.call(rbind, unname(lapply(values, make_rows)))

over_seeds <- function(count, work) {
  saved <- options(leangp.threads = 1)
  on.exit(options(saved))
  simplify2array(parallel::mclapply(seq_len(count), function(seed) {
    set.seed(seed)
    quietly(work())
  }, mc.cores = threads))
}

simulate_inputs <- function(n, d) {
  set.seed(1)
  data <- as.data.frame(
    replicate(d, stats::rnorm(n), simplify = FALSE),
    col.names = paste0("x", seq_len(d))
  )
  data$y <- sin(data$x1 + data$x2) + data$x3 * data$x4 / 2 + stats::rnorm(n, sd = 0.2)
  data
}

# The median time of one objective and gradient, each at a new point.
evaluation_time <- function(objective, repeats = 5) {
  objective$gr(objective$par)
  stats::median(vapply(seq_len(repeats), function(i) {
    seconds(objective$gr(objective$par + i * 1e-7))
  }, 0))
}

# Runs `fun` in a new R process, which has its own peak memory and may have another BLAS.
# Returns NULL if it fails or runs out of time.
in_process <- function(fun, ..., env = character(), timeout = 0) {
  file <- tempfile()
  on.exit(unlink(file))
  environment(fun) <- globalenv()
  saveRDS(list(fun, list(...)), file)
  code <- "a <- commandArgs(TRUE); source(a[1]); saveRDS(do.call(do.call, readRDS(a[2])), a[2])"
  status <- suppressWarnings(system2(
    file.path(R.home("bin"), "Rscript"), shQuote(c("-e", code, bench_file("common.R"), file)),
    env = env, timeout = timeout, stdout = FALSE
  ))
  if (status == 0) readRDS(file)
}

# A peer gets OpenBLAS and a limit on its time. With a limit of zero it is not run.
peer_limit <- as.double(Sys.getenv("LEANGP_BENCH_LIMIT", "900"))

in_own_process <- function(label, fun, ..., env = character()) {
  ours <- startsWith(label, "leangp")
  row <- if (ours) {
    in_process(fun, ...)
  } else if (peer_limit > 0) {
    in_process(fun, ..., env = c(openblas_env(), env), timeout = peer_limit)
  }
  if (is.null(row)) cat(label, "is not installed, failed or took over", peer_limit, "seconds\n")
  row
}

quietly <- function(work) suppressWarnings(suppressMessages(work))

geometric_mean <- function(values) exp(mean(log(values)))

# Old versions of OpenBLAS do not recognise new processors, so the kernels are named.
openblas_env <- function(core = if (has_avx512()) "SkylakeX" else "Haswell") {
  library <- Sys.getenv("LEANGP_BENCH_OPENBLAS")
  if (!file.exists(library)) stop("Set LEANGP_BENCH_OPENBLAS to the path of libopenblas.so.")
  settings <- c(
    LD_PRELOAD = library, OPENBLAS_CORETYPE = core, OPENBLAS_NUM_THREADS = threads,
    OMP_NUM_THREADS = threads
  )
  paste0(names(settings), "=", shQuote(settings))
}

has_avx512 <- function() any(grepl("avx512f", readLines("/proc/cpuinfo")))

memory_mb <- function(field = "VmHWM") {
  line <- grep(field, readLines("/proc/self/status"), value = TRUE)
  as.double(gsub("[^0-9]", "", line)) / 1024
}

write_table <- function(name, table) {
  utils::write.csv(table, output_file(paste0(name, ".csv")), row.names = FALSE)
  cat("\n", name, "\n", sep = "")
  print(table, digits = 3, row.names = FALSE)
}

# One panel for each column in `x`, and one line for each label.
write_curves <- function(name, table, x, y) {
  grDevices::png(output_file(paste0(name, ".png")), 550 * length(x), 500, pointsize = 15)
  on.exit(grDevices::dev.off())
  graphics::par(mfrow = c(1, length(x)))
  curves <- split(table, factor(table$label, unique(table$label)))
  colours <- grDevices::hcl.colors(length(curves), "Dark 3")
  Map(function(x, y) {
    plot(table[[x]], table[[y]], type = "n", log = "xy", xlab = x, ylab = y, main = name)
    Map(function(curve, colour) {
      graphics::lines(curve[[x]], curve[[y]], "b", col = colour, pch = 16)
    }, curves, colours)
    graphics::legend("bottomleft", names(curves), col = colours, lty = 1, bty = "n", cex = 0.8)
  }, x, y)
}
