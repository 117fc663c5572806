# What extra zeros, varying noise and prediction intervals cost, and whether `dispersion` on all the
# inputs does harm. LEANGP_BENCH_REPEATS sets the number of timings behind each median.
# LEANGP_BENCH_FAMILIES and LEANGP_BENCH_TABLES are regular expressions that pick rows.
source(bench_file("likelihoods-data.R"), local = TRUE)
source(bench_file("tables-data.R"), local = TRUE)

repeats <- as.integer(Sys.getenv("LEANGP_BENCH_REPEATS", "5"))

# The two alternate, so that a change in the machine's load affects both alike.
time_ratio <- function(work, baseline) {
  times <- vapply(seq_len(repeats), function(seed) {
    vapply(list(work, baseline), function(run) {
      set.seed(seed)
      seconds(quietly(run()))
    }, 0)
  }, numeric(2))
  data.frame(
    time = stats::median(times[1, ]), baseline_time = stats::median(times[2, ]),
    ratio = stats::median(times[1, ] / times[2, ])
  )
}

zeroinfl <- pscl::zeroinfl # so that no timing includes loading the package
counts <- list(poisson = stats::poisson(), negbin = family_negbin())
write_table("likelihoods-inflated", stack_rows(c(500, 5000, 50000), function(n) {
  stack_rows(names(counts), function(dist) {
    set.seed(1)
    rows <- data.frame(x = stats::rnorm(n), z = stats::rnorm(n), a = gl(4, 1, n))
    mean <- exp(1 + 0.4 * rows$x + 0.1 * as.integer(rows$a))
    rows$y <- stats::rnbinom(n, if (dist == "negbin") 2 else 1e8, mu = mean) *
      (stats::runif(n) > stats::plogis(rows$z - 1))
    family <- family_inflated(counts[[dist]], ~z)
    data.frame(rows = n, dist, time_ratio(
      function() sparse_gp(y ~ 1, rows, trend = ~ x + a, family = family),
      function() zeroinfl(y ~ x + a | z, rows, dist = dist)
    ))
  })
}))

write_table("likelihoods-varying", stack_rows(c(300, 2000, 20000), function(n) {
  set.seed(1)
  rows <- simulate_family(family_cases[["normal, dispersion"]], n, 1)$train
  data.frame(rows = n, time_ratio(
    function() sparse_gp(y ~ x + z, rows, dispersion = ~x), function() sparse_gp(y ~ x + z, rows)
  ))
}))

# Classes have no prediction intervals.
numeric_families <- Filter(function(case) case$support != "classes", chosen_families)
write_table("likelihoods-intervals", stack_rows(names(numeric_families), function(family) {
  set.seed(1)
  data <- simulate_family(family_cases[[family]], 450, 10000)
  fit <- fit_family(family_cases[[family]], data$train)
  data.frame(family, time_ratio(
    function() predict(fit, data$test, interval = "prediction"),
    function() predict(fit, data$test, se.fit = TRUE)
  ))
}))

table_scores <- function(data, dispersion = NULL) {
  set.seed(1)
  time <- seconds(fit <- quietly(
    sparse_gp(y ~ ., data$train, na.action = stats::na.pass, dispersion = dispersion)
  ))
  c(gp_scores(fit, data$test)[c("nlpd", "rmse", "coverage")], time = time)
}

tables <- grep(Sys.getenv("LEANGP_BENCH_TABLES"), names(regression_tables), value = TRUE)
write_table("likelihoods-tables", stack_rows(tables, function(table) {
  data <- regression_tables[[table]]()
  constant <- table_scores(data)
  inputs <- stats::reformulate(setdiff(names(data$train), "y"))
  varying <- tryCatch(table_scores(data, inputs), error = function(error) {
    message(table, " failed: ", conditionMessage(error))
    NA * constant
  })
  data.frame(
    table,
    failed = !all(is.finite(varying)), as.list(varying), constant = as.list(constant),
    excess_nlpd = varying[["nlpd"]] - constant[["nlpd"]],
    rmse_ratio = varying[["rmse"]] / constant[["rmse"]]
  )
}))
