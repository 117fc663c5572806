data <- toy_responses()
new <- toy_responses(6, seed = 2)
vanishing <- kernel_se(c(1, 10), 1e-5, fix = c("lengthscale", "signal_sd"))

test_that("as the kernel vanishes, the fit is glm()'s, with offsets and weights", {
  data$trials <- rep(2:7, 10)
  data$hits <- round(data$share * data$trials)
  cases <- list(
    list(yes ~ a, binomial()), list(yes ~ a, binomial("probit")),
    list(yes ~ a, binomial("cloglog")),
    list(cbind(hits, trials - hits) ~ a, binomial()), list(count ~ a + offset(log(w)), poisson())
  )
  for (case in cases) {
    fit <- sparse_gp(
      case[[1]], data, "exact", kernel_se(1, 1e-5), ~a, learn = character(), weights = trials,
      family = case[[2]]
    )
    linear <- glm(case[[1]], case[[2]], data, trials)
    expect_equal(coef(fit), coef(linear), tolerance = 1e-3)
    # With other links, glm() has the expected information and this the observed.
    if (case[[2]]$link %in% c("logit", "log")) {
      expect_equal(vcov(fit), vcov(linear), tolerance = 0.02)
    }
    expect_equal(predict(fit, type = "link"), unname(predict(linear)), tolerance = 1e-3)
    expect_equal(residuals(fit), residuals(linear), tolerance = 0.02)
  }
})

test_that("their own parameters are then those of glm.nb(), gamma.shape() and polr()", {
  skip_if_not_installed("MASS")
  plain <- function(formula, family) {
    sparse_gp(
      formula, data, "exact", vanishing, ~ a + b, family = family, prior = "none",
      control = gp_control(tol = 1e-9)
    )
  }
  fit <- plain(count ~ a + b, family_negbin())
  linear <- MASS::glm.nb(count ~ a + b, data)
  expect_equal(
    c(hyperparameters(fit)[["size"]], logLik(fit)), c(linear$theta, logLik(linear)),
    tolerance = 1e-3
  )
  shape <- MASS::gamma.shape(glm(amount ~ a + b, Gamma("log"), data))$alpha
  expect_equal(
    hyperparameters(plain(amount ~ a + b, Gamma("log")))[["shape"]], shape, tolerance = 1e-3
  )
  fit <- plain(grade ~ a + b, NULL)
  linear <- MASS::polr(grade ~ a + b, data)
  expect_equal(coef(fit)[-1], coef(linear), tolerance = 0.01)
  expect_equal(
    tail(hyperparameters(fit), 2) - coef(fit)[[1]], linear$zeta, tolerance = 0.01,
    ignore_attr = TRUE
  )
  skip_if_not_installed("nnet")
  linear <- nnet::multinom(kind ~ a + b, data, trace = FALSE)
  expect_equal(unname(coef(plain(kind ~ a + b, NULL))), c(t(coef(linear))), tolerance = 0.02)
})

test_that("on a dozen rows the posterior agrees with importance sampling", {
  rows <- data[1:12, ]
  root <- chol(dense_kernel("se", toy_scales, 1)(rbind(rows, new)) + diag(1e-9, 18))
  draws <- withr::with_seed(1, matrix(rnorm(18 * 2e5), ncol = 18)) %*% root
  at_rows <- t(draws[, 1:12])
  cases <- list(
    list(yes ~ a + b, binomial(), dbinom(rows$yes, 1, plogis(at_rows), TRUE), plogis),
    list(pmin(count, 3) ~ a + b, poisson(), dpois(pmin(rows$count, 3), exp(at_rows), TRUE), exp)
  )
  for (case in cases) {
    fit <- sparse_gp(
      case[[1]], rows, "exact", kernel_se(toy_scales, 1), ~0, learn = character(),
      family = case[[2]]
    )
    weights <- exp(colSums(matrix(case[[3]], 12)))
    expect_equal(
      predict(fit, new), drop(weights %*% case[[4]](draws[, 13:18])) / sum(weights),
      tolerance = 0.02, ignore_attr = TRUE
    )
    expect_equal(c(logLik(fit)), log(mean(weights)) - 0.03, tolerance = 0.006)
  }
})

