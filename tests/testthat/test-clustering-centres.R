test_that("k-means finds separate clusters, with their means and modal codes", {
  withr::local_seed(1)
  cluster <- rep(1:5, each = 40)
  code <- ifelse(stats::runif(200) < 0.8, cluster, 9)
  x <- cbind(a = 1e10 + 1000 * cluster + stats::rnorm(200), b = code, c = stats::rnorm(200))
  centres <- kmeans_points(x, list(scale = c(1, 1, 0), categorical = c(FALSE, TRUE, FALSE)), 5, 1L)
  centres <- centres[order(centres[, "a"]), ]
  expect_equal(centres[, "a"] - 1e10, as.vector(tapply(x[, "a"] - 1e10, cluster, mean)))
  expect_identical(centres[, "b"], as.double(1:5))
  expect_equal(centres[, "c"], as.vector(tapply(x[, "c"], cluster, mean)))
})

test_that("centres are distinct, and as many as the points allow", {
  withr::local_seed(2)
  for (case in point_cases(300)) {
    for (count in c(1, 40, 400)) {
      centres <- kmeans_points(case$x, case$metric, count, 2L)
      expect_equal(nrow(centres), min(count, distinct_count(case$x, case$metric)))
      expect_identical(distinct_count(centres, case$metric), nrow(centres))
    }
  }
  expect_identical(dim(kmeans_points(matrix(1, 5, 2), unit_metric(2), 0, 1L)), c(0L, 2L))
})

test_that("rare points are found although the sample misses them", {
  withr::local_seed(3)
  x <- matrix(c(0, -0), 50000, 2)
  x[sample.int(50000, 6), 1] <- 1:6
  expect_setequal(kmeans_points(x, unit_metric(2), 10, 1L)[, 1], 0:6)
  expect_identical(sort(x[distinct_random_rows(x, 10), 1]), as.double(0:6))
  expect_length(distinct_random_rows(x, 4), 4)
  expect_identical(distinct_random_rows(x, 0), integer())
})

test_that("the seed governs the centres, and threads and units do not", {
  withr::local_seed(4)
  x <- matrix(stats::runif(20000), ncol = 2)
  draw <- function(seed, x, scale, threads) {
    metric <- list(scale = scale, categorical = logical(2))
    withr::with_seed(seed, kmeans_points(x, metric, 30, threads))
  }
  expect_identical(draw(1, x, c(1, 2), 1L), draw(1, x, c(1, 2), 2L))
  expect_equal(draw(1, x * 7, c(1, 2) / 7, 1L), draw(1, x, c(1, 2), 1L) * 7)
  expect_false(identical(draw(1, x, c(1, 2), 1L), draw(2, x, c(1, 2), 1L)))
  expect_false(identical(distinct_random_rows(x, 5), distinct_random_rows(x, 5)))
})
