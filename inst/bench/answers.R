# What draws and plots cost, beside the fit or beside lme4.
repeats <- as.integer(Sys.getenv("LEANGP_BENCH_REPEATS", "5"))
median_seconds <- function(work) stats::median(replicate(repeats, seconds(quietly(work()))))

set.seed(1)
write_table("answers-mixed", stack_rows(c(300, 2000), function(groups) {
  rows <- data.frame(x = stats::runif(8000), g = sample(groups, 8000, TRUE))
  rows$y <- rows$x + stats::rnorm(groups)[rows$g] + stats::rnorm(8000)
  fit <- sparse_gp(y ~ (1 | g), rows, trend = ~x)
  peer <- lme4::lmer(y ~ x + (1 | g), rows)
  time <- median_seconds(function() for (k in 1:10) simulate(fit, 20)) / 10
  lme4_time <- median_seconds(function() for (k in 1:10) simulate(peer, 20, re.form = NULL)) / 10
  data.frame(groups, time, lme4_time, ratio = time / lme4_time)
}))

beside_fit <- function(formula, rows, verb) {
  fit_time <- seconds(fit <- quietly(sparse_gp(formula, rows)))
  time <- median_seconds(function() verb(fit))
  data.frame(approx = format(fit$approx), fit_time, time, ratio = time / fit_time)
}

n <- 20000
rows <- data.frame(matrix(stats::runif(8 * n), n), g = sample(2000, n, TRUE))
waves <- matrix(6 * stats::rt(600, 2), 2)
signals <- with(rows, list(
  curve = sin(6 * X1) / 0.3,
  friedman = 10 * sin(pi * X1 * X2) + 20 * (X3 - 0.5)^2 + 10 * X4 + 5 * X5,
  groups = sin(6 * X1) + stats::rnorm(2000)[g],
  map = rowSums(cos(cbind(X1, X2) %*% waves + rep(stats::runif(300, 0, 7), each = n))),
  interactions = 20 * (sin(5 * X1 * X2 + 3 * X3 * X4) * cos(4 * X5 + 3 * X6 * X7) + X8)
))
terms <- list(
  curve = "X1", friedman = paste0("X", 1:6), groups = c("s(X1)", "(1 | g)"), map = c("X1", "X2"),
  interactions = paste0("X", 1:8)
)
write_table("answers-draws", stack_rows(names(signals), function(signal) {
  rows$y <- signals[[signal]] + stats::rnorm(n)
  formula <- stats::reformulate(terms[[signal]], "y")
  data.frame(signal, beside_fit(formula, rows, function(fit) simulate(fit, 10)))
}))

grDevices::pdf(NULL)
write_table("answers-plots", stack_rows(c(2, 4), function(inputs) {
  rows <- data.frame(matrix(stats::runif(2000 * inputs), 2000))
  links <- with(rows, cbind(0, 3 * sin(5 * X1), 4 * X2 - 2, 4 * X1 * X2 - 1))
  rows$y <- factor(max.col(links - log(stats::rexp(8000))))
  data.frame(inputs, beside_fit(y ~ ., rows, function(fit) {
    plot(fit)
    leangp:::trim_factor_cache(0) # so that each plot starts as the first does
  }))
}))
grDevices::dev.off()
