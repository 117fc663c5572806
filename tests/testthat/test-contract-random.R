random_kernel <- function() {
  single <- function() {
    makers <- list(kernel_se, kernel_rq, function(...) {
      kernel_matern(sample(c(0.5, 1.5, 2.5), 1), ...)
    })
    sample(makers, 1)[[1]](ard = runif(1) < 0.7)
  }
  switch(sample(4, 1),
    single(),
    single() + kernel_linear(),
    single() * kernel_periodic(period = 2),
    single() + kernel_constant()
  )
}

random_approx <- function(n) {
  m <- sample(min(n, 20), 1)
  rule <- sample(inducing_rules, 1)
  blocks <- list(block_size = sample(n, 1), blocks = sample(c("kmeans", "farthest", "random"), 1))
  switch(sample(8, 1),
    approx_exact(),
    approx_sor(m, rule),
    approx_vfe(m, rule),
    approx_fitc(m, rule),
    do.call(approx_local, blocks),
    do.call(approx_pitc, c(list(m, rule), blocks)),
    do.call(approx_pic, c(list(m - 1, rule), blocks)),
    approx_vecchia(m - 1, rule, sample(20, 1))
  )
}

random_problem <- function() {
  n <- sample(c(5:20, 63:66, 129, 200), 1)
  d <- sample(c(2:5, 9), 1)
  x <- data.frame(random_matrix(n + 7, d), kind = sample(c("p", "q"), n + 7, TRUE))
  x$kind[1:2] <- c("p", "q")
  list(
    new = x[n + 1:7, ],
    arguments = list(
      x[1:n, ], sin(x$X1[1:n]) + rnorm(n, sd = 0.3), random_approx(n), random_kernel(),
      trend = sample(list(~0, ~1, ~X1), 1)[[1]], noise_sd = runif(1, 0.1, 1),
      weights = if (runif(1) < 0.5) runif(n, 0.2, 3)
    )
  )
}

test_that("random models have true gradients and coherent predictions", {
  for (seed in 1:60) {
    withr::local_seed(seed)
    problem <- random_problem()
    problem$arguments$control <- gp_control(max_iter = 0, jitter = 1e-6)
    expect_true_gradient(
      quietly(do.call(gp_objective, c(problem$arguments, learn = list(c("kernel", "noise"))))), 4
    )
    fit <- quietly(do.call(sparse_gp, c(problem$arguments, learn = list(character()))))
    joint <- predict(fit, problem$new, cov.fit = TRUE)
    expect_equal(
      moments(fit, problem$new[3, ]), cbind(joint$fit[[3]], sqrt(joint$cov.fit[3, 3])),
      tolerance = 1e-6, ignore_attr = TRUE
    )
    expect_gt(min(eigen(joint$cov.fit, symmetric = TRUE)$values), -1e-8)
  }
})

test_that("random models learn without fault, and never end below their start", {
  for (seed in 101:140) {
    withr::local_seed(seed)
    problem <- random_problem()
    problem$arguments$control <- gp_control(max_iter = 15, restarts = seed %% 2)
    fit <- quietly(do.call(sparse_gp, problem$arguments))
    expect_sound(fit, problem$new)
    placed_again <- !is.null(fit$model$placement$metric)
    if (!placed_again) expect_gte(c(logLik(fit)), fit$trace$objective[[1]] - 1e-6)
  }
})

# Set LEANGP_RANDOM_MODELS to draw more.
test_that("every verb of a random model gives finite, sensible numbers or a listed refusal", {
  count <- if (identical(Sys.getenv("NOT_CRAN"), "true")) 200 else 20
  found <- lapply(seq_len(as.integer(Sys.getenv("LEANGP_RANDOM_MODELS", count))), random_faults)
  expect_identical(as.character(unlist(found)), character())
  reached <- unlist(lapply(found, attr, "approx"))
  solvers <- c("exact", "vfe", "pic", "vecchia", "basis", "markov", "effects", "none")
  if (length(found) >= 200) expect_identical(setdiff(solvers, reached), character())
})
