rosenbrock <- function(upper = Inf, broken = function(par) FALSE) {
  list(
    par = c(a = -1.2, b = 1), lower = -Inf, upper = upper, step = 1, moves_points = FALSE,
    value = function(par) 100 * (par[[2]] - par[[1]]^2)^2 + (1 - par[[1]])^2,
    gradient = function(par) {
      bend <- 200 * (par[[2]] - par[[1]]^2)
      if (!broken(par)) c(-2 * par[[1]] * bend - 2 * (1 - par[[1]]), bend)
    }
  )
}

search <- function(objective) {
  points <- values <- NULL
  end <- minimise(objective, 1, 1e-8, 200L, function(par, value) {
    points <<- rbind(points, par)
    values <<- c(values, value)
  })
  list(best = unname(points[which.min(values), ]), outcome = end$outcome, points = points)
}

test_that("the optimiser finds a minimum, within bounds and past failed evaluations", {
  expect_equal(search(rosenbrock())$best, c(1, 1), tolerance = 1e-3)
  bounded <- search(rosenbrock(upper = c(0.5, Inf)))
  expect_equal(bounded$best, c(0.5, 0.25), tolerance = 1e-3)
  expect_lte(max(bounded$points[, 1]), 0.5 + 1e-12)
  holed <- search(rosenbrock(broken = function(par) par[[2]] > 1.1))
  expect_equal(holed$best, c(1, 1), tolerance = 1e-3)
  expect_lte(max(abs(holed$points[2, ] - c(-1.2, 1))), longest_step)
})

test_that("a search that cannot move does not claim to have converged", {
  expect_identical(search(rosenbrock(broken = function(par) par[[1]] != -1.2))$outcome, "stalled")
})
