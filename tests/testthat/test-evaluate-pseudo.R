data <- toy_responses()
new <- toy_responses(6, seed = 2)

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
  exact <- quietly(fixed("exact"))
  for (approx in limits) {
    fit <- quietly(fixed(approx))
    expect_equal(logLik(fit), logLik(exact), tolerance = 1e-4)
    expect_equal(
      predict(fit, new, type = "link"), predict(exact, new, type = "link"), tolerance = 1e-3
    )
    expect_equal(moments(fit, new), moments(exact, new), tolerance = 0.02)
  }
})

test_that("a level whose counts are all zero gets a limit near the exact one, rare or not", {
  for (size in c(5, 40)) {
    set.seed(size)
    rows <- data.frame(g = c(rep("none", size), rep_len(c("p", "q"), 200 - size)))
    rows$y <- rpois(200, c(none = 0, p = 3, q = 6)[rows$g])
    fit <- quietly(sparse_gp(y ~ 1, rows, trend = ~g, family = poisson))
    found <- predict(fit, data.frame(g = c("none", "p", "q")), interval = "confidence")
    expect_lt(abs(log(found[[1, "upr"]] / poisson.test(0, size)$conf.int[[2]])), log(2))
    expect_lt(found[[1, "fit"]], found[[1, "upr"]])
    expect_within(found[-1, "fit"], tapply(rows$y, rows$g, mean)[-1], 0.005)
  }
})
