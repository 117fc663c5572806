bowl <- function(x) (x[["a"]] - 0.3)^2 + 2 * (x[["b"]] + 0.2)^2
optimise_bowl <- function(fn = bowl, budget = 20, ...) {
  withr::with_seed(1, gp_optimise(fn, c(a = -1, b = -1), c(a = 1, b = 1), budget, ...))
}

test_that("it finds the optimum within its budget, and finds out that there is no noise", {
  calls <- 0
  found <- optimise_bowl(function(x, top) {
    calls <<- calls + 1
    set.seed(1) # as a simulator may
    top - bowl(x)
  }, goal = "maximise", top = 5)
  expect_equal(found$par, c(a = 0.3, b = -0.2), tolerance = 0.05)
  expect_equal(c(calls, nrow(found$runs), found$value), c(20, 20, max(found$runs$value)))
  expect_false(found$noisy)
  expect_equal(sum(duplicated(found$runs)), 1)
  expect_equal(predict(found$fit, found$runs), found$runs$value, tolerance = 1e-4)
  expect_output(print(found), "Best of 20 runs, seeking the maximum")
  line <- progress_figure(found)[[1]]$layers[[1]]$data
  expect_equal(unique(line$y), unique(cummax(found$runs$value)))
})

test_that("with noise it reports a fitted value, and not the luckiest run", {
  found <- optimise_bowl(function(x) bowl(x) + rnorm(1, sd = 0.1), 35)
  expect_true(found$noisy)
  expect_gt(found$value, min(found$runs$value))
  expect_lt(bowl(found$par), 0.05)
})

test_that("runs that fail are recorded and avoided", {
  found <- optimise_bowl(budget = 30, function(x) {
    if (x[["a"]] > 0.5) stop("diverged") else if (x[["b"]] > 0.5) NA else bowl(x)
  })
  expect_setequal(found$runs$error, c(NA, "diverged", "The value is NA."))
  expect_lt(mean(is.na(found$runs$value[-(1:8)])), 0.25)
  expect_lt(found$value, 1e-3)
  expect_error(optimise_bowl(function(x) stop("typo")), "typo", class = "leangp_error_data")
})

test_that("an interrupt keeps the runs, from which it continues", {
  calls <- 0
  interrupted <- function(x) {
    calls <<- calls + 1
    if (calls %in% c(4, 12)) signalCondition(structure(list(), class = c("interrupt", "condition")))
    bowl(x)
  }
  found <- NULL
  for (kept in c(3, 10)) {
    expect_warning(
      found <- optimise_bowl(interrupted, start = found), class = "leangp_warning_unfinished"
    )
    expect_equal(nrow(found$runs), kept)
  }
  whole <- optimise_bowl(interrupted, start = found)
  expect_equal(whole$runs[1:10, ], found$runs)
  expect_equal(calls, 22)
  expect_lt(whole$value, 1e-3)
  expect_equal(optimise_bowl(start = found$runs[1:3], budget = 11)$runs[1:10, ], found$runs)
})

test_that("integers and levels are searched, until none is left", {
  cost <- function(x) (x$n - 3)^2 + match(x$`my kind`, c("v", "u", "w"))
  expect_message(
    found <- withr::with_seed(1, gp_optimise(
      cost, c(n = 1), c(n = 4), 20, integers = "n", levels = list(`my kind` = c("u", "v", "w"))
    )),
    "Every possible run"
  )
  expect_equal(found$par, list(n = 3, `my kind` = "v"))
  expect_equal(nrow(found$runs), 12 + most_repeats)
})

test_that("a constant function is explored", {
  expect_equal(nrow(unique(optimise_bowl(function(x) 2, 12, noisy = FALSE)$runs)), 12)
})

test_that("batches run on a cluster as they do in this process", {
  skip_on_cran()
  found <- optimise_bowl(budget = 15, control = gp_control(cluster = local_cluster()))
  expect_equal(found$runs, optimise_bowl(budget = 15, batch = 2)$runs)
})

