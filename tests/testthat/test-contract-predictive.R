# A fit has one distribution for new responses, whichever verb is asked.

rows <- transform(toy_responses(200), g = gl(20, 10))
rows$loud <- withr::with_seed(1, rows$a + rnorm(200, 0, exp(rnorm(20, 0, 0.6))[rows$g]))
rows$spread <- exp(rows$loud / 3)
new <- data.frame(a = 1.5, b = 60, g = "new")

expect_one_distribution <- function(fit, response) {
  ask <- function(...) predict(fit, new, ..., allow_new_levels = TRUE)
  levels <- c(0.05, 0.3, 0.6, 0.95)
  quantiles <- c(ask(type = "quantile", p = levels))
  up_to <- 1 - c(ask(type = "survival", times = quantiles))
  before <- 1 - c(ask(type = "survival", times = quantiles - 1e-5))
  expect_true(all(before < levels + 1e-3 & up_to > levels - 1e-3))
  expect_equal(unname(ask(interval = "prediction", level = 0.9)[1, -1]), quantiles[c(1, 4)])
  expect_equal(decide(fit, new, loss_pinball(0.3), allow_new_levels = TRUE), quantiles[[2]])
  draws <- unlist(simulate(fit, 2500, 1, new, allow_new_levels = TRUE))
  errors <- (ecdf(draws)(quantiles) - up_to) / sqrt(up_to * (1 - up_to) / 2500 + 1e-8)
  expect_lt(max(abs(errors)), 4)
  at <- quantiles[[3]]
  density <- exp(-gp_scores(fit, replace(new, response, at), allow_new_levels = TRUE)[["nlpd"]])
  if (likelihood_of(fit)$discrete) {
    return(expect_equal(density, up_to[[3]] - before[[3]], tolerance = 2e-3))
  }
  slope <- diff(c(ask(type = "survival", times = at + c(1e-3, -1e-3)))) / 2e-3
  expect_equal(density, slope, tolerance = 2e-3)
}

families <- Filter(Negate(\(family) inherits(family, "family_classes")), c(
  list(wild = gaussian()), test_families(), two_part_families()
))
for (k in seq_along(families)) {
  response <- names(families)[[k]]
  label <- as_likelihood(families[[k]])$label
  test_that(paste("the", label, "family's quantiles, densities, decisions and draws agree"), {
    fit <- quiet_gp(reformulate("a", response), rows, family = families[[k]])
    expect_one_distribution(fit, response)
  })
}

test_that("they agree on few rows, where the distribution is Student's", {
  fit <- sparse_gp(loud ~ 1, rows[1:6, ], trend = ~a)
  expect_one_distribution(fit, "loud")
  usual <- predict(lm(loud ~ a, rows[1:6, ]), new, interval = "prediction", level = 0.9)
  expect_equal(decide(fit, new, loss_pinball(0.95)), usual[[3]])
  tilted <- function(truth, guess) pmax(0.8 * (truth - guess), 0.2 * (guess - truth))
  expect_equal(decide(fit, new, tilted), decide(fit, new, loss_pinball(0.8)), tolerance = 0.01)
})

test_that("they agree for a new group whose noise is unknown, and have its long tails", {
  fit <- sparse_gp(loud ~ 1, rows, trend = ~a, dispersion = ~ (1 | g))
  expect_one_distribution(fit, "loud")
  ends <- predict(fit, new, type = "quantile", p = c(0.5, 0.75, 0.995), allow_new_levels = TRUE)
  expect_gt((ends[[3]] - ends[[1]]) / (ends[[2]] - ends[[1]]), 1.5 * qnorm(0.995) / qnorm(0.75))
  cdf <- function(y) 1 - c(predict(fit, new, type = "survival", times = y, allow_new_levels = TRUE))
  grid <- seq(-40, 40, 0.25) + 0.125
  crps <- gp_scores(fit, cbind(new, loud = 2), allow_new_levels = TRUE)[["crps"]]
  expect_equal(crps, sum((cdf(grid) - (grid > 2))^2) / 4, tolerance = 0.01)
  fit <- sparse_gp(spread ~ 1, rows, trend = ~a, family = Gamma("log"), dispersion = ~ (1 | g))
  expect_one_distribution(fit, "spread")
})
