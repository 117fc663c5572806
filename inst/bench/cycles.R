# Long series with several cycles, beside forecast::stlf(), and how often a cycle is found where
# there is none. The real series are from the packages forecast, fpp2 and expsmooth, if they are
# installed.
options(leangp.threads = 1L)
real_series <- function(name, package) {
  if (nzchar(system.file(package = package))) {
    as.matrix(get(utils::data(list = name, package = package, envir = environment())))[, 1]
  }
}

simulated <- function(seed, n, periods, drift, ar) {
  set.seed(seed)
  t <- seq_len(n)
  shapes <- vapply(periods, function(period) {
    rowSums(vapply(1:5, function(k) {
      size <- function() stats::rnorm(1) + drift * cumsum(stats::rnorm(n)) / sqrt(n)
      (size() * cospi(2 * k * t / period) + size() * sinpi(2 * k * t / period)) / k
    }, t / 2))
  }, t / 2)
  50 + rowSums(shapes) + c(stats::arima.sim(list(ar = ar), n, sd = 0.2)) +
    stats::rnorm(n, sd = 0.2) + cumsum(stats::rnorm(n, sd = 0.01))
}

three <- c(24, 168, 8766)
# Each has its values, its periods, the lengths that are fitted, and the horizon.
long_series <- Filter(function(one) !is.null(one[[1]]), list(
  taylor = list(real_series("taylor", "forecast"), c(48, 336), 3696, 336),
  taylor_earlier = list(real_series("taylor", "forecast"), c(48, 336), 336 * 7:10, 336),
  elecdemand = list(real_series("elecdemand", "fpp2"), c(48, 336), c(5000, 9000, 14000), 336),
  calls = list(real_series("calls", "fpp2"), c(169, 845), 845 * c(6, 10, 20), 845),
  utility = list(real_series("utility", "expsmooth"), c(24, 168), 168 * c(11, 13, 15, 17), 168),
  vehicles = list(real_series("vehicles", "expsmooth"), c(24, 168), 168 * 7:9, 168),
  steady = list(simulated(1, 6000, c(24, 168), 0, 0.8), c(24, 168), c(3000, 4000, 5000), 168),
  changing = list(simulated(2, 6000, c(24, 168), 1, 0.95), c(24, 168), c(3000, 4000, 5000), 168),
  daily = list(simulated(3, 2000, c(7, 365), 0.5, 0.5), c(7, 365), c(1300, 1600, 1900), 90),
  three = list(simulated(4, 27000, three, 0.3, 0.9), three, c(22000, 26000), 720)
))

score_long <- function(name) {
  one <- stats::setNames(long_series[[name]], c("y", "periods", "ends", "h"))
  scores <- vapply(one$ends, function(end) {
    past <- forecast::msts(one$y[seq_len(end)], one$periods)
    future <- one$y[end + seq_len(one$h)]
    set.seed(1)
    time <- seconds(ours <- quietly(forecast::forecast(sparse_gp(past), one$h, 95)))
    peer_time <- seconds(theirs <- quietly(forecast::stlf(past, one$h, level = 95)))
    covered <- function(found) mean(future >= found$lower & future <= found$upper)
    squares <- function(found) mean((c(found$mean) - future)^2)
    c(squares(ours), squares(theirs), covered(ours), covered(theirs), time, peer_time)
  }, numeric(6))
  means <- rowMeans(scores)
  data.frame(
    series = name, over_stlf = sqrt(means[[1]] / means[[2]]), coverage = means[[3]],
    stlf_coverage = means[[4]], time = means[[5]], stlf_time = means[[6]]
  )
}
loadNamespace("forecast")
scores <- parallel::mclapply(names(long_series), score_long, mc.cores = threads)
write_table("cycles-long", do.call(rbind, scores))

noise <- list(
  white = function(n) stats::rnorm(n), walk = function(n) cumsum(stats::rnorm(n)),
  ar_0.5 = function(n) c(stats::arima.sim(list(ar = 0.5), n)),
  ar_0.9_noisy = function(n) c(stats::arima.sim(list(ar = 0.9), n)) + stats::rnorm(n)
)
days <- function(n) as.Date("2021-03-01") + seq_len(n)
layouts <- list(
  monthly = function(draw) sparse_gp(stats::ts(draw(96), frequency = 12)),
  numbered = function(draw) sparse_gp(y ~ t, data.frame(t = 1:200, y = draw(200))),
  daily = function(draw) sparse_gp(y ~ date, data.frame(date = days(1200), y = draw(1200))),
  panel = function(draw) {
    rows <- expand.grid(date = days(50), site = letters[1:6])
    rows$y <- 2 * draw(50) + c(replicate(6, stats::rnorm(1) + draw(50) / 2))
    sparse_gp(y ~ date + site, rows)
  }
)
write_table("cycles-false", stack_rows(names(layouts), function(layout) {
  shares <- lapply(noise, function(draw) {
    mean(unlist(parallel::mclapply(1:20, mc.cores = threads, function(seed) {
      set.seed(seed)
      any(startsWith(names(hyperparameters(quietly(layouts[[layout]](draw)))), "season"))
    })))
  })
  data.frame(layout, shares)
}))
options(leangp.threads = threads)