test_that("every family has a true gradient, under each kind of residual", {
  approximations <- c(
    fixed_approximations()[c("exact", "vfe", "fitc", "pic")], list(approx_vecchia(neighbours = 6))
  )
  turn <- 0
  for_each_family(function(formula, family) {
    for (approx in approximations[(turn + 0:1) %% 5 + 1]) {
      objective <- gp_objective(
        formula, data, approx, package_kernel("matern32"), family = family,
        control = gp_control(max_iter = 0)
      )
      expect_true_gradient(objective, 5, step = 1e-2, tolerance = 2e-3)
    }
    turn <<- turn + 1
  })
})

test_that("each approximation meets the exact fit in its limit", {
  limits <- list(
    approx_vfe(inducing = data), approx_fitc(inducing = data), approx_pic(5, block_size = 60),
    approx_local(60), approx_vecchia(neighbours = 59)
  )
  fixed <- function(approx) {
    sparse_gp(
      count ~ a + b, data, approx, package_kernel("matern32"), learn = character(), family = poisson
    )
  }
  exact <- fixed("exact")
  for (approx in limits) {
    fit <- quietly(fixed(approx))
    expect_equal(logLik(fit), logLik(exact), tolerance = 1e-4)
    expect_equal(
      predict(fit, new, type = "link"), predict(exact, new, type = "link"), tolerance = 1e-3
    )
    expect_equal(moments(fit, new), moments(exact, new), tolerance = 0.02)
  }
})

test_that("the verbs follow every family", {
  for_each_family(function(formula, family) {
    fit <- quietly(sparse_gp(formula, data, "exact", family = family))
    expect_true(
      all(is.finite(c(unlist(predict(fit, new, se.fit = TRUE)), residuals(fit), hatvalues(fit))))
    )
    expect_equal(gp_scores(fit)[["nlpd"]], -mean(loo_predict(fit)$log_density))
    expect_output(print(summary(fit)), "Family")
    y <- data[[all.vars(formula)[[1]]]]
    drawn <- simulate(fit, seed = 1)$sim_1
    expect_identical(levels(drawn), levels(y))
    expect_length(decide(fit, new, loss_absolute()), 6)
    whole <- quietly(
      sparse_gp(
        formula, rbind(data, new), "exact", start = fit, learn = character(), family = family
      )
    )
    expect_equal(predict(quietly(add_rows(fit, new)), new), predict(whole, new), tolerance = 1e-3)
    if (is.factor(y)) {
      expect_equal(rowSums(predict(fit, new)), rep(1, 6))
      expect_identical(as.integer(predict(fit, new, type = "class")), max.col(predict(fit, new)))
    }
  })
})

test_that("an interval for counts holds whole numbers, which are the draws' quantiles", {
  fit <- sparse_gp(count ~ a + b, data, "exact", family = poisson)
  ends <- predict(fit, new, interval = "prediction", level = 0.8)[, -1]
  expect_identical(ends, round(ends))
  drawn <- apply(simulate(fit, 2000, 1, new), 1, quantile, c(0.1, 0.9), type = 1)
  expect_lte(max(abs(ends - t(drawn))), 1)
})

test_that("the default learns a family on many rows", {
  rows <- toy_responses(1500)
  truth <- plogis(2 * (sin(2 * new$a) + (new$b - 50) / 20))
  fit <- withr::with_seed(1, sparse_gp(factor(yes) ~ a + b, rows, approx_auto(0.1)))
  expect_lt(rmse(predict(fit, new), truth), 0.06)
  expect_true(all(is.finite(predict(quietly(add_rows(fit, new)), new))))
})

test_that("a cluster and shards give the fit of one process", {
  fit <- function(rows, ...) {
    sparse_gp(
      count ~ a + b, rows, approx_vfe(inducing = toy_inducing), package_kernel(), learn = "kernel",
      family = poisson, ...
    )
  }
  single <- fit(data)
  spread <- list(
    fit(data, control = gp_control(cluster = local_cluster())),
    fit(gp_shards(local_shards(split(data, rep(1:3, each = 20)))))
  )
  for (other in spread) expect_equal(moments(other, new), moments(single, new), tolerance = 1e-3)
})
