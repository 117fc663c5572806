data <- toy_responses(150)
new <- toy_responses(6, seed = 2)
fit <- quiet_gp(kind ~ a + b, data)

test_that("a class's interval holds that share of the drawn probabilities", {
  ends <- predict(fit, new, interval = "confidence", level = 0.8)
  latent <- predict(fit, new, type = "link", se.fit = TRUE)
  drawn <- withr::with_seed(1, replicate(4000, {
    odds <- exp(latent$fit + latent$se.fit * rnorm(18))
    odds / rowSums(odds)
  }))
  expect_within(ends[, , "lwr"], apply(drawn, 1:2, quantile, 0.1), 0.05)
  expect_within(ends[, , "upr"], apply(drawn, 1:2, quantile, 0.9), 0.05)
})

test_that("terms, derivatives and averages are those of each class's latent value", {
  link <- function(rows) predict(fit, rows, type = "link")
  terms <- predict(fit, new, type = "terms")
  expect_equal(sweep(apply(terms, c(1, 3), sum), 2, attr(terms, "constant"), "+"), link(new))
  change <- link(transform(new, a = a + 1e-4)) - link(transform(new, a = a - 1e-4))
  expect_equal(gp_derivatives(fit, new)[, "a", ], change / 2e-4, tolerance = 1e-5)
  expect_equal(gp_average(fit, new)$fit, unname(colMeans(link(new))))
})

test_that("with no kernel its marginal means are multinom()'s", {
  for (package in c("emmeans", "nnet")) skip_if_not_installed(package)
  means <- function(fit) summary(emmeans::emmeans(fit, ~ kind | a, at = list(a = 1:2)))$prob
  expect_within(
    means(quiet_gp(kind ~ 1, data, trend = ~a)),
    means(nnet::multinom(kind ~ a, data, trace = FALSE)), 0.01
  )
})
