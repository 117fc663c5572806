local_unchecked <- function(frame = parent.frame()) {
  withr::local_options(leangp.threads = NULL, .local_envir = frame)
  withr::local_envvar(
    `_R_CHECK_PACKAGE_NAME_` = NA, `_R_CHECK_LIMIT_CORES_` = NA, RCPP_PARALLEL_NUM_THREADS = NA,
    .local_envir = frame
  )
}

# The last line that `code` prints in a new R process, which has not loaded the package.
in_new_process <- function(code) {
  skip_on_cran()
  skip_if(is.null(packageDescription("leangp")$Built), "the package is not installed")
  script <- withr::local_tempfile(lines = deparse(substitute(code)))
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = NA)
  tail(system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE, timeout = 300), 1)
}

test_that("the argument comes before the option, and that before the variable", {
  local_unchecked()
  withr::local_envvar(RCPP_PARALLEL_NUM_THREADS = "7")
  expect_identical(thread_count(), 7L)
  withr::local_options(leangp.threads = 5)
  expect_identical(c(thread_count(), thread_count(3L)), c(5L, 3L))
})

test_that("an option that is not a count is refused by name", {
  for (value in list("1", 0, -1, 1.5, NA, Inf, TRUE, c(1, 2))) {
    withr::local_options(leangp.threads = value)
    expect_error(fit_fixed(toy_data(), "exact"), "leangp.threads", class = "leangp_error_argument")
  }
})

test_that("the quota caps the default, but not what the user asks for", {
  local_unchecked()
  process <- this_process()
  withr::defer(process$id <- NULL)
  process$cpu_quota <- 1
  expect_identical(c(thread_count(), thread_count(4L)), c(1L, 4L))
  withr::local_envvar(RCPP_PARALLEL_NUM_THREADS = "auto")
  expect_identical(thread_count(), 1L)
  process$cpu_quota <- Inf
  expect_identical(thread_count(), as.integer(RcppParallel::defaultNumThreads()))
})

test_that("each way to detect a fork tells the child from its parent", {
  skip_on_os("windows")
  in_both <- function(ask) c(ask(), parallel::mccollect(parallel::mcparallel(ask()))[[1]])
  expect_identical(in_both(function() thread_count(2L)), c(2L, 1L))
  status <- function(flags) {
    withr::local_tempfile(lines = paste("7 (a) b) S 1 7 7 0 -1", flags, 9), .local_envir = frame)
  }
  frame <- environment()
  expect_true(forked_on_linux(status(0x400040)))
  expect_false(forked_on_linux(status(0x400100)))
  expect_false(forked_on_linux(tempfile()))
})

test_that("a child that is first to load the package avoids its parent's TBB", {
  skip_on_os("windows")
  printed <- in_new_process({
    Rcpp::sourceCpp(code = "
      // [[Rcpp::depends(RcppParallel)]]
      #include <Rcpp.h>
      #include <RcppParallel.h>
      struct Idle : RcppParallel::Worker { void operator()(std::size_t, std::size_t) {} };
      // [[Rcpp::export]]
      void start_tbb() { Idle idle; RcppParallel::parallelFor(0, 1000000, idle, 1, 2); }
    ")
    start_tbb()
    fit <- function() {
      x <- seq_len(3000)
      control <- leangp::gp_control(threads = 2)
      fit <- leangp::sparse_gp(x, sin(x / 99) + x %% 2, "vecchia", control = control)
      list(value = c(logLik(fit)), threads = asNamespace("leangp")$thread_count(2L))
    }
    set.seed(1)
    child <- parallel::mccollect(parallel::mcparallel(fit(), mc.set.seed = FALSE))[[1]]
    parent <- fit()
    cat(child$threads, parent$threads, identical(child$value, parent$value), "\n")
  })
  expect_identical(printed, "1 2 TRUE ")
})

test_that("both back ends give the same bits", {
  fit_with <- function(backend) {
    withr::local_envvar(RCPP_PARALLEL_BACKEND = backend)
    approx <- approx_vfe(inducing = toy_inducing)
    fitted(fit_fixed(toy_data(3000), approx, control = gp_control(threads = 2)))
  }
  expect_identical(fit_with("tinythread"), fit_with(NA))
})

test_that("an interrupt stops one call to the core, with either back end", {
  skip_on_os("windows")
  skip_on_cran()
  kernel <- fit_fixed(toy_data(), "exact")$model$spec$kernel
  x <- random_matrix(2e5, 2)
  for (backend in c(NA, "tinythread")) {
    withr::local_envvar(RCPP_PARALLEL_BACKEND = backend)
    # The whole sum takes many seconds. R itself answers an interrupt only after it, from outside.
    caught_in <- callCC(function(leave) {
      withCallingHandlers(
        {
          system(paste("(sleep 0.5; kill -INT", Sys.getpid(), ")"), wait = FALSE)
          core_kernel_sum(kernel, x, x, x[, 1], 2L)
          Sys.sleep(5)
        },
        interrupt = function(condition) leave(lapply(sys.calls(), `[[`, 1))
      )
    })
    expect_true("core_kernel_sum" %in% as.character(caught_in))
  }
})

test_that("an interrupt stops a solve or an ordering for good", {
  skip_on_os("windows")
  skip_on_cran()
  # Work that started again would warn of an interrupted promise.
  interrupted_in <- function(work) {
    calls <- list()
    seen <- function(condition) calls <<- c(calls, list(as.character(lapply(sys.calls(), `[[`, 1))))
    system(paste("(sleep 0.5; kill -INT", Sys.getpid(), ")"), wait = FALSE)
    expect_silent(tryCatch(
      withCallingHandlers(c(work, Sys.sleep(5)), interrupt = seen),
      interrupt = function(condition) NULL
    ))
    expect_length(calls, 1)
    calls[[1]]
  }
  withr::local_options(leangp.threads = 1)
  data <- toy_data(10000)
  expect_true("core_accumulate" %in% interrupted_in(fit_fixed(data, "exact")))
  neighbours <- earlier_neighbours(random_matrix(6e4, 2), unit_metric(2), 30L, 1:6e4, 2L)
  expect_true("core_elimination" %in% interrupted_in(core_elimination(neighbours)))
})

test_that("a fit gives back its scratch memory, but for a little", {
  idle_megabytes <- function() core_trim_scratch(.Machine$integer.max) / 2^20
  fit <- fit_fixed(toy_data(3200), "exact")
  expect_lte(idle_megabytes(), 64)
  before <- model_value(training_model(fit), on_threads(2))
  expect_gt(idle_megabytes(), 64)
  expect_identical(core_trim_scratch(0L), 0)
  expect_identical(model_value(training_model(fit), on_threads(2)), before)
})

test_that("a forked child fits after its parent has used threads", {
  skip_on_os("windows")
  fit_one <- function(...) c(logLik(fit_fixed(toy_data(3000), approx_vfe(inducing = toy_inducing))))
  expected <- fit_one()
  expect_identical(unlist(parallel::mclapply(1:2, fit_one, mc.cores = 2)), rep(expected, 2))
})

test_that("threads are capped by the setting, and at two under R CMD check", {
  withr::local_envvar(`_R_CHECK_PACKAGE_NAME_` = "", `_R_CHECK_LIMIT_CORES_` = "")
  withr::local_options(leangp.threads = 5)
  expect_identical(c(thread_count(), thread_count(1L)), c(5L, 1L))
  withr::local_envvar(`_R_CHECK_LIMIT_CORES_` = "TRUE")
  expect_identical(thread_count(8L), 2L)
})
