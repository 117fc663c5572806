test_that("sound fits pass, and summary() prints just what fails", {
  sound <- sparse_gp(y ~ x, curve_rows(150, with_normal_noise))
  checks <- gp_check(sound)
  expect_named(checks, c("check", "ok", "value", "advice"))
  expect_true(all(checks$ok & is.finite(checks$value) & checks$advice == ""))
  expect_false(any(grepl("fails", capture.output(summary(sound)))))
  expect_output(print(summary(sparse_gp(count ~ spray, InsectSprays))), "`counts` fails")
  expect_output(print(checks[c("check", "ok")]), "coverage")
  expect_error(gp_check(lm(dist ~ speed, cars)), class = "leangp_error_argument")
})

test_that("every kind of fit can be checked", {
  expect_checked <- function(fit) {
    expect_no_warning(checks <- gp_check(fit))
    expect_true(nrow(checks) > 0L && !anyNA(checks$ok))
    expect_identical(checks$advice == "", checks$ok)
  }
  data <- toy_responses()
  for_each_family(function(formula, family) {
    expect_checked(quietly(sparse_gp(formula, data, approx_vfe(8), family = family)))
  })
  expect_checked(sparse_gp(cbind(y, wild) ~ a, data))
  expect_checked(sparse_gp(y ~ a + b, data, dispersion = ~a))
  expect_checked(sparse_gp(y ~ 1, data, trend = ~a))
  expect_checked(add_rows(sparse_gp(y ~ a + b, data[1:40, ], approx_vfe(8)), data[41:60, ]))
  expect_checked(quietly(sparse_gp(y ~ a + b, data, approx_exact("cg"))))
  for (n in 1:3) expect_checked(quietly(sparse_gp(y ~ a, data[seq_len(n), ])))
})
