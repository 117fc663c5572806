# Maps: the sphere beside its peers, direction, smoothness, cokriging, averages and rasters.
fit_sphere <- function(label) {
  source(bench_file("peers-fits.R"), local = TRUE)
  loadNamespace(label)
  data <- lapply(read_data("precipitation")[c("train", "test")], function(rows) {
    data.frame(lon = rows[[1]], lat = rows[[2]], y = log(rows$y))
  })
  chords <- function(rows) {
    across <- cospi(rows$lat / 180)
    x <- cbind(
      across * cospi(rows$lon / 180), across * sinpi(rows$lon / 180), sinpi(rows$lat / 180)
    )
    data.frame(x, y = rows$y)
  }
  if (label == "gpboost") data <- lapply(data, chords)
  set.seed(1)
  time <- seconds(found <- switch(label,
    leangp = predict(quietly(sparse_gp(y ~ lonlat(lon, lat), data$train)), data$test),
    GpGp = gpgp_fitter("exponential_sphere")(data$train)(data$test, FALSE)$mean,
    gpboost = gpboost_vecchia(cov_function = "exponential")(data$train)(data$test, FALSE)$mean
  ))
  data.frame(label, time, rmse = sqrt(mean((found - data$test$y)^2)))
}
write_table("spatial-sphere", stack_rows(c("leangp", "GpGp", "gpboost"), function(label) {
  in_own_process(label, fit_sphere, label)
}))

ridges <- function(n) {
  data <- data.frame(a = stats::runif(n), b = stats::runif(n))
  data[c("across", "along")] <- as.matrix(data) %*% cbind(c(0.8, 0.6), c(-0.6, 0.8))
  truth <- sin(25 * data$across) + sin(2 * data$along)
  cbind(data, truth, y = truth + stats::rnorm(n, sd = 0.2))
}
write_table("spatial-direction", stack_rows(c(300, 1000, 5000), function(rows) {
  set.seed(1)
  train <- ridges(rows)
  test <- ridges(2000)
  error <- function(fit) sqrt(mean((predict(fit, test) - test$truth)^2))
  found <- error(sparse_gp(y ~ a + b, train))
  by_hand <- error(sparse_gp(y ~ across + along, train, kernel = kernel_matern()))
  data.frame(rows, error = found, over_rotated = found / by_hand)
}))

data <- simulate_inputs(50000, 4)
times <- vapply(list(2.5, 1.2, NULL), function(nu) {
  evaluation_time(
    gp_objective(y ~ x1 + x2, data, approx_vecchia(), kernel_matern(nu, 1, 1), noise_sd = 1)
  )
}, 0)
write_table(
  "spatial-smoothness", data.frame(nu = c("5/2", "1.2", "learned"), ratio = times / times[[1]])
)

jura <- new.env()
utils::data("jura", package = "gstat", envir = jura)
soil <- rbind(jura$prediction.dat, transform(jura$validation.dat, Cd = NA))
miss <- function(found) mean(abs(found - jura$validation.dat$Cd))
cadmium <- function(formula) as.matrix(predict(sparse_gp(formula, soil), jura$validation.dat))[, 1]
write_table("spatial-jura", data.frame(
  alone = miss(cadmium(Cd ~ Xloc + Yloc)),
  together = miss(cadmium(cbind(Cd, Ni, Zn) ~ Xloc + Yloc)),
  logs = miss(exp(cadmium(log(cbind(Cd, Ni, Zn)) ~ Xloc + Yloc)))
))

million_cells <- function() {
  set.seed(1)
  data <- data.frame(x = stats::runif(20000), y = stats::runif(20000))
  data$z <- sin(9 * data$x) * cos(7 * data$y) + stats::rnorm(20000, sd = 0.3)
  fit <- sparse_gp(z ~ x + y, data)
  raster <- terra::rast(nrows = 1000, ncols = 1000, extent = terra::ext(0, 1, 0, 1), crs = "")
  data.frame(
    approx = format(fit$approx), raster_time = seconds(predict(fit, raster)), peak_mb = memory_mb(),
    average_time = seconds(gp_average(fit, raster))
  )
}
write_table("spatial-raster", in_process(million_cells))
