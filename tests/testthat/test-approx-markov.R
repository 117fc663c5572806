timed_rows <- function(n = 150, seed = 1) {
  withr::with_seed(seed, {
    rows <- data.frame(
      t = round(runif(n, 0, 10), 1) + 1e-7 * rbinom(n, 1, 0.2), z = rnorm(n),
      g = factor(sample(c("a", "b", "c"), n, TRUE)), w = runif(n, 0.5, 2)
    )
    link <- sin(rows$t) + rows$z * cos(rows$t / 2) / 2 + (rows$g == "a") * rows$t / 10
    cbind(rows, link, y = link + rnorm(n, sd = 0.3), count = rpois(n, exp(link)))
  })
}

timed_points <- function() {
  new <- timed_rows(25, 2)
  new$t[1:5] <- c(-3, 14, 400, timed_rows()$t[1:2])
  new[c(1:25, 6), ]
}

chain_models <- function() {
  curve <- function(nu, length) kernel_matern(nu, lengthscale = length, signal_sd = 0.8)
  cycle <- kernel_periodic(lengthscale = 0.7, period = 3.1, signal_sd = 0.5)
  list(
    rough = list(y ~ t, kernel = curve(0.5, 2)),
    once_differentiable = list(y ~ t, kernel = curve(1.5, 2)),
    twice_differentiable = list(y ~ t, kernel = curve(2.5, 0.4)),
    sum = list(y ~ t, kernel = curve(2.5, 5) + curve(1.5, 1) + curve(0.5, 0.1) + kernel_linear()),
    cycle = list(y ~ t, kernel = curve(2.5, 4) + cycle * curve(0.5, 9)),
    varying_slope = list(y ~ s(t) + s(t, by = z)),
    groups = list(y ~ s(t, by = g, kernel = kernel_matern(1.5)) + (t | g)),
    treatments = list(y ~ s(t, by = g))
  )
}

held_fit <- function(model, approx) {
  rows <- timed_rows()
  quietly(do.call(sparse_gp, c(model, list(
    data = rows, approx = approx, trend = ~z, weights = rows$w, noise_sd = 0.3, learn = character()
  ))))
}

test_that("the filter gives the dense formulas", {
  rows <- timed_rows()
  new <- timed_points()
  covariance <- function(a, b) {
    s <- sqrt(5) * abs(outer(a, b, `-`)) / 1.3
    0.64 * (1 + s + s^2 / 3) * exp(-s)
  }
  kernel <- kernel_matern(lengthscale = 1.3, signal_sd = 0.8)
  fit <- sparse_gp(y ~ t, rows, approx_markov(), kernel, ~0, noise_sd = 0.3, learn = character())
  total <- covariance(rows$t, rows$t) + diag(0.09, nrow(rows))
  gain <- covariance(new$t, rows$t) %*% solve(total)
  found <- predict(fit, new, cov.fit = TRUE)
  expect_equal(unname(found$fit), drop(gain %*% rows$y), tolerance = 1e-9)
  expect_equal(
    unname(found$cov.fit), covariance(new$t, new$t) - gain %*% covariance(rows$t, new$t),
    tolerance = 1e-9
  )
  log_lik <- -(sum(rows$y * solve(total, rows$y)) + c(determinant(2 * pi * total)$modulus)) / 2
  expect_equal(c(logLik(fit)), log_lik, tolerance = 1e-10)
})

for (name in names(chain_models())) {
  test_that(paste0(name, ": every answer is the exact GP's"), {
    new <- timed_points()
    answers <- lapply(list(approx_markov(), approx_exact()), function(approx) {
      fit <- held_fit(chain_models()[[name]], approx)
      near <- new[-3, ]
      list(
        log_lik = c(logLik(fit)), trend = coef(fit), points = moments(fit, new),
        joint = predict(fit, near, cov.fit = TRUE)$cov.fit, left_out = loo_predict(fit),
        terms = predict(fit, near, type = "terms", se.fit = TRUE),
        averages = gp_average(fit, near, by = "g"), slopes = gp_derivatives(fit, near[7:12, ]),
        added = moments(quietly(add_rows(fit, near, weights = NULL)), new)
      )
    })
    expect_equal(answers[[1]], answers[[2]], tolerance = if (name == "treatments") 1e-6 else 1e-8)
  })

  test_that(paste0(name, ": the gradient is that of the exact GP"), {
    slopes <- lapply(list(approx_markov(), approx_exact()), function(approx) {
      model <- chain_models()[[name]]
      start <- held_fit(model, approx_exact())
      objective <- do.call(gp_objective, c(model[1], list(
        data = timed_rows(90), approx = approx, trend = ~z, start = start
      )))
      c(objective$fn(objective$par + 0.01), objective$gr(objective$par + 0.01))
    })
    expect_equal(slopes[[1]], slopes[[2]], tolerance = 1e-6)
  })
}

