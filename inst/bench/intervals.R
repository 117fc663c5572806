# Whether the default's intervals hold for each kind of row, and how sharp they are on the numeric
# tables beside those of another build of leangp, if one is named.
seeds <- as.integer(Sys.getenv("LEANGP_BENCH_REPLICATES", "20"))

covers <- function(ends, values) ends[, "lwr"] < values & values < ends[, "upr"]

# Each gives the `truth` and the noise `sd` for a matrix of five uniform inputs.
noise_patterns <- list(
  along_an_input = function(x) list(truth = sin(4 * x[, 2]) + 2 * x[, 1], sd = 0.1 * 10^x[, 1]),
  with_the_mean = function(x) {
    truth <- exp(x[, 1] + 2 * x[, 2] * x[, 3])
    list(truth = truth, sd = truth / 5)
  },
  in_a_band = function(x) list(truth = x[, 1] * cos(5 * x[, 2]), sd = 0.1 + 0.3 * sinpi(x[, 3])^2)
)

write_table("intervals-noise", stack_rows(names(noise_patterns), function(pattern) {
  draw <- function(n) {
    x <- matrix(stats::runif(5 * n), n)
    made <- noise_patterns[[pattern]](x)
    c(made, list(rows = data.frame(x, y = stats::rnorm(n, made$truth, made$sd))))
  }
  stack_rows(c(150, 600, 5000), function(n) {
    covered <- over_seeds(if (n > 1000) 3 else seeds, function() {
      fit <- sparse_gp(y ~ ., draw(n)$rows)
      new <- draw(3000)
      by_fifth <- function(interval, values) {
        ends <- predict(fit, new$rows, interval = interval)
        tapply(covers(ends, values), ceiling(rank(new$sd) / 600), mean)
      }
      c(by_fifth("prediction", new$rows$y), by_fifth("confidence", new$truth))
    })
    ends <- apply(matrix(rowMeans(covered), 5), 2, range)
    data.frame(pattern, rows = n, prediction = t(ends[, 1]), confidence = t(ends[, 2]))
  })
}))

write_table("intervals-inputs", stack_rows(c(10, 30, 60, 90, 100, 200), function(d) {
  covered <- over_seeds(seeds, function() {
    x <- matrix(stats::rnorm(600 * d), 600)
    rows <- data.frame(x, y = x[, 1] - x[, 2] + cos(2 * x[, 3]) + stats::rnorm(600))
    gp_scores(sparse_gp(y ~ ., rows[1:100, ]), rows[-(1:100), ])[["coverage"]]
  })
  data.frame(rows = 100, inputs = d, coverage = mean(covered), least = min(covered))
}))

write_table("intervals-maps", stack_rows(c(100, 200, 600), function(n) {
  covered <- over_seeds(2 * seeds, function() {
    rows <- data.frame(u = stats::runif(n + 300), v = stats::runif(n + 300))
    field <- drop(stats::rnorm(n + 300) %*% chol(exp(-as.matrix(stats::dist(rows)) / 0.3)))
    rows$y <- stats::rnorm(n + 300, field, 0.3)
    new <- n + 1:300
    ends <- predict(sparse_gp(y ~ u + v, rows[-new, ]), rows[new, ], interval = "confidence")
    mean(covers(ends, field[new]))
  })
  data.frame(rows = n, coverage = mean(covered))
}))

# The interval score is the width, plus 40 times the distance by which the response is missed.
score_tables <- function() {
  source(bench_file("tables-data.R"), local = TRUE)
  options(leangp.threads = 1)
  do.call(rbind, parallel::mclapply(regression_tables, function(table) {
    data <- table()
    test <- utils::head(data$test, 3000)
    rowMeans(vapply(1:3, function(seed) {
      set.seed(seed)
      fit <- quietly(sparse_gp(y ~ ., data$train, na.action = stats::na.pass))
      ends <- quietly(predict(fit, test, interval = "prediction"))
      miss <- pmax(ends[, "lwr"] - test$y, test$y - ends[, "upr"], 0)
      c(mean(ends[, "upr"] - ends[, "lwr"] + 40 * miss), mean(miss == 0))
    }, c(score = 0, coverage = 0)))
  }, mc.cores = threads, mc.preschedule = FALSE))
}

scores <- in_process(score_tables)
table <- data.frame(table = rownames(scores), scores)
baseline <- Sys.getenv("LEANGP_BENCH_BASELINE")
if (nzchar(baseline)) {
  other <- in_process(score_tables, env = paste0("R_LIBS=", shQuote(baseline)))
  table$ratio <- table$score / other[, "score"]
  cat("Geometric mean of the interval scores' ratios:", geometric_mean(table$ratio), "\n")
}
write_table("intervals-tables", table)
