# Shards are the joined table, however its rows are divided and its files are written.

random_table <- function(n) {
  data <- data.frame(
    a = round(stats::runif(n, 1, 9), 3), b = sample(c(-2, 0.5, 1e5, 2e5), n, TRUE),
    sex = sample(c("F", "M"), n, TRUE), code = sample(c("01", "1", "T", "x"), n, TRUE),
    flag = stats::runif(n) < 0.5, day = as.Date("2024-01-01") + sample(0:90, n, TRUE),
    w = sample(0:3, n, TRUE)
  )
  data$y <- round(sin(data$a) + (data$sex == "F") + stats::rnorm(n, 0, 0.3), 2)
  for (name in sample(c("a", "sex", "flag", "day", "y"), 2)) data[[name]][sample(n, 6)] <- NA
  data[order(data[[sample(names(data), 1)]]), ]
}

write_shards <- function(parts, env = parent.frame()) {
  files <- local_shards(parts, env)
  style <- sample(list(NULL, c(",", "."), c(";", ","), c("\t", "."), c("\t", ",")), 1)[[1]]
  if (is.null(style)) {
    return(files)
  }
  dates <- sample(c("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y"), 1)
  quote <- stats::runif(1) < 0.5
  unlist(Map(function(part, file) {
    part$day <- format(part$day, dates)
    utils::write.table(part, file, FALSE, quote, style[1], dec = style[2], row.names = FALSE)
    file
  }, parts, sub("rds$", "txt", files)))
}

test_that("a fit to shards is the fit to the joined table", {
  terms <- c("sex", "code", "flag", "day", "scale(b)", "factor(b)", "(1 | code)", "s(a, by = code)")
  for (seed in seq_len(as.integer(Sys.getenv("LEANGP_SHARD_DRAWS", "25")))) {
    withr::local_seed(seed)
    data <- random_table(90)
    # Sorted rows leave some shards with one level, only missing values or no weight.
    ends <- c(sample(89, 3), sample(c(1, 84, 89), 1))
    files <- write_shards(split(data, findInterval(1:90, sort(ends) + 1)))
    arguments <- list(
      formula = stats::reformulate(c(sample(c("a", "log(a)"), 1), sample(terms, 2)), "y"),
      trend = sample(c(~1, ~sex, ~ sex * flag, ~ poly(b, 2)), 1)[[1]],
      approx = sample(list(approx_vfe(6), approx_fitc(6)), 1)[[1]], learn = character(),
      weights = sample(expression(NULL, w), 1)[[1]],
      subset = sample(expression(NULL, a > 3, code != "T"), 1)[[1]],
      na.action = sample(c("na.omit", "na.pass"), 1)
    )
    fit <- function(rows) with_seed(1, quietly(do.call(sparse_gp, c(arguments, list(data = rows)))))
    found <- function(fit) {
      new <- data[data$code != "T", ]
      list(nobs(fit), c(logLik(fit)), coef(fit), predict(fit, new, se.fit = TRUE))
    }
    expect_equal(found(fit(gp_shards(files))), found(fit(data)), tolerance = 1e-6, info = seed)
  }
})
