data <- transform(toy_data(), group = c("u", "v", "w"), day = as.Date("2024-01-01") + 1:60)

test_that("an effect is the average over the data, with that average's band", {
  fit <- sparse_gp(y ~ a + b + group, data[1:45, ])
  figure <- panels_of(fit)
  expect_identical(vapply(figure, `[[`, "", "xlab"), c("a", "b", "group"))
  expect_identical(figure[[1]]$title, "Averaged over the data")
  bars <- figure[[3]]$layers[[1]]$data
  average <- gp_average(fit, transform(data[1:45, ], group = "v"))
  expect_equal(
    c(bars$y[[2]], bars$z[[2]]),
    average$fit + c(-1, 1) * qt(0.95, interval_df(fit)) * average$se.fit
  )
})

test_that("a term of the formula gets a panel of its own", {
  fit <- sparse_gp(y ~ s(a) + s(b) + (1 | group), data)
  figure <- panels_of(fit)
  expect_identical(
    sub(",.*", "", vapply(figure, `[[`, "", "title")), c("s(a)", "s(b)", "(1 | group)")
  )
  line <- figure[[1]]$layers[[2]]$data
  terms <- predict(fit, data.frame(a = line$x, b = 50, group = "u"), type = "terms")
  expect_equal(line$y, terms[, "s(a)"])
})
