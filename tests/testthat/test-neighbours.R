test_that("nearest rows match brute force under every instruction set", {
  withr::local_seed(1)
  for (case in point_cases(700)) {
    x <- case$x
    query <- rbind(x[1:40, , drop = FALSE], apply(x, 2, sample, 40))
    expected <- apply(query, 1, brute_nearest, x = x, metric = case$metric, count = 90)
    for_each_instruction_set(function() {
      expect_identical(nearest_rows(x, case$metric, query, 90, 2L), expected)
    })
    expect_identical(nearest_rows(x, case$metric, query, 1, 1L), expected[1, , drop = FALSE])
    alone <- nearest_rows(x, case$metric, query[55, , drop = FALSE], 7, 1L)
    expect_identical(drop(alone), expected[1:7, 55])
  }
})

test_that("a skipped row is left out, but not its copies", {
  withr::local_seed(2)
  for (case in point_cases(200)) {
    x <- case$x
    expected <- sapply(1:200, function(i) brute_nearest(x, case$metric, x[i, ], 5, (1:200)[-i]))
    expect_identical(nearest_rows(x, case$metric, x, 5, 2L, skip = 1:200), expected)
  }
})

test_that("earlier neighbours match brute force", {
  withr::local_seed(3)
  for (case in point_cases(400)) {
    for (order in list(1:400, sample.int(400))) {
      expected <- sapply(1:400, function(i) {
        brute_nearest(case$x, case$metric, case$x[i, ], 12, order[seq_len(match(i, order) - 1)])
      })
      expect_identical(earlier_neighbours(case$x, case$metric, 12, order, 2L), expected)
    }
  }
})

test_that("threads and units change nothing", {
  withr::local_seed(6)
  results <- function(case, threads) {
    order <- order(seq_len(nrow(case$x)) %% 97)
    list(
      earlier_neighbours(case$x, case$metric, 10, order, threads),
      nearest_rows(case$x, case$metric, case$x, 10, threads)
    )
  }
  for (case in point_cases(2500)[c("grid", "wide", "mixed", "categorical", "repeated")]) {
    expect_identical(results(in_other_units(case), 2L), results(case, 1L))
  }
})

test_that("empty and tiny searches are padded", {
  one <- matrix(c(1, 2), 1)
  none <- one[0, , drop = FALSE]
  metric <- unit_metric(2)
  expect_identical(nearest_rows(one, metric, one, 3, 1L), matrix(c(1L, 0L, 0L)))
  expect_identical(nearest_rows(one, metric, one, 2, 1L, skip = 1), matrix(0L, 2, 1))
  expect_identical(nearest_rows(none, metric, one, 2, 1L), matrix(0L, 2, 1))
  expect_identical(nearest_rows(one, metric, none, 3, 1L), matrix(0L, 3, 0))
  expect_identical(nearest_rows(one, metric, one, 0, 1L), matrix(0L, 0, 1))
  expect_identical(nearest_rows(one, metric, one * Inf, 1, 1L), matrix(1L))
  expect_identical(earlier_neighbours(one, metric, 2, 1, 1L), matrix(0L, 2, 1))
  expect_identical(earlier_neighbours(one, metric, 0, 1, 1L), matrix(0L, 0, 1))
})

test_that("malformed searches are refused", {
  x <- matrix(as.double(1:6), 3)
  metric <- unit_metric(2)
  refused <- function(call) expect_error(call, class = "leangp_error_damaged")
  refused(earlier_neighbours(x, metric, 2, c(1, 1, 2), 1L))
  refused(earlier_neighbours(x, metric, -1, 1:3, 1L))
  refused(nearest_rows(x, metric, x[, 1, drop = FALSE], 2, 1L))
  refused(nearest_rows(x, metric, x, 2, 1L, skip = 1))
  refused(nearest_rows(x, metric, x * NA, 2, 1L))
  refused(nearest_rows(x, unit_metric(3), x, 2, 1L))
  refused(nearest_rows(x, list(scale = c(1, -1), categorical = logical(2)), x, 2, 1L))
})
