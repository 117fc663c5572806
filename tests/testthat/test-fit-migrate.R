saved <- readRDS(test_path("fixtures", "fits-format-2.rds"))
new <- cbind(saved$new, toy_responses(5, seed = 2)[-(1:4)], season = 0)

test_that("fits of format 2 take new rows and scores as fits of today's format do", {
  for (fit in saved$fits[names(saved$fits) != "shards"]) {
    grown <- quietly(add_rows(fit, new))
    expect_identical(grown$format_version, format_version)
    expect_identical(nobs(grown), nobs(fit) + 5L)
    expect_true(all(is.finite(unlist(predict(grown, new, se.fit = TRUE)))))
    expect_true(all(is.finite(unlist(loo_predict(fit)))))
  }
})

test_that("a family or an approximation saved in format 2 can be used again", {
  data <- toy_responses()
  again <- function(...) withr::with_seed(1, predict(sparse_gp(count ~ a, data, ...), new))
  old <- saved$fits$latent
  expect_identical(
    again(old$approx, family = old$model$family), again(approx_vecchia(), family = poisson)
  )
  expect_identical(again(old$approx), again(approx_vecchia()))
})

test_that("a damaged fit of an earlier format is refused", {
  fit <- saved$fits$vfe
  fit$model$inducing <- NULL
  expect_error(predict(fit, new), class = "leangp_error_damaged")
})
