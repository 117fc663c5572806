test_that("a lost mirai daemon is an error, whether it was busy or idle", {
  skip_on_cran()
  skip_if_not_installed("mirai")
  die <- function(doomed) if (doomed) tools::pskill(Sys.getpid(), tools::SIGKILL)
  environment(die) <- baseenv()
  for (doomed in list(TRUE, c(TRUE, FALSE), c(TRUE, TRUE))) {
    cluster <- local_cluster(function() mirai::make_cluster(length(doomed)))
    expect_error(exchange(new_pool(cluster, 1L), doomed, die), class = "leangp_error_worker")
    expect_error(fit_with(cluster), class = "leangp_error_worker")
  }
})
