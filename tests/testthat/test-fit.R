data <- toy_responses(300)

test_that("every kind of fit has the listed fields, and no state of the search", {
  small <- approx_auto(0.001)
  fits <- withr::with_seed(1, quietly(list(
    sparse_gp(y ~ a + b, data, small), sparse_gp(kind ~ a + b, data, small),
    sparse_gp(y ~ s(a) + (1 | g), transform(data, g = rep(1:60, 5)), small),
    sparse_gp(count ~ a, data, "vecchia", family = poisson), sparse_gp(y ~ a, data, "gplasso"),
    sparse_gp(y ~ a, data, approx_exact("cg")), sparse_gp(cbind(y, wild) ~ a, data[1:50, ]),
    sparse_gp(y ~ a, data[1:50, ], dispersion = ~a)
  )))
  grown <- lapply(fits, function(fit) quietly(add_rows(fit, toy_responses(3, 2) |> cbind(g = 1))))
  fields <- c(
    "format_version", "call", "blueprint", "data", "n", "trend", "scales", "learned", "df",
    "converged", "trace", "initial_inducing", "choice", "control", "shards", "responses", "approx",
    "model", "posterior", "log_lik", "sums", "latent", "path", "moves", "sides", "side_log_lik",
    "tempering", "has_added_rows", "batches", "calibration"
  )
  all_names <- function(value) if (is.list(value)) c(names(value), unlist(lapply(value, all_names)))
  for (fit in c(fits, grown)) {
    expect_named(fit, fields)
    expect_named(fit$model, c("spec", "placement"))
    expect_named(fit$model$spec, c("kernel", "parameters", "likelihood", "prior"))
    expect_named(fit$model$placement, names(formals(new_placement)))
    passing <- c("open", "promising", "pilot_trace", "curvature", "ordering", "bound", "sample")
    expect_length(intersect(all_names(unclass(fit)), passing), 0)
  }
})

test_that("a field that no constructor made cannot be set", {
  placement <- new_placement(matrix(0, 0, 1), 1e-10)
  expect_named(revise(placement, jitter = NULL), names(placement))
  expect_error(revise(placement, jiter = 1), "no field jiter")
})
