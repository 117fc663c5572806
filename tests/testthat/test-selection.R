data <- toy_data(45)
noise <- 0.09 / data$w
k <- dense_kernel("matern32")(data)

# nolint start: object_usage_linter. Columns are found in the data.
toy_model <- function(rows = data) {
  training_model(sparse_gp(
    y ~ a + b, rows, "dtc", package_kernel("matern32"), ~0, 0.3,
    weights = w, learn = character()
  ))
}
# nolint end

low_rank <- function(set) {
  if (length(set) == 0) {
    0 * k
  } else {
    k[, set, drop = FALSE] %*% solve(k[set, set], k[set, , drop = FALSE])
  }
}

# The divergence between two posteriors of the whitened inducing values and row i's residual.
dense_information_gain <- function(set, i) {
  all_features <- t(solve(t(chol(k[c(set, i), c(set, i)])), k[c(set, i), , drop = FALSE]))
  posterior <- function(coupled) {
    features <- all_features
    features[if (coupled) -i else TRUE, ncol(features)] <- 0
    cov <- solve(diag(ncol(features)) + crossprod(features, features / noise))
    list(cov = cov, mean = cov %*% crossprod(features, data$y / noise))
  }
  now <- posterior(FALSE)
  then <- posterior(TRUE)
  gap <- now$mean - then$mean
  ratio <- solve(now$cov, then$cov)
  sum(diag(ratio)) + sum(gap * solve(now$cov, gap)) - log(det(ratio))
}

criteria <- list(
  variance = function(set, i) k[i, i] - low_rank(set)[i, i],
  entropy = function(set, i) {
    seen <- k[set, set, drop = FALSE] + diag(noise[set], length(set))
    (k[i, i] - if (length(set) > 0) sum(k[set, i] * solve(seen, k[set, i])) else 0) / noise[i]
  },
  info_gain = dense_information_gain,
  smola_bartlett = function(set, i) -sum(data$y * solve(low_rank(c(set, i)) + diag(noise), data$y)),
  variational = function(set, i) {
    q <- low_rank(c(set, i))
    -sum(data$y * solve(q + diag(noise), data$y)) - determinant(q + diag(noise))$modulus[[1]] -
      sum(diag(k - q) / noise)
  },
  matching_pursuit = function(set, i) {
    alpha <- numeric(nrow(k))
    curvature <- k + k %*% (k / noise)
    slope <- drop(k %*% (data$y / noise))
    if (length(set) > 0) alpha[set] <- solve(curvature[set, set], slope[set])
    cost <- function(step) {
      alpha[i] <- step
      sum(alpha * (curvature %*% alpha)) - 2 * sum(alpha * slope)
    }
    -optimize(cost, c(-100, 100), tol = 1e-10)$objective
  }
)

test_that("each pick is the best by a brute-force search of its criterion", {
  for (rule in names(criteria)) {
    set <- integer()
    for (step in 1:7) {
      others <- setdiff(seq_len(nrow(data)), set)
      set <- c(set, others[which.max(vapply(others, criteria[[rule]], 0, set = set))])
    }
    for_each_instruction_set(function() {
      expect_identical(select_rows(toy_model(), rule, 7L, 2L, candidates = 45L), set, label = rule)
    })
  }
})

test_that("pivots found through a pool are those of LAPACK's pivoted factor", {
  many <- toy_data(900)
  pivots <- attr(chol(dense_kernel("matern32")(many), pivot = TRUE), "pivot")
  expect_identical(select_rows(toy_model(many), "variance", 250L, 2L), pivots[1:250])
})

test_that("rules give distinct rows of the data, which stay put unless asked to move", {
  for (rule in greedy_rules) {
    fit <- function(...) withr::with_seed(1, sparse_gp(y ~ a + b, data, ...))
    points <- inducing_points(fit(approx_vfe(12, rule)))
    expect_true(all(points$a %in% data$a) && !anyDuplicated(points))
    expect_identical(nrow(inducing_points(fit(approx_subset(25, rule)))), 25L)
    everything <- c("kernel", "noise", "inducing")
    moved <- inducing_points(suppressMessages(fit(approx_vfe(6, rule), learn = everything)))
    expect_false(any(moved$a %in% data$a))
  }
})

test_that("rules stop, and say so, when only copies are left", {
  for (rule in c("variance", setdiff(greedy_rules, "entropy"))) {
    expect_message(
      fit <- fit_fixed(data[rep(1:5, 6), ], approx_dtc(12, rule)),
      class = "leangp_message_size"
    )
    expect_identical(nrow(inducing_points(fit)), 5L)
  }
})

test_that("information gain picks the same points in any unit of a Student response", {
  points <- lapply(c(1, 1000), function(unit) {
    rows <- transform(toy_data(100), y = unit * y)
    approx <- approx_dtc(8, "info_gain")
    fit <- withr::with_seed(1, sparse_gp(y ~ a + b, rows, approx, family = "student"))
    inducing_points(fit)
  })
  expect_equal(points[[1]], points[[2]])
})
