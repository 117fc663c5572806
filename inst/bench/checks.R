# How often gp_check() faults a sound fit, how often it finds each fault, and what the checks that
# run after every fit cost. Each case is a function that simulates data and returns the arguments
# of sparse_gp().
seeds <- as.integer(Sys.getenv("LEANGP_BENCH_FIRST_SEED", "1001")) + 0:4

inputs <- function(n, d = 2) {
  data <- as.data.frame(matrix(stats::runif(n * d), n, dimnames = list(NULL, letters[seq_len(d)])))
  # Each seed has its own surface, with an sd of about 0.7.
  waves <- replicate(3, {
    sin(drop(as.matrix(data) %*% stats::rnorm(d, sd = 4 / sqrt(d))) + stats::runif(1, 0, 2 * pi))
  })
  structure(data, f = 0.7 * drop(scale(rowSums(waves))))
}

# `draw` is a function of the surface's values and the inputs, which gives the response.
case <- function(n, d, draw, ...) {
  function() {
    data <- inputs(n, d)
    data$y <- draw(attr(data, "f"), data)
    list(y ~ ., data, ...)
  }
}

normal <- function(f, x) f + stats::rnorm(length(f), sd = 0.3)
counts <- function(level) function(f, x) stats::rpois(length(f), level * exp(f))
spread_counts <- function(level, size) {
  function(f, x) stats::rnbinom(length(f), size, mu = level * exp(f))
}
amounts <- function(f, x) stats::rgamma(length(f), 3, 3 / exp(f))
binary <- function(f, x) stats::rbinom(length(f), 1, stats::plogis(2 * f))
trials <- function(sd) {
  function(f, x) {
    yes <- stats::rbinom(length(f), 20, stats::plogis(f + stats::rnorm(length(f), sd = sd)))
    cbind(yes, no = 20 - yes)
  }
}
weighted <- function(make, weights) {
  function() {
    arguments <- make()
    c(arguments, list(weights = weights(nrow(arguments[[2]]))))
  }
}
grouped <- function(formula, ...) {
  function() {
    data <- inputs(120, 1)
    data$g <- factor(sample(4, 120, replace = TRUE))
    data$y <- normal(attr(data, "f")) + stats::rnorm(4)[data$g]
    list(formula, data, ...)
  }
}
mapped <- function(formula) {
  function() {
    data <- inputs(80)
    data$z <- stats::runif(80)
    data$y <- normal(attr(data, "f")) + 3 * data$z
    list(formula, sf::st_as_sf(data, coords = c("a", "b")))
  }
}

sound <- list(
  "normal, 25 rows" = case(25, 1, normal),
  "normal, 200 rows" = case(200, 2, normal),
  "normal, 6 inputs" = case(150, 6, normal),
  "normal, rounded" = case(150, 2, function(f, x) round(170 + 10 * normal(f))),
  "normal, positive" = case(150, 2, function(f, x) 3 + normal(f)),
  "normal, 8,000 rows by VFE" = case(8000, 2, normal, approx = approx_vfe(60)),
  "two responses" = case(80, 1, function(f, x) cbind(u = normal(f), v = normal(-f))),
  "noise that varies" = case(
    150, 1, function(f, x) f + stats::rnorm(150, sd = 0.1 + 0.5 * x$a),
    dispersion = ~a
  ),
  "a factor in the trend" = grouped(y ~ a, trend = ~g),
  "a map" = mapped(y ~ geometry + z),
  "Poisson, mean 1" = case(150, 2, counts(1), family = poisson()),
  "Poisson, mean 30" = case(150, 1, counts(30), family = poisson()),
  "Poisson, mean 500, 4 inputs" = case(60, 4, counts(500), family = poisson()),
  "negative binomial" = case(120, 2, spread_counts(8, 2), family = family_negbin()),
  "binary" = case(150, 2, binary, family = binomial()),
  "binomial" = case(100, 2, trials(0), family = binomial()),
  "Gamma" = case(120, 2, amounts, family = Gamma("log")),
  "Student" = case(100, 1, function(f, x) f + stats::rt(100, 3) / 5, family = family_student())
)

# Each is named by the check that should fail.
faulty <- list(
  coverage = case(150, 2, normal, noise_sd = 0.15, learn = character(), kernel = kernel_se(0.4, 1)),
  overdispersion = case(100, 1, spread_counts(15, 3), family = poisson()),
  overdispersion = case(100, 3, spread_counts(5, 2), family = poisson()),
  overdispersion = case(100, 2, trials(0.8), family = binomial()),
  zeros = case(
    200, 1, function(f, x) counts(10)(f) * (stats::runif(200) > 0.3), approx_vfe(12),
    family = poisson()
  ),
  zeros = case(150, 2, function(f, x) amounts(f) * (stats::runif(150) > 0.3)),
  counts = case(150, 2, counts(2)),
  positive = case(150, 2, amounts),
  skew = case(200, 2, function(f, x) f + stats::rexp(200, 2)),
  constant_noise = case(200, 2, function(f, x) f + stats::rnorm(200, sd = 0.1 + 0.6 * x$a)),
  outliers = case(150, 2, function(f, x) normal(f) + 3 * (seq_along(f) <= 2)),
  weights = weighted(
    case(80, 2, binary, approx_vfe(15), family = binomial()),
    function(n) round(stats::runif(n, 50, 400))
  ),
  bounds = case(100, 2, normal, kernel = kernel_se(upper = c(lengthscale = 0.1))),
  approximation = case(400, 3, normal, approx = approx_vfe(4)),
  overlap = grouped(y ~ a + g, trend = ~g),
  geometry = mapped(y ~ z)
)

cpu_seconds <- function(work) sum(system.time(work, gcFirst = FALSE)[c("user.self", "sys.self")])

run_case <- function(make, label) {
  stack_rows(seeds, function(seed) {
    set.seed(seed)
    arguments <- make()
    fit_time <- cpu_seconds(fit <- quietly(do.call(sparse_gp, arguments)))
    repeats <- 10 # the clock's step is a millisecond
    check_time <- cpu_seconds(for (i in seq_len(repeats)) {
      quietly(leangp:::report_failures(fit, gp_control()))
    })
    checks <- gp_check(fit)
    data.frame(
      label, seed, fit_time,
      check_time = check_time / repeats, found = label %in% checks$check[!checks$ok],
      failed = toString(checks$check[!checks$ok])
    )
  })
}

tally <- function(cases, count) {
  stack_rows(seq_along(cases), function(k) {
    runs <- run_case(cases[[k]], names(cases)[[k]])
    data.frame(
      label = names(cases)[[k]], fits = nrow(runs), count(runs), fit_time = mean(runs$fit_time),
      check_share = sum(runs$check_time) / sum(runs$fit_time - runs$check_time),
      failed = toString(unique(unlist(strsplit(runs$failed, ", "))))
    )
  })
}

write_table("checks-sound", tally(sound, function(runs) list(faulted = sum(runs$failed != ""))))
write_table("checks-faulty", tally(faulty, function(runs) list(found = sum(runs$found))))
