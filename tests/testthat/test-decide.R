fit <- fit_fixed(toy_data(), "exact")
new <- toy_data(3, seed = 2)

test_that("built-in losses give their closed forms, and a numerical search agrees", {
  found <- predict(fit, new, se.fit = TRUE)
  sd <- sqrt(found$se.fit^2 + 0.09)
  expected <- list(found$fit, found$fit, qnorm(0.9, found$fit, sd), found$fit + 1.5 * sd^2)
  Map(function(loss, best) {
    expect_equal(decide(fit, new, loss), best)
    expect_equal(
      decide(fit, new, function(truth, guess) loss(truth, guess)), best,
      tolerance = 1e-5
    )
  }, list(loss_squared(), loss_absolute(), loss_pinball(0.9), loss_linex(-3)), expected)
  expect_equal(
    decide(fit, new, loss_pinball(0.9), noise = FALSE), qnorm(0.9, found$fit, found$se.fit)
  )
})

test_that("a loss may take one pair at a time, or be least far from the mean", {
  stock <- function(truth, guess) if (truth > guess) 3 * (truth - guess) else guess - truth
  expect_equal(
    decide(fit, new[1, ], stock), decide(fit, new[1, ], loss_pinball(0.75)),
    tolerance = 1e-5
  )
  expect_equal(
    decide(fit, new, function(truth, guess) (100 * truth - guess)^2), 100 * predict(fit, new)
  )
  expect_identical(decide(fit, new[NA_integer_, ], stock), NA_real_)
})

test_that("unusable losses are refused", {
  for (loss in list("squared", function(truth, guess) guess, function(truth, guess) NA * guess)) {
    expect_error(decide(fit, new, loss), class = "leangp_error_argument")
  }
  expect_error(loss_pinball(1), class = "leangp_error_argument")
  expect_error(loss_linex(0), class = "leangp_error_argument")
})
