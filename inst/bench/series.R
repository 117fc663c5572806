# Forecasts of competition series, beside those of forecast::ets().
series <- utils::read.csv(file.path(Sys.getenv("LEANGP_BENCH_DATA"), "series.csv.gz"))

# Mean absolute errors over that of repeating the last cycle, and the coverage of 95% intervals.
score_forecasts <- function(rows, family) {
  past <- stats::ts(rows$y[rows$split == "train"], frequency = rows$frequency[[1]])
  future <- rows[rows$split == "test", ]
  set.seed(1)
  fit <- quietly(sparse_gp(past, family = family, control = gp_control(threads = 1)))
  times <- max(stats::time(past)) + seq_len(nrow(future)) / stats::frequency(past)
  found <- predict(fit, data.frame(time = times), interval = "prediction")
  naive <- mean(abs(diff(past, stats::frequency(past))))
  data.frame(
    set = rows$set[[1]], mase = mean(abs(found[, "fit"] - future$y)) / naive,
    ets = mean(abs(future$ets - future$y)) / naive,
    coverage = mean(future$y >= found[, "lwr"] & future$y <= found[, "upr"])
  )
}

write_table("series", stack_rows(list(NULL, "auto"), function(family) {
  each <- split(series, series$series)
  each <- parallel::mclapply(each, score_forecasts, family, mc.cores = threads)
  sets <- stats::aggregate(. ~ set, do.call(rbind, each), mean)
  data.frame(
    family = if (is.null(family)) "normal" else family, set = c(sets$set, "all"),
    over_ets = c(sets$mase / sets$ets, exp(mean(log(sets$mase / sets$ets)))),
    coverage = c(sets$coverage, mean(sets$coverage))
  )
}))
