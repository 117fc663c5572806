rows <- uniform_rows(451, 5, function(x) sin(4 * x[, 1]) + x[, 2] * x[, 3], 0.3)
rows$g <- gl(3, 1, 451)
rows$class <- cut(rows$y, 3)

every_part <- kernel_auto()
every_part$features <- c("effects", "rough", "directions")
every_part$projected <- c("X1", "X2")

placed_model <- function(response, approx, kernel = every_part, ...) {
  formula <- reformulate(c(paste0("X", 1:5), "g"), response)
  withr::with_seed(1, sparse_gp(formula, rows, approx, kernel, ..., .objective = place_approx))
}

value_and_gradient <- function(model, single, threads = 2) {
  control <- revise(on_threads(threads), searching = single, pseudo_tol = 1e-9)
  objective <- model_objective(model, control)
  list(gradient = objective$gradient(objective$par), value = objective$value(objective$par))
}

test_that("single precision is close to double, on every instruction set and any threads", {
  kernels <- list(every_part, kernel_se(), kernel_matern(1 / 2) * kernel_matern(3 / 2))
  for (approx in list(approx_exact(), approx_pic(15, block_size = 150))) {
    for (model in lapply(kernels, placed_model, response = "y", approx = approx)) {
      wanted <- value_and_gradient(model, FALSE)
      for_each_instruction_set(function() {
        found <- value_and_gradient(model, TRUE)
        expect_false(identical(found, wanted))
        expect_equal(found, wanted, tolerance = 1e-3)
        expect_identical(value_and_gradient(model, TRUE, threads = 1), found)
      })
    }
  }
})

test_that("a model that single precision cannot hold is solved in double", {
  sharp <- placed_model("y", approx_exact(), kernel_se(5, 30), noise_sd = 0.01)
  expect_identical(value_and_gradient(sharp, TRUE), value_and_gradient(sharp, FALSE))
  for (unit in c(1e-25, 1e25)) {
    extreme <- placed_model("y", approx_exact(), kernel_se())
    table <- extreme$spec$parameters
    extreme <- set_values(extreme, table$value * factor_where(table$role != "length", unit))
    expect_identical(value_and_gradient(extreme, TRUE), value_and_gradient(extreme, FALSE))
  }
})

test_that("classes that share their blocks' priors have the gradient of their bound", {
  for (approx in list(approx_exact(), approx_pic(15, block_size = 150))) {
    model <- placed_model("class", approx, kernel_matern())
    objective <- model_objective(model, revise(on_threads(2), pseudo_tol = 1e-12))
    step <- withr::with_seed(1, rnorm(length(objective$par), sd = 1e-3))
    rise <- objective$value(objective$par + step) - objective$value(objective$par - step)
    expect_equal(sum(objective$gradient(objective$par) * step), rise / 2, tolerance = 1e-3)
    both <- lapply(c(TRUE, FALSE), value_and_gradient, model = model)
    expect_equal(both[[1]], both[[2]], tolerance = 1e-2)
  }
})

test_that("single precision keeps the means of rows whose pseudo-responses are huge", {
  model <- placed_model("y", approx_pic(15, block_size = 150), kernel_matern())
  model$rows$weights <- rep_len(c(1, 1, 1e-8), 451)
  model$rows$targets[, 2] <- model$rows$targets[, 2] / model$rows$weights
  means <- vapply(c(FALSE, TRUE), function(single) {
    model$spec$single <- single
    regression <- open_regression(model, 2L)
    on.exit(regression$release())
    regression$solve(NULL)
    regression$marginals()$mean
  }, numeric(451))
  expect_equal(means[, 2], means[, 1], tolerance = 1e-3)
})
