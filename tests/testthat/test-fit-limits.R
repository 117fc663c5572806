data <- toy_data()

test_that("poor fits warn, and say what to try", {
  few_steps <- gp_control(max_iter = 1)
  expect_warning(
    sparse_gp(y ~ a + b, data, control = few_steps), "max_iter",
    class = "leangp_warning_convergence"
  )
  expect_warning(sparse_gp(sin(a) ~ a, data), "noise_sd", class = "leangp_warning_noise_collapsed")
  noise <- withr::with_seed(3, rnorm(60))
  expect_warning(sparse_gp(noise ~ a, data), "restarts", class = "leangp_warning_all_noise")
})

test_that("coincident inducing points raise the jitter, and say so", {
  twice <- approx_dtc(inducing = toy_inducing[c(1:7, 1:7), ])
  expect_message(
    fit <- fit_fixed(data, twice, control = gp_control(jitter = 1e-20)),
    class = "leangp_message_jitter"
  )
  expect_equal(
    fitted(fit), fitted(fit_fixed(data, approx_dtc(inducing = toy_inducing))),
    tolerance = 1e-4
  )
})

test_that("work that is too large is refused, with the memory and a remedy", {
  x <- seq_len(3e5)
  error <- expect_error(sparse_gp(x, sin(x), "exact"), "GB.*approx_", class = "leangp_error_size")
  expect_gt(error$needed, 700)
  for (approx in list(
    approx_local(3e5), approx_vfe(1e5), approx_gplasso(rank = Inf), approx_vecchia(neighbours = 1e5)
  )) {
    expect_error(sparse_gp(x, sin(x), approx), class = "leangp_error_size")
  }
  fit <- sparse_gp(data$a, data$y)
  expect_error(predict(fit, x, cov.fit = TRUE), "se.fit", class = "leangp_error_size")
  withr::local_options(leangp.memory_limit = 1e-6)
  expect_error(fit_fixed(data, "exact"), class = "leangp_error_size")
  expect_s3_class(fit_fixed(data, "exact", control = gp_control(memory_limit = 1)), "sparse_gp")
})

test_that("an error inside a thread is an ordinary condition", {
  model <- training_model(fit_fixed(toy_data(2000), "vecchia"))
  before <- model_value(model, on_threads(2))
  broken <- model
  broken$placement$neighbours[1, 1900] <- 5000L
  expect_error(model_value(broken, on_threads(2)), class = "leangp_error_damaged")
  expect_identical(model_value(model, on_threads(2)), before)
})

test_that("an interrupt stops the threads, and keeps the best values", {
  skip_on_os("windows")
  skip_on_cran()
  many <- toy_data(20000)
  reports <- 0
  outcome <- tryCatch(
    withCallingHandlers(
      sparse_gp(
        y ~ a + b, many, approx_vfe(300), package_kernel(),
        noise_sd = 1,
        control = gp_control(tol = 0, progress = TRUE)
      ),
      leangp_message_progress = function(message) {
        if ((reports <<- reports + 1) == 1) {
          system(paste("(sleep 0.1; kill -INT", Sys.getpid(), ")"), wait = FALSE)
        }
        invokeRestart("muffleMessage")
      }
    ),
    interrupt = function(condition) "interrupted"
  )
  expect_identical(outcome, "interrupted")
  expect_identical(nrow(last_start()$inducing), 300L)
  expect_sound(fit_fixed(many, approx_vfe(20)), data)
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
