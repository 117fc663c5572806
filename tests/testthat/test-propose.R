runs <- data.frame(x = c(0, 1, 3, 6, 8, 10))
runs$y <- sin(runs$x / 2) * runs$x
fit <- sparse_gp(y ~ x, runs, "exact", kernel_se(2, 5), noise_sd = 0, learn = character())
grid <- data.frame(x = seq(0, 10, by = 0.01))

test_that("the log of the improvement is right where the improvement underflows", {
  for (z in c(3, 0, -4, -29, -31, -200)) {
    scaled <- integrate(function(u) u * exp(u * z - u^2 / 2), 0, if (z < -9) -60 / z else 20)$value
    expect_equal(log_improvement(z), log(scaled) + dnorm(z, log = TRUE), tolerance = 1e-7)
  }
})

test_that("a proposal has the greatest expected improvement, by search or among candidates", {
  found <- predict(fit, grid, se.fit = TRUE)
  for (sign in c(1, -1)) {
    z <- (min(sign * runs$y) - sign * found$fit) / found$se.fit
    best <- grid$x[which.max(found$se.fit * (z * pnorm(z) + dnorm(z)))]
    goal <- if (sign > 0) "minimise" else "maximize"
    expect_equal(gp_propose(fit, goal = goal, candidates = grid)$x, best)
    expect_lt(abs(gp_propose(fit, c(x = 0), c(x = 10), goal = goal)$x - best), 0.01)
  }
})

test_that("each run of an exploring batch lowers the average variance most", {
  some <- grid[seq(3, 1000, by = 25), , drop = FALSE]
  chosen <- gp_propose(fit, n = 2, goal = "explore", candidates = some)
  known <- fit
  for (x in chosen$x) {
    grown <- lapply(some$x, function(x) quietly(add_rows(known, data.frame(x, y = 0))))
    best <- which.min(vapply(grown, function(fit) mean(predict(fit, some, TRUE)$se.fit^2), 0))
    expect_equal(x, some$x[[best]])
    known <- grown[[best]]
  }
})

test_that("a batch is spread out, with or without noise", {
  withr::local_seed(1)
  rows <- uniform_rows(15, 2, function(x) sin(5 * x[, 1]) + x[, 2], 0.1)
  for (noise in list(0, NULL)) {
    fit <- quiet_gp(y ~ ., rows, noise_sd = noise)
    batch <- gp_propose(fit, c(X1 = 0, X2 = 0), c(X1 = 1, X2 = 1), 4)
    expect_gt(min(dist(batch)), 0.01)
  }
})

test_that("integers and factors keep their form, and no noise-free run is repeated", {
  withr::local_seed(1)
  all <- expand.grid(k = 1:5, g = c("p", "q"))
  all$y <- (all$k - 2)^2 + (all$g == "q")
  exact <- quiet_gp(y ~ k + g, all[-c(4, 7, 8), ], noise_sd = 0)
  expect_setequal(do.call(paste, gp_propose(exact, n = 3)), c("4 p", "2 q", "3 q"))
  expect_setequal(rownames(gp_propose(exact, n = 3, candidates = all)), c("4", "7", "8"))
  expect_equal(gp_propose(exact, levels = list(g = "p"))$k, 4)
  expect_error(gp_propose(exact, n = 4), class = "leangp_error_exhausted")
})

test_that("bad bounds are refused by name", {
  refused <- function(pattern, ...) {
    expect_error(gp_propose(fit, ...), pattern, class = "leangp_error_argument")
  }
  refused("above `upper` for `x`", c(x = 1), c(x = 0))
  refused("named", 0, 1)
  refused("finite", c(x = 0), c(x = Inf))
  refused("no input `z`", c(x = 0, z = 0), c(x = 1, z = 1))
  refused("not both", c(x = 0), c(x = 1), candidates = grid)
})
