data <- toy_data(300)
new <- toy_data(9, seed = 2)

# nolint start: object_usage_linter. Columns are found in the data.
fit_on <- function(cluster, approx, ...) {
  control <- gp_control(max_iter = 4, cluster = cluster)
  withr::with_seed(1, suppressWarnings(
    sparse_gp(y ~ a + b, data, approx, trend = ~a, weights = w, control = control, ...),
    classes = "leangp_warning_convergence"
  ))
}
# nolint end

test_that("socket workers give the single-process fit", {
  cluster <- local_cluster()
  for (approx in list(
    approx_sor(8), approx_dtc(8), approx_vfe(8), approx_fitc(8), approx_local(40),
    approx_pitc(8, block_size = 40), approx_pic(8, block_size = 40), approx_pic(8, block_size = 300)
  )) {
    expect_same_model(fit_on(cluster, approx), fit_on(NULL, approx), new)
  }
  states <- parallel::clusterEvalQ(cluster, length(asNamespace("leangp")$worker_states))
  expect_identical(unlist(states), c(0L, 0L))
  expect_error(fit_on(cluster, "vecchia"), class = "leangp_error_unsupported")
})

test_that("so do other kinds of cluster", {
  skip_on_cran()
  kinds <- list(
    parallelly = function() parallelly::makeClusterPSOCK(2),
    mirai = function() mirai::make_cluster(2),
    parallel = function() parallel::makeForkCluster(2)
  )
  kinds <- kinds[vapply(names(kinds), requireNamespace, NA, quietly = TRUE)]
  if (.Platform$OS.type == "windows") kinds$parallel <- NULL
  for (make in kinds) {
    approx <- approx_pic(8, block_size = 40)
    local(expect_same_model(fit_on(local_cluster(make), approx), fit_on(NULL, approx), new))
  }
})

test_that("workers on one machine share its threads", {
  pool <- new_pool(local_cluster(), 2L)
  expect_identical(open_pool(pool), list(1L, 1L))
})

test_that("rows are sent once, and a step's traffic does not grow with them", {
  control <- gp_control(cluster = local_cluster())
  sent <- list()
  record <- function() {
    frame <- parent.frame()
    sent[[length(sent) + 1]] <<- length(serialize(eval(quote(list(each, ...)), frame), NULL))
  }
  traffic <- function(n) {
    objective <- gp_objective(y ~ a + b, toy_data(n), approx_vfe(8), control = control)
    objective$fn(objective$par)
    sent <<- list()
    suppressMessages(
      trace("exchange", as.call(list(record)), print = FALSE, where = environment(sparse_gp))
    )
    on.exit(suppressMessages(untrace("exchange", where = environment(sparse_gp))))
    objective$gr(objective$par + 0.01)
    unlist(sent)
  }
  small <- traffic(100)
  expect_length(small, 2)
  expect_equal(traffic(900), small, tolerance = 0.01)
})

test_that("a killed worker gives an error from which the fit resumes", {
  skip_on_cran()
  cluster <- local_cluster()
  parallel::clusterCall(cluster[2], function(libraries) {
    passes <- 0
    die <- function() if ((passes <<- passes + 1) == 6) tools::pskill(Sys.getpid(), tools::SIGKILL)
    trace(
      "task_sums", as.call(list(die)),
      print = FALSE, where = loadNamespace("leangp", libraries)
    )
  }, .libPaths())
  control <- gp_control(cluster = cluster)
  error <- expect_error(
    sparse_gp(y ~ a + b, data, approx_vfe(8), package_kernel(), noise_sd = 1, control = control),
    class = "leangp_error_worker"
  )
  expect_identical(error$start, last_start())
  resumed <- sparse_gp(y ~ a + b, data, approx_vfe(8), start = error$start, learn = character())
  expect_equal(unname(as.matrix(inducing_points(resumed))), error$start$inducing)
  expect_lt(sigma(resumed), 0.8)
})
