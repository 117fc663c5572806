smooth_rows <- function(n = 600, seed = 1) {
  withr::with_seed(seed, {
    rows <- data.frame(
      a = runif(n), b = rnorm(n), z = rnorm(n), dose = sample(c(0, 1, 2, 4, 8), n, TRUE),
      g = factor(sample(c("p", "q", "r"), n, TRUE)), w = runif(n, 0.5, 2)
    )
    a <- rows$a
    link <- sin(5 * a) + a * (tanh(rows$b) + rows$z * a / 2 + (rows$g == "p")) + sqrt(rows$dose) / 4
    cbind(rows, link, y = link + rnorm(n, sd = 0.4), count = rpois(n, exp(link - 1)))
  })
}

as_exact_fit <- function(fit, rows) {
  quiet_gp(formula(fit), rows, approx_exact(), start = fit, learn = character())
}

# The distance between two fits' means, and the ratio of their standard errors.
expect_near_exact <- function(fit, new, exact) {
  found <- predict(fit, new, type = "link", se.fit = TRUE)
  wanted <- predict(exact, new, type = "link", se.fit = TRUE)
  testthat::expect_lt(sqrt(mean(((found$fit - wanted$fit) / wanted$se.fit)^2)), 0.15)
  testthat::expect_lt(sqrt(mean(log(found$se.fit / wanted$se.fit)^2)), 0.05)
}

basis_formulas <- list(
  y ~ s(a) + s(b) + s(dose), y ~ a + b, y ~ s(a) + s(a, b) + s(z), y ~ s(a, by = g) + s(b),
  y ~ s(a) + s(a, by = z) + s(b, by = g), y ~ s(a) + s(b, kernel = kernel_se()) + (z | g)
)

for (formula in basis_formulas) {
  test_that(paste(deparse(formula), "is close to the exact GP, within the data and beyond"), {
    rows <- smooth_rows()
    fit <- quietly(do.call(sparse_gp, list(formula, rows, approx_basis(), weights = rows$w)))
    exact <- quietly(update(fit, approx = approx_exact(), start = fit, learn = character()))
    new <- smooth_rows(100, 2)
    expect_near_exact(fit, new, exact)
    expect_near_exact(fit, transform(new, a = 6 * a - 3, b = 3 * b, dose = 3), exact)
    expect_lt(abs(logLik(fit) - logLik(exact)), 1)
  })
}

test_that("the gradient is the objective's", {
  for (family in list(gaussian(), family_negbin())) {
    objective <- gp_objective(
      count ~ s(a, by = g) + s(a, b), smooth_rows(200), approx_basis(25), trend = ~z,
      family = family, control = gp_control(tol = 1e-11)
    )
    expect_objective_slope(objective, 1e-3, 1e-3, objective$par + 0.2)
  }
})

test_that("a family is learned as by the exact GP", {
  rows <- smooth_rows(400)
  for (family in list(poisson(), family_negbin())) {
    fits <- lapply(list(approx_basis(), approx_exact()), function(approx) {
      quiet_gp(count ~ s(a) + s(b), rows, approx, trend = ~z, family = family)
    })
    expect_near_exact(fits[[1]], smooth_rows(100, 2), fits[[2]])
  }
})

test_that("the grid grows to follow a quick wave that a coarse one takes for noise", {
  rows <- uniform_rows(20000, 2, function(x) sin(150 * x[, 1]) / 2 + x[, 2]^2, 1)
  fit <- sparse_gp(y ~ s(X1) + s(X2), rows)
  expect_s3_class(fit$approx, "approx_basis")
  expect_lt(rmse(fitted(fit), sin(150 * rows$X1) / 2 + rows$X2^2), 0.09)
})

test_that("a function with too much detail is reported, and the default takes another way", {
  rows <- uniform_rows(3000, 2, function(x) sin(70 * x[, 1]) * cos(70 * x[, 2]), 0.1)
  control <- gp_control(max_iter = 3)
  small <- revise(approx_basis(), most = 200L)
  expect_warning(
    suppressWarnings(sparse_gp(y ~ s(X1, X2), rows, small, control = control),
      classes = c("leangp_warning_convergence", "leangp_warning_all_noise")
    ),
    class = "leangp_warning_approximation"
  )
  expect_false(inherits(quiet_gp(y ~ s(X1, X2), rows, control = control)$approx, "approx_basis"))
})

