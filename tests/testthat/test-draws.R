data <- toy_data(150)
grid <- expand.grid(a = seq(-1, 5, length.out = 50), b = seq(20, 90, length.out = 40))

# The covariance of the grid needs 0.1 GB.
lean_draws <- function(fit, nsim, newdata = grid, limit = 0.08) {
  fit$control$memory_limit <- limit
  as.matrix(simulate(fit, nsim, seed = 1, newdata = newdata, noise = FALSE))
}

test_that("sequential draws have the posterior's means, variances and correlations", {
  probes <- c(1001:1050, seq(1, 2000, by = 41))
  for (approx in c(fixed_approximations()[c("exact", "sor", "pic")], list(approx_vecchia(3)))) {
    fit <- sparse_gp(y ~ a + b, data, approx, package_kernel(), ~a, 0.3, character(), weights = w)
    pointwise <- predict(fit, grid, se.fit = TRUE)
    errors <- lean_draws(fit, 800) - pointwise$fit
    expect_lt(max(abs(rowMeans(errors) / pointwise$se.fit)), 0.16)
    expect_lt(max(abs(sqrt(rowMeans(errors^2)) / pointwise$se.fit - 1)), 0.13)
    joint <- predict(fit, grid[probes, ], cov.fit = TRUE)$cov.fit
    expect_lt(max(abs(cor(t(errors[probes, ])) - cov2cor(joint))), 0.17)
    # Neighbours' differences are small, and would show any seam between blocks.
    steps <- diff(diag(length(probes)))[1:49, ]
    expect_equal(
      rowMeans((steps %*% errors[probes, ])^2) / diag(steps %*% joint %*% t(steps)), rep(1, 49),
      tolerance = 0.1
    )
  }
})

test_that("they follow the seed alone, and keep incomplete and repeated rows in place", {
  fit <- fit_fixed(data, "exact")
  new <- rbind(grid, grid[1:3, ])
  new$a[[10]] <- NA
  draws <- lean_draws(fit, 2, new)
  expect_identical(unname(which(is.na(draws[, 1]))), 10L)
  expect_equal(draws[2001:2003, ], draws[1:3, ], tolerance = 0.05, ignore_attr = TRUE)
  fit$control$threads <- 1L
  expect_identical(lean_draws(fit, 2, new), draws)
  expect_true(all(is.na(lean_draws(fit, 2, transform(grid, a = NA_real_)))))
  expect_error(lean_draws(fit, 1e4), "nsim", class = "leangp_error_size")
})

test_that("they serve the training rows, and a function that is known exactly", {
  rows <- transform(grid, y = sin(a))
  kernel <- package_kernel("matern12")
  fit <- fit_fixed(rows, approx_vecchia(neighbours = 5), kernel, noise_sd = 1e-7)
  expect_equal(lean_draws(fit, 1, NULL), rows$y, tolerance = 1e-5, ignore_attr = TRUE)
})

test_that("where the covariance fits in memory, draws are its factor times the seed's normals", {
  fit <- fit_fixed(data, "exact", package_kernel("matern12"))
  new <- toy_data(20, seed = 2)
  truth <- dense_method("exact", data, new, dense_kernel("matern12"), NULL, 0.09, ~1)
  expected <- truth$mean + t(chol(truth$cov)) %*% with_seed(1, matrix(rnorm(60), 20))
  expect_equal(lean_draws(fit, 3, new), expected, ignore_attr = TRUE)
})

# Whitened by the joint covariance, exact draws are independent standard normal values.
expect_joint_draws <- function(fit, table, probes, ...) {
  joint <- predict(fit, table[probes, ], cov.fit = TRUE, ...)
  draws <- as.matrix(simulate(fit, 600, 1, table, noise = FALSE, ...))[probes, ] - joint$fit
  parts <- eigen(joint$cov.fit, symmetric = TRUE)
  kept <- parts$values > 1e-4 * parts$values[[1]]
  white <- crossprod(parts$vectors[, kept], draws) / sqrt(parts$values[kept])
  expect_lt(max(abs(tcrossprod(white) / 600 - diag(sum(kept)))), 0.25)
}

test_that("with groups they are exact at any size, for old levels and new", {
  rows <- withr::with_seed(1, {
    rows <- data.frame(x = runif(4000), g = sample(800, 4000, TRUE), h = sample(30, 4000, TRUE))
    transform(rows, y = sin(6 * x) + rnorm(800)[g] * (1 + x) + rnorm(30)[h] + rnorm(4000))
  })
  table <- rbind(rows, transform(rows[1:6, ], g = c(901, 902), h = c(1, 1, 77)))
  probes <- c(which(rows$g <= 4), 4001:4006)
  lean <- gp_control(memory_limit = 0.2)
  formulas <- c(
    y ~ s(x) + (1 | g), y ~ (x | g) + (1 | h), y ~ s(x) + (1 | g) + (1 | h), y ~ (1 | h)
  )
  for (formula in formulas) {
    fit <- quiet_gp(formula, rows, trend = ~x, control = lean)
    expect_joint_draws(fit, table, probes, allow_new_levels = TRUE)
  }
})

test_that("with inducing points or blocks they have the joint covariance", {
  for (approx in fixed_approximations()[c("sor", "fic", "vfe", "pic", "pitc", "local")]) {
    expect_joint_draws(fit_fixed(data, approx, trend = ~a), grid[seq(1, 2000, 4), ], 1:25 * 20)
  }
})

test_that("draws that would pass the memory limit are refused", {
  fit <- fit_fixed(data, "exact", control = gp_control(memory_limit = 0.05))
  expect_error(simulate(fit, 1e5), "nsim", class = "leangp_error_size")
})

test_that("rows in many small groups are drawn from their whole covariance, or refused", {
  rows <- transform(data, g = gl(15, 10))
  rows$y <- rows$y + sin(as.integer(rows$g))
  new <- transform(grid[1:1200, ], g = paste("new", 1:300))
  fit <- quiet_gp(y ~ a + b + (1 | g), rows, approx_fitc(10))
  draw <- function(fit) as.matrix(simulate(fit, 600, 1, new, FALSE, allow_new_levels = TRUE))
  draws <- draw(fit)
  joint <- predict(fit, new[c(1:40, 301:340), ], cov.fit = TRUE, allow_new_levels = TRUE)$cov.fit
  differences <- cbind(diag(40), -diag(40))
  truth <- rowSums(differences %*% joint * differences)
  ratios <- apply(draws[1:40, ] - draws[301:340, ], 1, var) / truth
  expect_lt(max(abs(log(ratios))), 0.25)
  fit$control$memory_limit <- 0.03
  expect_error(draw(fit), "so many groups", class = "leangp_error_size")
})

test_that("draws under a poorly known shape follow the predictive distribution", {
  rows <- withr::with_seed(2, data.frame(x = runif(50), y = rt(50, 4)))
  fit <- quiet_gp(y ~ 1, rows, trend = ~x, family = family_student())
  draws <- unlist(simulate(fit, 8000, 1, rows[1, ]))
  limits <- predict(fit, rows[1, ], interval = "prediction", level = 0.99)
  expect_lt(abs(mean(draws < limits[2] | draws > limits[3]) - 0.01), 0.004)
})
