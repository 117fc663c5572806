data <- toy_data()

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