test_that("a far-out value does not stretch the grid over the gap", {
  rows <- smooth_rows(2000)
  rows$a[[1]] <- 40
  fit <- quiet_gp(y ~ s(a) + s(b), rows, approx_basis())
  expect_lt(nrow(inducing_points(fit)), 150)
  expect_near_exact(fit, rows[1:50, ], as_exact_fit(fit, rows))
})

test_that("added rows give the fit to all the rows, on the grid and off it", {
  rows <- smooth_rows()
  fit <- quiet_gp(y ~ s(a, by = g) + s(dose), rows, approx_basis())
  inside <- rows[1:100, ]
  outside <- transform(smooth_rows(100, 2), a = a + 0.8, dose = 3)
  expect_silent(add_rows(fit, inside))
  expect_message(add_rows(fit, outside), class = "leangp_message_refit")
  for (new in list(inside, outside)) {
    added <- quietly(add_rows(fit, new))
    expect_near_exact(added, new, as_exact_fit(fit, rbind(rows, new)))
  }
})

test_that("shards give the fit of the same rows in memory", {
  rows <- smooth_rows(3000)
  files <- file.path(withr::local_tempdir(), paste0(1:3, ".rds"))
  Map(saveRDS, split(rows, cut(rank(rows$a), 3)), files)
  for (family in list(gaussian(), poisson())) {
    fits <- lapply(list(gp_shards(files), rows), function(data) {
      quiet_gp(count ~ s(a, by = g) + s(b), data, approx_basis(), family = family)
    })
    expect_near_exact(fits[[1]], rows[1:100, ], fits[[2]])
  }
})

test_that("terms in many inputs are refused, and many groups go to the sparse factor", {
  rows <- smooth_rows(2400)
  wide <- y ~ a + b + z + w
  expect_error(sparse_gp(wide, rows, approx_basis()), class = "leangp_error_unsupported")
  rows$id <- rep(1:600, 4)
  expect_s3_class(quiet_gp(y ~ s(a) + (1 | id), rows, approx_basis())$approx, "approx_groups")
})

test_that("a far-out row does not coarsen the grid, in a fit or when it is added", {
  rows <- uniform_rows(800, 1, function(x) sin(8 * x[, 1]), 0.2)
  far <- data.frame(x = 1e5, y = 0)
  fits <- list(
    sparse_gp(y ~ x, rbind(rows, far), approx_basis()),
    quietly(add_rows(sparse_gp(y ~ x, rows, approx_basis()), far))
  )
  for (fit in fits) expect_lt(max(abs(predict(fit, rows) - sin(8 * rows$x))), 0.15)
})

test_that("a faint, quick curve is found beside a slow one", {
  for (wave in list(c(rate = 150, gap = 0), c(rate = 8, gap = 100))) {
    rows <- uniform_rows(2500, 2, function(x) sin(6 * x[, 2]), 0.3)
    rows$X1 <- rows$X1 + wave[["gap"]] * 0:1
    faint <- 0.15 * sin(wave[["rate"]] * rows$X1)
    fit <- sparse_gp(y ~ s(X1) + s(X2), transform(rows, y = y + faint))
    expect_gt(cor(predict(fit, type = "terms")[, 1], faint), 0.8)
  }
})

test_that("a grid is fine enough for the quiet rows of a dispersion", {
  rows <- uniform_rows(500, 1, function(x) 0 * x[, 1], 0.3)
  rows$y <- sin(10 * rows$x) + rows$y * exp(-6 * rows$x)
  errors <- function(approx) {
    fit <- quietly(sparse_gp(y ~ x, rows, approx, kernel_auto(), dispersion = ~x))
    mean(predict(fit, rows[rows$x > 0.8, ], se.fit = TRUE)$se.fit)
  }
  expect_within(errors(approx_basis()), errors(approx_exact()), 0.12)
})
