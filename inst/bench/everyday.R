# Everyday jobs beside the specialist that a user would otherwise pick, on one thread. Each job runs
# from the data to an answer, whose error is measured against the simulated truth.
options(leangp.threads = 1L)
seeds <- seq_len(as.integer(Sys.getenv("LEANGP_BENCH_REPLICATES", "3")))
rmse <- function(found, truth) sqrt(mean((c(found) - truth)^2))
uniform <- function(n, d) data.frame(matrix(stats::runif(n * d), n))

# `ours` and `theirs` are functions of the data, and `error` is one of their answer and the data.
new_job <- function(peer, make, ours, theirs, error = function(found, d) rmse(found, d$truth)) {
  as.list(environment())
}

with_test <- function(rows, truth, count = 1000L) {
  test <- utils::head(seq_len(nrow(rows)), count)
  list(rows = rows, test = rows[test, ], truth = truth[test])
}

smooth_job <- function(n, family, draw, fitter) {
  formula <- y ~ s(X1) + s(X2) + s(X3)
  make <- function() {
    rows <- uniform(n, 3)
    truth <- cos(6 * rows$X1) * exp(-rows$X1) + 3 * (rows$X2 - 0.4)^2 - tanh(4 * rows$X3 - 2) / 2
    with_test(cbind(rows, y = draw(truth)), truth)
  }
  new_job(
    "mgcv", make,
    function(d) predict(sparse_gp(formula, d$rows, family = family), d$test, type = "link"),
    function(d) predict(fitter(formula, family = family, data = d$rows), d$test)
  )
}

gam <- function(...) mgcv::gam(..., method = "REML")
bam <- function(...) mgcv::bam(..., discrete = TRUE)
noisy <- function(link, sd = 1) stats::rnorm(length(link), link, sd)
binary <- function(link) stats::rbinom(length(link), 1, stats::plogis(link))
counts <- function(link) stats::rpois(length(link), exp(link))

varying_noise <- new_job(
  "mgcv", function() {
    rows <- uniform(2000, 2)
    truth <- with(rows, sin(7 * X1) + X2^2)
    with_test(cbind(rows, y = noisy(truth, exp(cos(4 * rows$X1) - 1))), truth)
  },
  function(d) predict(sparse_gp(y ~ s(X1) + s(X2), d$rows, dispersion = ~ s(X1)), d$test),
  function(d) {
    predict(mgcv::gam(list(y ~ s(X1) + s(X2), ~ s(X1)), mgcv::gaulss(), d$rows), d$test)[, 1]
  }
)

grouped <- function(n, groups, draw, slope_sd = 0) {
  function() {
    rows <- data.frame(x = stats::runif(n), g = factor(sample(rep_len(seq_len(groups), n))))
    effect <- function(sd) stats::rnorm(groups, 0, sd)[rows$g]
    truth <- 0.5 + effect(0.6) + (1 + effect(slope_sd)) * rows$x
    with_test(cbind(rows, y = draw(truth)), truth)
  }
}

summarised <- function(fit) {
  summary(fit)
  stats::fitted(fit)
}

slopes <- new_job(
  "lme4", grouped(400, 40, function(link) noisy(link, 0.4), 0.7),
  function(d) summarised(sparse_gp(y ~ (x | g), d$rows, trend = ~x)),
  function(d) summarised(lme4::lmer(y ~ x + (x | g), d$rows))
)

group_counts <- new_job(
  "glmmTMB", grouped(20000, 1000, counts),
  function(d) {
    predict(sparse_gp(y ~ (1 | g), d$rows, trend = ~x, family = poisson()), d$test, type = "link")
  },
  function(d) predict(glmmTMB::glmmTMB(y ~ x + (1 | g), d$rows, stats::poisson()))[1:1000]
)

mixed_draws <- new_job(
  "lme4", function() {
    d <- grouped(8000, 500, noisy)()
    c(d, list(
      fit = sparse_gp(y ~ (1 | g), d$rows, trend = ~x), peer = lme4::lmer(y ~ x + (1 | g), d$rows)
    ))
  },
  function(d) simulate(d$fit, 20), function(d) simulate(d$peer, 20, re.form = NULL),
  function(found, d) rmse(as.matrix(found[1:1000, ]), d$truth)
)

linear <- function(n, draw) {
  function() {
    rows <- uniform(n, 4)
    truth <- c(1, -2, 0.5, 0)
    list(rows = cbind(rows, y = draw(drop(as.matrix(rows) %*% truth))), truth = truth)
  }
}
columns <- paste0("X", 1:4)
lines <- stats::reformulate(columns)
trend_only <- function(family) {
  function(d) coef(sparse_gp(y ~ 1, d$rows, trend = lines, family = family))[columns]
}

logistic <- new_job(
  "glm", linear(200000, binary), trend_only(binomial()),
  function(d) coef(stats::glm(y ~ ., stats::binomial(), d$rows))[columns]
)

zeros <- new_job(
  "pscl", linear(2000, function(link) counts(link + 1.5) * binary(0 * link + 1)),
  trend_only(family_inflated(poisson(), zero = ~1)),
  function(d) coef(pscl::zeroinfl(y ~ X1 + X2 + X3 + X4 | 1, d$rows), "count")[columns]
)

ordinal <- new_job(
  "MASS", linear(5000, function(link) {
    cut(link + stats::rlogis(length(link)), c(-Inf, -1.5, 0, 1, Inf), ordered_result = TRUE)
  }),
  trend_only(family_ordinal()), function(d) coef(MASS::polr(y ~ ., d$rows, Hess = TRUE))
)

