data <- toy_responses(150)
new <- toy_responses(40, seed = 2)

test_that("an average response has the mean and sd of the averages of draws", {
  cases <- list(amount = Gamma("log"), yes = binomial(), amount = family_lognormal(), kind = NULL)
  for (k in seq_along(cases)) {
    fit <- quiet_gp(reformulate(c("a", "b"), names(cases)[[k]]), data, family = cases[[k]])
    given <- function(link) mean_given(likelihood_of(fit), link)
    found <- gp_average(fit, new, w, type = "response")
    draws <- vapply(simulate(fit, 1500, 1, new, noise = FALSE), function(link) {
      mean <- if (is.matrix(link)) proportions(exp(link), 1) else given(link)
      colSums(as.matrix(mean) * new$w) / sum(new$w)
    }, found$fit)
    expect_within(found$fit, rowMeans(rbind(draws)), 0.02)
    expect_within(found$se.fit, apply(rbind(draws), 1, sd), 0.15)
    expect_identical(unique(found$scale), "response")
  }
  expect_identical(gp_average(quiet_gp(yes ~ a, data, family = binomial), new)$scale, "logit")
})

test_that("the average of one row is its prediction, with zeros or ordered classes too", {
  fits <- list(
    quiet_gp(catch ~ a + b, data, family = family_hurdle(Gamma("log"))),
    quiet_gp(grade ~ a + b, data)
  )
  for (fit in fits) {
    found <- gp_average(fit, new[2, ], type = "response")
    expected <- predict(fit, new[2, ], se.fit = TRUE)
    expect_within(c(found$fit, found$se.fit), c(expected$fit, expected$se.fit), 1e-3)
  }
})
