# Workers load the installed package, so a package loaded from source cannot use them.
local_cluster <- function(make = function() parallel::makeCluster(2), env = parent.frame()) {
  testthat::skip_if_not(dir.exists(file.path(getNamespaceInfo("leangp", "path"), "Meta")))
  cluster <- make()
  withr::defer(try(parallel::stopCluster(cluster), silent = TRUE), env)
  cluster
}

local_shards <- function(parts, env = parent.frame()) {
  files <- file.path(
    withr::local_tempdir(.local_envir = env), sprintf("part%d.rds", seq_along(parts))
  )
  Map(saveRDS, parts, files)
  files
}

expect_same_model <- function(fit, single, new) {
  same <- function(read) testthat::expect_equal(read(fit), read(single), tolerance = 1e-8)
  same(hyperparameters)
  same(inducing_points)
  same(logLik)
  same(coef)
  same(function(model) predict(model, new, se.fit = TRUE))
  same(function(model) predict(model, new, cov.fit = TRUE))
}

fit_with <- function(cluster) {
  withr::with_seed(1, quietly(sparse_gp(
    y ~ a + b, toy_data(300), approx_pic(8, block_size = 40),
    control = gp_control(max_iter = 3, cluster = cluster)
  )))
}

# nolint start: object_usage_linter. Columns are found in the data.
fit_to <- function(rows, approx, cluster = NULL, formula = y ~ poly(a, 2) + scale(b) + group) {
  withr::with_seed(1, suppressWarnings(
    sparse_gp(
      formula, rows, approx,
      trend = ~group, weights = w, subset = a > 0.1,
      control = gp_control(max_iter = 3, cluster = cluster)
    ),
    classes = c("leangp_warning_convergence", "leangp_warning_overlap")
  ))
}
# nolint end