test_that("terms beside the filter have a correct gradient", {
  objective <- gp_objective(y ~ s(t) + s(z) + s(t, by = g), timed_rows(), approx_markov(6))
  expect_objective_slope(objective, 1e-5, 1e-5)
})

test_that("a shared curve beside each level's own is close to the exact GP's", {
  exact <- quiet_gp(y ~ s(t) + s(t, by = g) + s(z), timed_rows(), approx_exact())
  fit <- quietly(update(exact, approx = approx_markov(), start = exact, learn = character()))
  expect_gt(nrow(inducing_points(fit)), 0)
  expect_within(moments(fit, timed_rows(30, 3)), moments(exact, timed_rows(30, 3)), 0.002)
})

test_that("groups' effects and a family's latent values are the exact GP's", {
  model <- chain_models()$groups
  effects <- lapply(list(approx_markov(), approx_exact()), function(approx) {
    ranef(held_fit(model, approx), condVar = TRUE)
  })
  expect_equal(effects[[1]], effects[[2]], tolerance = 1e-7)
  rows <- timed_rows()
  exact <- quiet_gp(count ~ s(t), rows, approx_exact(), family = family_negbin())
  fit <- quietly(update(exact, approx = approx_markov(), start = exact, learn = character()))
  expect_equal(c(logLik(fit)), c(logLik(exact)), tolerance = 1e-6)
  expect_within(fitted(fit), fitted(exact), 1e-3)
})

test_that("draws have the joint covariance", {
  new <- timed_points()[-3, ]
  for (model in c(chain_models()[c("sum", "cycle")], list(list(y ~ s(t, by = g) + s(z))))) {
    fit <- held_fit(model, approx_markov(4))
    draws <- withr::with_seed(1, error_sampler(fit, encode_new(fit$blueprint, new))(20000))
    covariance <- unname(predict(fit, new, cov.fit = TRUE)$cov.fit)
    sds <- sqrt(diag(covariance))
    expect_lt(max(abs(cov(t(draws)) - covariance) / outer(sds, sds)), 0.05)
    expect_equal(draws[5, ], draws[25, ], tolerance = 1e-6)
  }
})

test_that("many groups give the same bits on any number of threads", {
  rows <- timed_rows(5000)
  rows$g <- factor(seq_len(5000) %% 40)
  found <- lapply(1:2, function(threads) {
    control <- gp_control(threads = threads, max_iter = 3)
    fit <- withr::with_seed(1, quiet_gp(y ~ s(t, by = g), rows, approx_markov(), control = control))
    moments(fit, rows[1:50, ])
  })
  expect_identical(found[[1]], found[[2]])
})

test_that("a kernel with no state-space form is refused", {
  rows <- timed_rows()
  expect_error(sparse_gp(y ~ t + z, rows, approx_markov()), class = "leangp_error_unsupported")
  expect_error(
    sparse_gp(y ~ t, rows, approx_markov(), kernel_se()), class = "leangp_error_unsupported"
  )
  fit <- held_fit(chain_models()$rough, approx_markov())
  fit$model$placement$chain$order <- rev(fit$model$placement$chain$order)
  expect_error(predict(fit, rows), class = "leangp_error_damaged")
})

test_that("the default learns a rough curve from all its rows", {
  rows <- withr::with_seed(1, data.frame(t = sort(runif(30000))))
  truth <- withr::with_seed(2, cumsum(rnorm(30000, sd = 5 * sqrt(diff(c(0, rows$t))))))
  rows$y <- truth + withr::with_seed(3, rnorm(30000, sd = 0.1))
  fit <- withr::with_seed(1, sparse_gp(y ~ t, rows))
  expect_s3_class(fit$approx, "approx_markov")
  expect_equal(max(fit$trace$rows), 30000)
  found <- predict(fit, se.fit = TRUE)
  expect_equal(mean(abs(found$fit - truth) < 1.96 * found$se.fit), 0.95, tolerance = 0.015)
})
