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

test_that("the family of a fit saved in format 2 can be used again", {
  data <- toy_responses()
  again <- function(family) {
    withr::with_seed(1, predict(sparse_gp(count ~ a, data, "vecchia", family = family), new))
  }
  expect_identical(again(family(saved$fits[[32]])), again(family_negbin()))
  expect_error(again(saved$fits$latent$model$family), class = "leangp_error_argument")
})

test_that("fits of every format open with the fields of a new fit", {
  fresh <- sparse_gp(y ~ a, toy_data(), approx_gplasso(5))
  for (file in list.files(test_path("fixtures"), "^(fits|amounts|ranks)-", full.names = TRUE)) {
    for (fit in lapply(readRDS(file)$fits, open_fit)) {
      expect_identical(open_fit(fit), fit)
      expect_identical(fit$format_version, format_version)
      expect_named(model_of(fit)$placement, names(model_of(fresh)$placement))
      expect_true(is_string(fit$model$spec$prior))
      expect_true(all(c("written", "bare", "bundle", "options") %in% names(fit$blueprint)))
      expect_true(all(names(formals(new_approx))[-(1:8)] %in% names(fit$approx)))
      expect_true(all(names(fit[["path"]]) %in% names(fresh$path)))
    }
  }
})

test_that("fits of format 1 have frames, terms, plots, checks and a lasso's path", {
  withr::local_pdf(NULL)
  first <- readRDS(test_path("fixtures", "fits-format-1.rds"))
  fit <- first$fits$pic
  expect_named(model.frame(fit), c("y", "a", "log(b)", "group", "poly(a, 2)", "(weights)"))
  expect_identical(colnames(model.matrix(fit)), names(coef(fit)))
  expect_true(all(is.finite(predict(fit, first$new, type = "terms"))))
  expect_no_error(quietly(list(plot(fit), gp_check(fit), anova(fit), confint(fit, "noise_sd"))))
  expect_true(all(is.finite(predict(lasso_at(first$fits$gplasso, 3, refit = FALSE), first$new))))
})

test_that("a one-column matrix recorded in format 1 is read as a number", {
  first <- readRDS(test_path("fixtures", "fits-format-1.rds"))
  fit <- first$fits$vfe
  expected <- predict(fit, first$new)
  recorded <- list(kind = "matrix", labels = "1")
  fit$blueprint$variables$b <- fit$blueprint$types[["log(b)"]] <- recorded
  with_b <- function(b) replace(first$new, "b", list(b))
  expect_equal(predict(fit, first$new), expected)
  expect_equal(predict(fit, with_b(cbind(first$new$b))), expected)
  expect_error(predict(fit, with_b(cbind(first$new$b, 1))), class = "leangp_error_column")
})

test_that("a damaged fit of an earlier format is refused", {
  fit <- saved$fits$vfe
  fit$model$inducing <- NULL
  expect_error(predict(fit, new), class = "leangp_error_damaged")
})
