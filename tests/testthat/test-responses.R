data <- transform(toy_data(40), z = 100 * (sin(2 * a) - w / 4))
data$y[1:8] <- NA
data$z[7:12] <- NA
new <- toy_data(5, seed = 2)

test_that("cokriging matches the dense formulas, in each response's own units", {
  fit <- sparse_gp(cbind(y, z) ~ a + b, data, "exact", kernel_se(), ~b)
  h <- as.list(hyperparameters(fit))
  between <- outer(c(1, h$scale.z), c(1, h$scale.z)) *
    matrix(c(1, h$correlation.y.z)[c(1, 2, 2, 1)], 2)
  stack <- function(rows) cbind(rbind(rows, rows), whose = rep(1:2, each = nrow(rows)))
  k <- function(p, q = p) {
    dense_kernel("se", c(h$lengthscale.a, h$lengthscale.b), h$signal_sd)(p, q) *
      between[p$whose, q$whose]
  }
  long <- transform(stack(data), y = c(data$y, data$z))
  long <- long[!is.na(long$y), ]
  noise <- c(h$noise_sd.y, h$noise_sd.z)^2
  truth <- dense_method(
    "exact", long, stack(new), k, NULL, noise[long$whose], ~ 0 + factor(whose) / b
  )
  same <- function(found, expected) {
    expect_equal(c(found), c(expected), tolerance = 1e-6, ignore_attr = TRUE)
  }
  found <- predict(fit, new, se.fit = TRUE, interval = "prediction", cov.fit = TRUE)
  same(found$fit[, , "fit"], truth$mean)
  same(found$cov.fit, truth$cov)
  same(
    found$fit[, , "upr"], truth$mean + qnorm(0.975) * sqrt(diag(truth$cov) + rep(noise, each = 5))
  )
  same(logLik(fit), truth$log_lik)
  same(coef(fit), truth$beta)
  same(vcov(fit), truth$vcov)
  same(gp_average(fit, new)$se.fit[[2]]^2, mean(truth$cov[6:10, 6:10]))
  expect_named(coef(fit), c("y:(Intercept)", "z:(Intercept)", "y:b", "z:b"))
  expect_identical(nobs(fit), 38L)
  expect_identical(dim(simulate(fit, 2, newdata = new)$sim_2), c(5L, 2L))
  left_out <- update(
    fit, data = transform(data, z = replace(z, 40, NA)), start = fit, learn = character()
  )
  expect_equal(
    loo_predict(fit)$fit[[38, "z"]], predict(left_out, data[40, ])[[2]], tolerance = 0.01
  )
})

test_that("added rows give the fit of all rows, and what is not offered is refused", {
  fit <- sparse_gp(cbind(y, z) ~ a + b, data[1:30, ], "exact")
  grown <- quietly(add_rows(fit, data[31:40, ]))
  expect_identical(dim(residuals(grown)), c(38L, 2L))
  expect_equal(is.na(loo_predict(grown)$fit), is.na(residuals(grown)), ignore_attr = TRUE)
  whole <- update(fit, data = data, start = fit, learn = character())
  expect_equal(predict(grown, new), predict(whole, new))
  expect_output(print(summary(fit)), "correlation.y.z")
  expect_error(hatvalues(fit), class = "leangp_error_unsupported")
  expect_error(update(fit, dispersion = ~w), class = "leangp_error_unsupported")
  expect_error(sparse_gp(cbind(y, 0 * a) ~ b, data), class = "leangp_error_data")
})

test_that("na.pass adds no level to the factor of responses, even with no trend", {
  fit <- sparse_gp(cbind(y, w) ~ a, toy_data(30), trend = ~0, na.action = na.pass)
  expect_true("correlation.y.w" %in% names(hyperparameters(fit)))
})