classes <- new_job(
  "ranger", function() {
    rows <- uniform(3000, 2)
    centres <- uniform(10, 2)
    links <- -25 * (outer(rows$X1, centres$X1, "-")^2 + outer(rows$X2, centres$X2, "-")^2)
    rows$y <- factor(max.col(links - log(stats::rexp(length(links)))), 1:10)
    list(rows = rows[1:2000, ], test = rows[-(1:2000), ])
  },
  function(d) predict(sparse_gp(y ~ X1 + X2, d$rows), d$test, type = "response"),
  function(d) {
    fit <- ranger::ranger(y ~ X1 + X2, d$rows, probability = TRUE, num.threads = 1)
    predict(fit, d$test, num.threads = 1)$predictions
  },
  function(found, d) -mean(log(pmax(found[cbind(1:1000, as.integer(d$test$y))], 1e-4)))
)

series_job <- function(n, h, periods, forecaster) {
  make <- function() {
    t <- seq_len(n + h)
    cycles <- rowSums(vapply(periods, function(period) {
      sin(2 * pi * t / period) + cos(4 * pi * t / period + 1) / 2
    }, t / 2))
    y <- 20 + cycles + noisy(0.3 * c(stats::arima.sim(list(ar = 0.9), n + h)), 0.3)
    list(series = forecast::msts(y[seq_len(n)], periods), truth = y[-seq_len(n)])
  }
  new_job(
    "forecast", make, function(d) forecast::forecast(sparse_gp(d$series), h = h)$mean,
    function(d) forecaster(d$series, h)$mean
  )
}

# A random function of one or two inputs, from waves whose frequencies have heavy tails.
rough_function <- function(x, rate, df, count = 300L) {
  rates <- matrix(rate * stats::rnorm(count * ncol(x)), count) / sqrt(stats::rchisq(count, df) / df)
  phases <- stats::runif(count, 0, 2 * pi)
  total <- 0
  for (k in seq_len(count)) total <- total + cos(drop(x %*% rates[k, ]) + phases[[k]])
  total * sqrt(2 / count)
}

curve <- new_job(
  "smooth.spline", function() {
    x <- sort(stats::runif(200000))
    truth <- cumsum(stats::rnorm(200000, sd = 3 * sqrt(diff(c(0, x)))))
    shuffled <- sample(200000)
    with_test(data.frame(x, y = noisy(truth, 0.5))[shuffled, ], truth[shuffled])
  },
  function(d) predict(sparse_gp(y ~ x, d$rows), d$test),
  function(d) predict(stats::smooth.spline(d$rows$x, d$rows$y, nknots = 2000), d$test$x)$y
)

kriging <- new_job(
  "gstat", function() {
    side <- seq(0, 1, length.out = 200)
    all <- rbind(uniform(3000, 2), expand.grid(X1 = side, X2 = side))
    truth <- rough_function(as.matrix(all), 6, 1)
    own <- 1:3000
    rows <- cbind(all[own, ], y = noisy(truth[own], 0.2))
    list(rows = rows, test = all[-own, ], truth = truth[-own])
  },
  function(d) predict(sparse_gp(y ~ X1 + X2, d$rows), d$test, se.fit = TRUE)$fit,
  function(d) {
    empirical <- gstat::variogram(y ~ 1, ~ X1 + X2, d$rows)
    model <- gstat::fit.variogram(empirical, gstat::vgm(NA, "Exp", NA, NA))
    gstat::krige(y ~ 1, ~ X1 + X2, d$rows, d$test, model, nmax = 50, debug.level = 0)$var1.pred
  }
)

jobs <- list(
  smooths_small = smooth_job(500, gaussian(), noisy, gam),
  smooths_large = smooth_job(100000, gaussian(), noisy, bam),
  binomial = smooth_job(2000, binomial(), binary, gam),
  poisson = smooth_job(100000, poisson(), counts, bam),
  varying_noise = varying_noise, slopes = slopes, group_counts = group_counts,
  mixed_draws = mixed_draws, logistic = logistic, zeros = zeros, ordinal = ordinal,
  classes = classes,
  monthly = series_job(144, 18, 12, function(y, h) forecast::forecast(forecast::ets(y), h = h)),
  hourly = series_job(17520, 168, c(24, 168), function(y, h) forecast::stlf(y, h = h)),
  curve = curve, kriging = kriging
)
jobs <- jobs[grep(Sys.getenv("LEANGP_BENCH_JOBS"), names(jobs))]

# The least of three times, or one time if it is long.
measure_side <- function(job, side, d) {
  time <- seconds(found <- quietly(job[[side]](d)))
  for (k in seq_len(2L * (time < 3))) time <- min(time, seconds(quietly(job[[side]](d))))
  c(time, job$error(found, d))
}

table <- stack_rows(names(jobs), function(name) {
  job <- jobs[[name]]
  runs <- vapply(seeds, function(seed) {
    set.seed(seed)
    d <- quietly(job$make())
    ours <- measure_side(job, "ours", d)
    theirs <- measure_side(job, "theirs", d)
    c(ours[[1]], theirs[[1]], ours / theirs)
  }, c(time = 0, peer_time = 0, time_ratio = 0, error_ratio = 0))
  data.frame(job = name, peer = job$peer, t(apply(runs, 1, stats::median)))
})
write_table("everyday", table)
cat("Geometric mean of the time ratios:", geometric_mean(table$time_ratio), "\n")
options(leangp.threads = threads)
