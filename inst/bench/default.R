# The default on tables, maps and simulations, beside another build of leangp if one is named. This
# is the benchmark by which a change to the default is judged.

# Each case is a list of its `group`, the `kind` of loss, and a function that gives its `data`.
default_cases <- function() {
  source(bench_file("tables-data.R"), local = TRUE)
  simulated <- function(n, d, truth, noise) {
    function() {
      x <- matrix(stats::runif((n + 2000) * d), ncol = d)
      rows <- data.frame(x, y = truth(x))
      train <- rows[seq_len(n), ]
      train$y <- train$y + stats::rnorm(n, sd = noise)
      list(train = train, test = rows[-seq_len(n), ])
    }
  }
  smooth <- function(x) exp(x[, 1] * x[, 2]) + sinpi(x[, 3] + x[, 4]) / (1 + x[, 5])
  simulations <- list(
    additive = simulated(1500, 10, function(x) {
      2 * sinpi(x[, 1]) + exp(2 * x[, 2]) + sinpi(6 * x[, 3]) + 3 * abs(x[, 4] - 0.4) + x[, 5]
    }, 0.5),
    thresholds = simulated(3000, 6, function(x) (x[, 1] > 0.3) * (x[, 2] < 0.6) + x[, 3]^2, 0.2),
    idle_inputs = simulated(1500, 30, function(x) (2 * x[, 1] - 1) * cos(6 * x[, 2] - 3), 0.1),
    few_rows = simulated(60, 5, smooth, 0.1),
    no_noise = simulated(800, 5, smooth, 0),
    no_noise_large = simulated(3000, 5, smooth, 0)
  )
  cases <- function(tables, group, kind = "normal") {
    lapply(tables, function(data) list(group = group, kind = kind, data = data))
  }
  others <- Map(cases, family_tables, "classes and counts", names(family_tables))
  c(
    cases(regression_tables, "numeric"), do.call(c, unname(others)),
    cases(sapply(c("kin40k", "pol", "pumadyn32nm"), stored_table), "robots and poles"),
    cases(
      list(satellite = stored_table("heaton_satellite"), rain = stored_table("precipitation", log)),
      "maps"
    ),
    cases(simulations, "simulations")
  )
}

run_cases <- function(cases) {
  source(bench_file("tables-data.R"), local = TRUE)
  environment(cases) <- globalenv()
  cases <- cases()
  quietly(sparse_gp(dist ~ speed, datasets::cars)) # loads the code
  stack_rows(names(cases), function(name) {
    case <- cases[[name]]
    figures <- vapply(table_seeds, function(seed) {
      set.seed(seed)
      data <- case$data()
      family <- if (case$kind == "count") stats::poisson()
      set.seed(seed)
      time <- seconds({
        fit <- quietly(sparse_gp(y ~ ., data$train, na.action = stats::na.pass, family = family))
        found <- predict(fit, data$test)
      })
      c(time, table_loss(case$kind, data, found))
    }, numeric(2))
    medians <- apply(figures, 1, stats::median)
    data.frame(case = name, group = case$group, loss = medians[[2]], time = medians[[1]])
  })
}

# Seconds for work that a table's time would hide, and the process's peak memory.
run_extras <- function() {
  typical <- function(work) stats::median(replicate(41, seconds(work())))
  rows <- simulate_inputs(100, 4)
  held <- function() {
    sparse_gp(y ~ ., rows, approx_exact(), kernel_se(1, 1), noise_sd = 0.2, learn = character())
  }
  small <- c(typical(function() sparse_gp(dist ~ speed, datasets::cars)), typical(held))
  data <- read_data("kin40k")
  fit <- quietly(sparse_gp(y ~ ., data$train))
  errors <- seconds(predict(fit, data$test, se.fit = TRUE))
  data.frame(
    work = c("cars", "100 rows at held values", "standard errors on kin40k", "peak MB on kin40k"),
    figure = c(small, errors, memory_mb())
  )
}

baseline <- Sys.getenv("LEANGP_BENCH_BASELINE")
in_baseline <- function(...) in_process(..., env = paste0("R_LIBS=", shQuote(baseline)))
table <- in_process(run_cases, default_cases)
extras <- in_process(run_extras)
if (nzchar(baseline)) {
  other <- in_baseline(run_cases, default_cases)
  table <- cbind(table, loss_ratio = table$loss / other$loss, baseline_time = other$time)
  extras$baseline <- in_baseline(run_extras)$figure
  write_table("default-summary", stack_rows(split(table, table$group), function(rows) {
    data.frame(
      group = rows$group[[1]], cases = nrow(rows), wins = sum(rows$loss_ratio < 1),
      median_loss_ratio = stats::median(rows$loss_ratio), worst = max(rows$loss_ratio),
      time = sum(rows$time), baseline_time = sum(rows$baseline_time)
    )
  }))
}
write_table("default", table)
write_table("default-extras", extras)