test_that("bad input is refused before runs are spent", {
  calls <- 0
  counted <- function(x) c(calls <<- calls + 1, 0)
  refused <- function(pattern, lower, upper, budget = 10) {
    expect_error(
      gp_optimise(counted, lower, upper, budget), pattern, class = "leangp_error_argument"
    )
  }
  refused("above", c(a = 1), c(a = 0))
  refused("named", 0, 1)
  refused("finite", c(a = -Inf), c(a = 0))
  refused("budget", c(a = 0), c(a = 1), 3)
  expect_equal(calls, 0)
  refused("one number", c(a = 0), c(a = 1))
  expect_equal(calls, 1)
})

square <- list(lower = c(a = -1, b = -1), upper = c(a = 1, b = 1))
search <- function(fn, budget, ...) {
  withr::with_seed(1, gp_optimise(fn, square$lower, square$upper, budget, ...))
}

test_that("a penalty is kept among the runs, and does not blind the search", {
  for (penalty in c(1e10, .Machine$double.xmax)) {
    found <- search(function(x) if (sum(x) > 0.5) penalty else sum((x + 0.3)^2), 22)
    expect_identical(max(found$runs$value), penalty)
    expect_lt(found$value, 1e-3)
  }
})

test_that("a tie among counts does not prove that there is no noise", {
  calls <- 0
  unlucky <- function(x) round(5 * sum(x^2)) + ((calls <<- calls + 1) == 10)
  expect_true(search(unlucky, 13)$noisy)
  expect_false(search(function(x) round(5 * sum(x^2)), 13)$noisy)
})

test_that("runs survive a fault in the search, and a killed process", {
  file <- withr::local_tempfile()
  made <- list2env(list(calls = 0))
  centre <- 0
  bowl <- function(x) {
    made$calls <- made$calls + 1
    if (made$calls == 11) signalCondition(structure(list(), class = c("killed", "condition")))
    sum((x - centre)^2)
  }
  tryCatch(search(bowl, 14, checkpoint = file), killed = identity)
  kept <- readRDS(file)
  found <- search(bowl, 14, checkpoint = file)
  expect_identical(c(nrow(kept), made$calls), c(10, 15))
  expect_identical(found$runs$value[1:10], kept$value)
  expect_error(search(sum, 14, checkpoint = file), "`start`", class = "leangp_error_argument")
  centre <- 0.5
  expect_error(search(bowl, 14, checkpoint = file), "`start`", class = "leangp_error_argument")
  huge <- function(x) 1e300 * sum(x^2)
  expect_warning(found <- search(huge, 14), class = "leangp_warning_unfinished")
  expect_identical(nrow(found$runs), 9L)
})

test_that("a checkpoint stays where it was named, and the best run is within the bounds", {
  withr::local_dir(withr::local_tempdir())
  dir.create("inner")
  inner <- normalizePath("inner")
  file <- file.path(getwd(), "runs.rds")
  wander <- function(x) {
    setwd(inner)
    x[[1]]^2
  }
  found <- gp_optimise(wander, c(a = -1), c(a = 1), 9, checkpoint = "runs.rds")
  expect_identical(nrow(readRDS(file)), 9L)
  expect_gte(gp_optimise(wander, c(a = 0.5), c(a = 1), 12, start = found)$par, 0.5)
})

test_that("penalties may differ from one another, and two values mean noise", {
  values <- c(0.3, 2, 5, 1.1, 7, 1e10, 2.5e10, 1.2e10)
  expect_identical(is.na(modelled_values(list(sign = 1, runs = list(value = values)))), values > 9)
  withr::local_seed(1)
  expect_true(gp_optimise(function(x) rbinom(1, 1, x[[1]]^4), c(a = 0), c(a = 1), 12)$noisy)
})
