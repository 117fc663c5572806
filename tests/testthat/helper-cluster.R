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
