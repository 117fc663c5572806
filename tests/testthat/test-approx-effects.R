crossed_rows <- function(n, seed = 1) {
  withr::with_seed(seed, {
    rows <- data.frame(x = runif(n), g = sample(n / 6, n, TRUE), h = sample(20, n, TRUE))
    rows[c("f", "w")] <- list(sample(c("a", "b", "c"), n, TRUE), runif(n, 0.5, 2))
    link <- sin(6 * rows$x) + rnorm(n)[rows$g] * (1 + sin(9 * rows$x * rows$g) / 2) +
      rnorm(20)[rows$h] * (1 + rows$x)
    transform(rows, y = link + rnorm(n, sd = 0.3), count = rpois(n, exp(link / 2)))
  })
}
data <- crossed_rows(360)
new <- transform(data[1:8, ], g = c(999, 999, g[3:8]), h = c(77, h[2:7], 77), x = rev(x))

# The last has a curve for each level, and so blocks.
formulas <- c(
  y ~ (1 | g) + (x | h) + (0 + f || h), y ~ s(x) + (1 | g) + (x || h) + (1 | h:f),
  y ~ s(x, kernel = kernel_se()) + s(x, by = factor(g)) + (1 | g) + (f | h)
)

test_that("crossed groups give the exact GP through every verb, and a true gradient", {
  readings <- list(
    function(fit) predict(fit, new, cov.fit = TRUE, se.fit = TRUE, allow_new_levels = TRUE),
    function(fit) predict(fit, new, se.fit = TRUE, allow_new_levels = TRUE),
    function(fit) predict(fit, data[1:4, ], type = "terms", se.fit = TRUE),
    function(fit) gp_average(fit, data[1:50, ])[c("fit", "se.fit")],
    function(fit) predict(quietly(add_rows(fit, new, allow_new_levels = TRUE)), new, se.fit = TRUE),
    function(fit) as.data.frame(ranef(fit)), function(fit) c(logLik(fit)), loo_predict, vcov
  )
  for (formula in formulas) {
    fit <- function(approx) {
      sparse_gp(formula, data, approx, trend = ~w, noise_sd = 0.4, learn = character(), weights = w)
    }
    sparse <- fit(approx_effects(60L, 1e-7))
    exact <- fit("exact")
    for (read in readings) expect_equal(read(sparse), read(exact), tolerance = 2e-4)
    objective <- gp_objective(formula, data, approx_effects(8L, 0.01), trend = ~w, weights = w)
    objective$par <- objective$par + 0.2
    expect_true_gradient(objective)
  }
})

test_that("a mixed model is its dense GP, with any number of threads", {
  fit <- sparse_gp(y ~ (1 | g) + (x | h), data, control = gp_control(threads = 2))
  expect_s3_class(fit$approx, "approx_effects")
  value <- hyperparameters(fit)
  sds <- value[c("h.sd", "h.slope_sd.x")]
  covariance <- outer(sds, sds) * (diag(2) + value[["h.cor.x"]] * (1 - diag(2)))
  k <- function(p, q = p) {
    value[["g.sd"]]^2 * outer(p$g, q$g, `==`) +
      cbind(1, p$x) %*% covariance %*% rbind(1, q$x) * outer(p$h, q$h, `==`)
  }
  truth <- dense_method("exact", data, data[1:9, ], k, NULL, sigma(fit)^2, ~1)
  expect_matches_dense(fit, data[1:9, ], truth, 1e-8)
  expect_identical(hyperparameters(update(fit, control = gp_control(threads = 1))), value)
})

test_that("a family has the exact GP's posterior", {
  fit <- sparse_gp(count ~ (1 | g) + (x | h), data, family = poisson)
  exact <- update(fit, approx = "exact", start = fit, learn = character())
  expect_s3_class(fit$approx, "approx_effects")
  held <- replace(fit, "moves", list(NULL)) # the exact fit takes the groups' sds as known
  expect_equal(moments(held, data[1:9, ]), moments(exact, data[1:9, ]), tolerance = 1e-3)
  expect_equal(loo_predict(fit), loo_predict(exact), tolerance = 1e-3)
})

test_that("the default reads crossed factors as groups, though most levels have a row or two", {
  rows <- withr::with_seed(1, {
    rows <- data.frame(x = runif(2400), a = c(1:2000, 1:400), b = sample(120, 2400, TRUE))
    rows$y <- sin(6 * rows$x) + rnorm(2000, sd = 0.5)[rows$a] + rnorm(120)[rows$b] + rnorm(2400) / 4
    transform(rows, a = paste0("id_", a), b = paste0("site_", b))
  })
  fit <- sparse_gp(y ~ ., rows)
  expect_s3_class(fit$approx, "approx_effects")
  expect_within(hyperparameters(fit)[c("a.sd", "b.sd", "noise_sd")], c(0.5, 1, 0.25), 0.12)
  expect_named(ranef(fit), c("a", "b"))
})

test_that("a factor that would not fit in memory is refused, with its size", {
  expect_error(
    sparse_gp(y ~ (1 | g) + (1 | h), data, control = gp_control(memory_limit = 1e-6)),
    "crossed effects",
    class = "leangp_error_size"
  )
})
