data <- toy_responses(150)
new <- toy_responses(6, seed = 2)
vanishing <- kernel_se(1, 1e-5, fix = c("lengthscale", "signal_sd"))

# With no kernel the covariance is the inverse of the whole information, which the peers confirm.
test_that("as the kernel vanishes, settling again gives the covariance that has no kernel", {
  skip_if_not_installed("survival")
  cases <- list(
    list(quote(grade), NULL), list(quote(kind), NULL),
    list(quote(survival::Surv(amount, yes)), family_weibull()),
    list(quote(visits), family_inflated(poisson()))
  )
  for (case in cases) for (approx in list(approx_exact(), approx_vfe(3), approx_vecchia())) {
    fit <- function(inputs, ...) {
      formula <- as.formula(call("~", case[[1]], inputs))
      quiet_gp(formula, data, trend = ~ a + b, family = case[[2]], prior = "none", ...)
    }
    plain <- fit(1)
    found <- fit(quote(w), approx, vanishing, control = gp_control(tol = 1e-9))
    errors <- function(fit) {
      c(sqrt(diag(joint_trend(fit)$covariance)), predict(fit, new, se.fit = TRUE)$se.fit)
    }
    expect_equal(errors(found), errors(plain), tolerance = 0.04, ignore_attr = TRUE)
  }
})

test_that("every verb has the uncertainty of the cut-points", {
  fit <- sparse_gp(grade ~ a + b, data)
  link <- predict(fit, new, type = "link", se.fit = TRUE, cov.fit = TRUE)
  known <- predict(replace(fit, "moves", list(NULL)), new, type = "link", se.fit = TRUE)
  expect_gt(max(link$se.fit / known$se.fit), 1.03)
  expect_equal(sqrt(diag(link$cov.fit)), link$se.fit)
  expect_equal(gp_average(fit, new)$se.fit, sqrt(mean(link$cov.fit)))
  draws <- as.matrix(simulate(fit, 20000, 1, new, noise = FALSE))
  expect_within(unname(apply(draws, 1, sd)), link$se.fit, 0.015)
  middle <- gp_average(fit, new[1, ], type = "response")$se.fit[[2]]
  expect_within(middle, predict(fit, new[1, ], se.fit = TRUE)$se.fit[[2]], 0.02)
})

test_that("a fit to shards, a large fit and one with added rows have it too", {
  rows <- toy_responses(400)
  exact <- quiet_gp(grade ~ a + b, rows, "exact")
  fit <- function(data, approx) {
    withr::with_seed(1, quiet_gp(grade ~ a + b, data, approx, start = exact, learn = "noise"))
  }
  errors <- function(fit) predict(fit, new, se.fit = TRUE)$se.fit[, 2]
  truth <- errors(exact)
  others <- list(
    fit(gp_shards(local_shards(split(rows, 1:2))), approx_vfe(60)), fit(rows, approx_auto(0.01)),
    quietly(add_rows(fit(rows[1:390, ], "exact"), rows[391:400, ]))
  )
  expect_true(others[[2]]$latent$settled)
  for (other in others) expect_equal(errors(other) / truth, rep(1, 6), tolerance = 0.05)
})
