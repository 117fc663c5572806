# Every approximation must pass the contract tests. A new one joins by adding a line here. The
# Kalman filter takes only curves in one input, so its own tests hold it to the exact GP instead.
contract_approximations <- function() {
  list(
    auto = approx_auto(),
    exact = approx_exact(),
    basis = approx_basis(25),
    subset = approx_subset(40),
    sor = approx_sor(12),
    dtc = approx_dtc(12, "variance"),
    vfe = approx_vfe(8),
    fitc = approx_fitc(8, "random"),
    tight = approx_vfe(8, bound = "tight"),
    pep = approx_pep(8),
    local = approx_local(25),
    pitc = approx_pitc(8, block_size = 25, blocks = "farthest"),
    pic = approx_pic(8, block_size = 25),
    vecchia = approx_vecchia(4, neighbours = 8),
    gplasso = approx_gplasso(10),
    icf = approx_icf(70)
  )
}

# Makes one test for each approximation. `check` is given a function that fits it from a fixed seed.
# Basis functions refuse a `wide` model, whose term has many inputs.
test_contract <- function(description, check, wide = FALSE) {
  approximations <- contract_approximations()
  if (wide) approximations$basis <- NULL
  Map(function(approx, name) {
    fit <- function(formula, data, ...) {
      call <- match.call()
      call[[1]] <- sparse_gp
      call$approx <- approx
      withr::with_seed(1, suppressMessages(eval(call, parent.frame())))
    }
    testthat::test_that(paste0(name, ": ", description), {
      check(fit)
    })
  }, approximations, names(approximations))
}

mixed_rows <- function(n = 70, seed = 1) {
  data <- toy_data(n, seed)
  data$group <- factor(rep_len(c("caf\u00e9", "tea", "milk"), n))
  data$y <- data$y + 0.5 * (data$group == "tea")
  data
}

quietly <- function(work) suppressMessages(suppressWarnings(work, classes = "leangp_warning"))

# For a fit whose advice is not what the test is about.
quiet_gp <- function(...) {
  call <- sys.call()
  call[[1]] <- sparse_gp
  caller <- parent.frame()
  quietly(eval(call, caller))
}

moments <- function(fit, new) do.call(cbind, predict(fit, new, se.fit = TRUE))

expect_sound <- function(fit, new) {
  found <- predict(fit, new, se.fit = TRUE, cov.fit = TRUE)
  testthat::expect_true(all(is.finite(c(unlist(found), hyperparameters(fit), logLik(fit)))))
  testthat::expect_true(all(diag(found$cov.fit) >= 0))
}

rmse <- function(found, truth) sqrt(mean((found - truth)^2))

uniform_rows <- function(n, d, f, noise, seed = 1) {
  withr::with_seed(seed, {
    x <- matrix(runif(n * d), n)
    data.frame(x, y = f(x) + rnorm(n, sd = noise))
  })
}

# expect_equal()'s tolerance turns absolute when the expected values are no larger than it, and then
# almost anything passes. This one is always a share of their mean size.
expect_within <- function(found, expected, share) {
  testthat::expect_length(found, length(expected))
  testthat::expect_lt(mean(abs(found - expected)) / mean(abs(expected)), share)
}

# The gradient of a `gp_objective()` against central differences.
expect_objective_slope <- function(objective, step, tolerance, par = objective$par) {
  differences <- apply(diag(step, length(par)), 2, function(change) {
    objective$fn(par + change) - objective$fn(par - change)
  })
  testthat::expect_equal(unname(objective$gr(par)), differences / (2 * step), tolerance = tolerance)
}
