# Seasonal forecasts beside R's own models, terms beside mgcv, and many groups beside lme4 and
# gpboost.
seasonal <- c(
  "AirPassengers", "co2", "fdeaths", "JohnsonJohnson", "ldeaths", "mdeaths", "nottem",
  "UKDriverDeaths",
  "UKgas", "USAccDeaths"
)

forecasts <- stack_rows(seasonal, function(name) {
  series <- getExportedValue("datasets", name)
  if (name %in% c("AirPassengers", "JohnsonJohnson", "UKgas")) series <- log(series)
  ahead <- 2 * stats::frequency(series)
  times <- c(stats::time(series))
  past <- stats::window(series, end = times[[length(times) - ahead]])
  truth <- utils::tail(c(series), ahead)
  error <- function(found) sqrt(mean((found - truth)^2))
  ours <- predict(
    quietly(sparse_gp(past)), data.frame(time = utils::tail(times, ahead)),
    interval = "prediction"
  )
  rivals <- list(quietly(stats::StructTS(past, "BSM")), stats::arima(past, c(0, 1, 1), c(0, 1, 1)))
  errors <- vapply(rivals, function(fit) error(predict(fit, n.ahead = ahead)$pred), 0)
  data.frame(
    series = name, rmse = error(ours[, 1]), over_structts = error(ours[, 1]) / errors[[1]],
    over_arima = error(ours[, 1]) / errors[[2]],
    coverage = mean(truth >= ours[, 2] & truth <= ours[, 3])
  )
})
write_table("terms-seasons", forecasts)
write_table(
  "terms-seasons-summary",
  data.frame(lapply(forecasts[3:4], geometric_mean), coverage = mean(forecasts$coverage))
)

curves <- stack_rows(1:20, function(seed) {
  set.seed(seed)
  data <- mgcv::gamSim(1, 400, verbose = FALSE)
  truth <- scale(data[c("f0", "f1", "f2", "f3")], scale = FALSE)
  formula <- y ~ s(x0) + s(x1) + s(x2) + s(x3)
  stack_rows(c("leangp", "mgcv"), function(label) {
    fit <- if (label == "mgcv") {
      mgcv::gam(formula, data = data, method = "REML")
    } else {
      sparse_gp(formula, data)
    }
    found <- predict(fit, type = "terms", se.fit = TRUE)
    errors <- found$fit - truth
    data.frame(
      label, rmse = sqrt(mean(errors^2)), coverage = mean(abs(errors) < 1.96 * found$se.fit)
    )
  })
})
write_table("terms-curves", stats::aggregate(curves[-1], curves[1], mean))

fit_groups <- function(label) {
  set.seed(1)
  data <- data.frame(
    x = stats::runif(1e5), z = stats::runif(1e5), g = factor(sample(5000, 1e5, TRUE))
  )
  truth <- sinpi(3 * data$x) + 4 * (data$z - 0.5)^2 + stats::rnorm(5000, sd = 0.5)[data$g]
  data$y <- truth + stats::rnorm(1e5, sd = 0.5)
  loadNamespace(label)
  basis <- function() cbind(1, splines::ns(data$x, 10), splines::ns(data$z, 10))
  time <- seconds(fit <- switch(label,
    leangp = sparse_gp(y ~ s(x) + s(z) + (1 | g), data),
    lme4 = lme4::lmer(y ~ splines::ns(x, 10) + splines::ns(z, 10) + (1 | g), data),
    gpboost = gpboost::fitGPModel(group_data = data$g, y = data$y, X = basis())
  ))
  found <- if (label == "gpboost") {
    predict(fit, group_data_pred = data$g, X_pred = basis())$mu
  } else {
    fitted(fit)
  }
  data.frame(label, time, rmse = sqrt(mean((found - truth)^2)))
}
write_table("terms-groups", stack_rows(c("leangp", "lme4", "gpboost"), function(label) {
  in_own_process(label, fit_groups, label)
}))
