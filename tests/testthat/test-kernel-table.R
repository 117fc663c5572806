# Thirty families of four, with one row for each of the first hundred animals.
animals <- sprintf("%04d", 1:120)
family <- rep(1:30, 4)
kinship <- (diag(120) + outer(family, family, `==`)) / 2
dimnames(kinship) <- list(animals, animals)
all_rows <- withr::with_seed(1, {
  merit <- drop(rnorm(120) %*% chol(kinship))
  transform(toy_data(120), id = animals, y = merit + sin(2 * a) + rnorm(120, sd = 0.3))
})
data <- all_rows[withr::with_seed(1, sample(100)), ]
new <- all_rows[c(3, 101:106), ]
related <- function(p, q = p) unname(1.44 * kinship[p$id, q$id])
smooth <- function(p, q = p) dense_kernel("se", 0.9, 1.3)(p["a"], q["a"])
table <- kernel_table(kinship[120:1, ], 1.2)

held <- function(formula, kernel, approx = "exact", ...) {
  sparse_gp(formula, data, approx, kernel, noise_sd = 0.3, learn = character(), ...)
}
truth <- function(k) dense_method("exact", data, new, k, NULL, 0.09, ~1)

test_that("a table is its dense GP, also for levels that had no rows", {
  expect_matches_dense(held(y ~ id, table), new, truth(related))
  sum <- function(p, q = p) related(p, q) + smooth(p, q)
  expect_matches_dense(held(y ~ a + id, kernel_se(0.9, 1.3) + table), new, truth(sum))
  expect_matches_dense(held(y ~ a + s(id, kernel = table), kernel_se(0.9, 1.3)), new, truth(sum))
  product <- function(p, q = p) related(p, q) * smooth(p, q)
  fit <- held(y ~ s(id, a, kernel = kernel_se(0.9, 1.3) * table), NULL)
  expect_matches_dense(fit, new, truth(product))
})

test_that("blocks and neighbours keep relatives together", {
  exact <- predict(held(y ~ id, table), new)
  for (approx in list(approx_vecchia(neighbours = 6), approx_local(20))) {
    found <- withr::with_seed(1, predict(held(y ~ id, table, approx), new))
    expect_lt(rmse(found, exact), 0.2 * sd(exact))
  }
})

test_that("the gradient is true, and a start carries the table", {
  kernel <- kernel_se() + kernel_table(kinship)
  for (approx in list("exact", approx_vfe(20), approx_fitc(20), approx_vecchia(neighbours = 5))) {
    expect_true_gradient(gp_objective(y ~ a + id, data, approx, kernel))
  }
  fit <- sparse_gp(y ~ a + id, data, kernel = kernel_auto() + kernel_table(kinship))
  again <- sparse_gp(y ~ a + id, data[100:1, ], start = fit, learn = character())
  expect_equal(predict(again, new), predict(fit, new), tolerance = 1e-6)
})

test_that("a level outside the table is refused, or on request unrelated", {
  fit <- held(y ~ id, table)
  stranger <- data.frame(id = "none")
  expect_error(predict(fit, stranger), class = "leangp_error_level")
  found <- predict(fit, stranger, se.fit = TRUE, allow_new_levels = TRUE)
  expect_equal(c(found$fit, found$se.fit^2), c(coef(fit), 1.44 + vcov(fit)), ignore_attr = TRUE)
  expect_error(held(y ~ id, kernel_table(kinship[-1, -1])), "0001", class = "leangp_error_kernel")
  expect_error(held(y ~ a, table), "factor\\(a", class = "leangp_error_kernel")
  expect_warning(held(y ~ a + id, table), "`a`", class = "leangp_warning_term")
})

test_that("a matrix that is not a named covariance is refused", {
  faults <- list(
    unname(kinship), kinship[-1, ], replace(kinship, 2, NA), replace(kinship, 2, 0.3),
    kinship - diag(120), dist(kinship), "kinship"
  )
  for (fault in faults) expect_error(kernel_table(fault), class = "leangp_error_kernel")
})
