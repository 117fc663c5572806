data <- toy_responses()
new <- toy_responses(8, seed = 2)

test_that("a log-normal fit is the normal fit to the logarithm, under every approximation", {
  for (approx in c(fixed_approximations(), list(approx_gplasso(6)))) {
    fit <- function(formula, ...) {
      quiet_gp(
        formula, data, approx, package_kernel(), noise_sd = 0.3, learn = character(), weights = w,
        ...
      )
    }
    own <- withr::with_seed(1, fit(amount ~ a + b, family = family_lognormal()))
    logged <- withr::with_seed(1, fit(log(amount) ~ a + b))
    limits <- function(fit) predict(fit, new, interval = "prediction", weights = 1)
    expect_equal(limits(own)[, -1], exp(limits(logged)[, -1]))
    latent <- predict(logged, new, se.fit = TRUE)
    expect_equal(predict(own, new), exp(latent$fit + (latent$se.fit^2 + 0.3^2) / 2))
  }
})

test_that("likelihoods and scores are those of the response itself", {
  own <- sparse_gp(amount ~ a + b, data, family = "lognormal")
  logged <- sparse_gp(log(amount) ~ a + b, data)
  expect_equal(c(logLik(own)), c(logLik(logged)) - sum(log(data$amount)))
  expect_equal(
    gp_scores(own, new)[["nlpd"]], gp_scores(logged, new)[["nlpd"]] + mean(log(new$amount))
  )
  draws <- unlist(simulate(own, 4000, seed = 1, newdata = new[1, ]))
  expect_within(mean(draws), predict(own, new[1, ]), 0.05)
})

test_that("with no kernel the Box-Cox power is that of MASS", {
  skip_if_not_installed("MASS")
  grid <- seq(0, 0.6, by = 1e-3)
  profile <- MASS::boxcox(Volume ~ Girth + Height, data = trees, lambda = grid, plotit = FALSE)
  fit <- sparse_gp(Volume ~ 1, trees, trend = ~ Girth + Height, family = family_boxcox())
  power <- hyperparameters(fit)[["lambda"]]
  expect_within(power, grid[which.max(profile$y)], 0.01)
  linear <- lm((Volume^power - 1) / power ~ Girth + Height, trees)
  expect_equal(coef(fit), coef(linear), tolerance = 1e-6)
  expect_equal(attr(logLik(fit), "df"), 5)
})

test_that("a Box-Cox mean is the integral of its density, and a GP finds the power", {
  rows <- uniform_rows(400, 1, function(x) 6 + 4 * sin(6 * x[, 1]), 0.5)
  rows$y <- (1 + rows$y / 2)^2
  fit <- sparse_gp(y ~ ., rows, family = family_boxcox())
  expect_within(hyperparameters(fit)[["lambda"]], 0.5, 0.25)
  at <- latent_at(fit, encode_new(fit$blueprint, rows[1, ]), "variance")
  density <- function(y) {
    exp(predictive_log_density(likelihood_of(fit), y, lapply(at, rep, length(y))))
  }
  expect_equal(integrate(density, 0, 100)$value, 1, tolerance = 1e-4)
  mean <- integrate(function(y) y * density(y), 0, 100)$value
  expect_equal(unname(predict(fit, rows[1, ])), mean, tolerance = 1e-3)
})

test_that("seasons that grow with the level are forecast", {
  time <- 1:144
  truth <- 50 * exp(0.015 * time) * (1 + 0.3 * sinpi(time / 6) + 0.1 * cospi(time / 3))
  rows <- data.frame(
    date = seq(as.Date("2010-01-01"), by = "month", length = 144),
    y = truth * exp(withr::with_seed(1, rnorm(144, 0, 0.03)))
  )
  fit <- quiet_gp(y ~ date, rows[1:120, ], family = "auto")
  expect_lt(rmse(predict(fit, rows[-(1:120), ]), truth[-(1:120)]), 10)
  expect_gt(gp_scores(fit, rows[-(1:120), ])[["coverage"]], 0.85)
})

test_that("a value that is not positive is refused by its row", {
  data$amount[[7]] <- -2
  for (family in c("lognormal", "boxcox", "weibull", "tweedie")) {
    expect_error(
      sparse_gp(amount ~ a, data, family = family), "-2 in row 7", class = "leangp_error_data"
    )
  }
})
