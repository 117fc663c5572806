block_rules <- c("kmeans", "farthest", "random")

test_that("blocks are balanced, and assignment reproduces them", {
  withr::local_seed(1)
  for (case in point_cases(1500)) {
    point <- apply(case$x[, case$metric$scale > 0, drop = FALSE], 1, function(row) {
      paste(sprintf("%a", row + 0), collapse = " ")
    })
    whole <- as.vector(table(point)[match(point, names(table(point)))] <= 60)
    for (rule in block_rules) {
      blocks <- make_blocks(case$x, case$metric, 30, rule, 2L)
      sizes <- tabulate(blocks$labels)
      expect_length(sizes, blocks$count)
      expect_true(all(sizes >= 1 & sizes <= 60))
      expect_true(blocks$count >= 40 && blocks$count <= 65)
      assigned <- assign_blocks(blocks, case$x, 1L)
      expect_identical(assigned[whole], blocks$labels[whole])
      expect_identical(assign_blocks(blocks, case$x[77, , drop = FALSE], 1L), assigned[77])
    }
  }
})

test_that("the extreme sizes give blocks of one and one block", {
  withr::local_seed(2)
  x <- matrix(stats::rnorm(300), ncol = 3)
  for (rule in block_rules) {
    expect_identical(sort(make_blocks(x, unit_metric(3), 1, rule, 1L)$labels), 1:100)
    expect_identical(make_blocks(x, unit_metric(3), 100, rule, 1L)$labels, rep(1L, 100))
    single <- make_blocks(x[1, , drop = FALSE], unit_metric(3), Inf, rule, 1L)
    expect_identical(assign_blocks(single, x, 1L), rep(1L, 100))
    expect_identical(assign_blocks(single, x[0, ], 1L), integer())
  }
})

test_that("the farthest rule follows Gonzalez", {
  withr::local_seed(3)
  x <- matrix(stats::runif(1000), ncol = 2)
  centres <- block_centres(x, unit_metric(2), 20, "farthest", 1L)
  gaps <- Inf
  for (i in 1:19) {
    gaps <- pmin(gaps, metric_distances(x, unit_metric(2), centres[i, ]))
    expect_identical(centres[i + 1, ], x[which.max(gaps), ])
  }
})

test_that("given centres take their nearest rows, and idle ones are dropped", {
  withr::local_seed(4)
  for (case in point_cases(400)) {
    centres <- case$x[c(1, 1:150), , drop = FALSE]
    nearest <- apply(case$x, 1, brute_nearest, x = centres, metric = case$metric, count = 1)
    used <- sort(unique(nearest))
    blocks <- make_blocks(case$x, case$metric, 1, centres, 2L)
    expect_identical(blocks$labels, match(nearest, used))
    expect_identical(blocks$centres, centres[used, , drop = FALSE])
    expect_identical(assign_blocks(blocks, case$x, 2L), blocks$labels)
  }
})

test_that("threads and units do not change the blocks", {
  withr::local_seed(5)
  for (case in point_cases(12000)[c("grid", "skewed", "mixed")]) {
    for (rule in block_rules) {
      labels <- function(case, threads) {
        withr::with_seed(1, make_blocks(case$x, case$metric, 50, rule, threads)$labels)
      }
      expect_identical(labels(in_other_units(case), 2L), labels(case, 1L))
    }
  }
})

test_that("damaged blocks are refused", {
  withr::local_seed(6)
  x <- exp(3 * matrix(stats::rnorm(1000), ncol = 2))
  blocks <- make_blocks(x, unit_metric(2), 20, "farthest", 1L)
  refused <- function(name, value) {
    blocks[[name]] <- value
    expect_error(assign_blocks(blocks, x, 1L), class = "leangp_error_damaged")
  }
  for (name in setdiff(names(blocks), "labels")) {
    refused(name, NULL)
    refused(name, "text")
    refused(name, blocks[[name]][-1])
    if (name != "metric") refused(name, blocks[[name]] * NA)
  }
  refused("count", 1L)
  refused("centres", blocks$centres[, 1, drop = FALSE])
  refused("centres", blocks$centres[0, ])
  refused("cut_columns", blocks$cut_columns * 3L)
  refused("cut_targets", rep(1L, length(blocks$cut_targets)))
  refused("cut_targets", blocks$cut_targets + 1000L)
})
