data <- mixed_rows()
new <- mixed_rows(9, seed = 2)

test_that("the contract covers every exported approximation", {
  covered <- vapply(contract_approximations(), `[[`, "", "name")
  expect_setequal(covered, setdiff(approx_names(), "markov"))
})

test_contract("a row predicts the same alone and in any batch", function(fit) {
  model <- quietly(fit(y ~ poly(a, 2) + scale(b) + group, data, trend = ~ splines::ns(b, 2)))
  batch <- moments(model, new)
  for (row in c(1, 5)) {
    expect_equal(moments(model, droplevels(new[row, ])), batch[row, , drop = FALSE])
  }
  shuffled <- transform(rev(new), group = factor(group, rev(levels(group))))
  expect_equal(moments(model, shuffled[9:1, ]), batch[9:1, ])
  expect_equal(moments(model, transform(new, group = as.character(group))), batch)
  expect_equal(
    sqrt(diag(predict(model, new, cov.fit = TRUE)$cov.fit)), batch[, 2],
    tolerance = 1e-6
  )
  expect_identical(predict(model, new[0, ]), numeric())
  expect_identical(dim(predict(model, new[0, ], interval = "prediction")), c(0L, 3L))
  expect_identical(dim(predict(model, new[0, ], cov.fit = TRUE)$cov.fit), c(0L, 0L))
})

test_contract("missing values give NA in place, and faults are named", function(fit) {
  holed <- data
  holed$b[c(3, 8)] <- NA
  model <- fit(y ~ a + b + group, holed, na.action = na.exclude)
  expect_identical(which(is.na(residuals(model))), c("3" = 3L, "8" = 8L))
  expect_equal(moments(model, holed), moments(model, NULL))
  expect_identical(predict(model, data.frame(a = NA, b = 1, group = "tea")), NA_real_)
  expect_error(
    predict(model, transform(new, group = "cocoa")), "cocoa",
    class = "leangp_error_level"
  )
  expect_error(predict(model, new[c("a", "group")]), "`b`", class = "leangp_error_column")
  expect_error(predict(model, transform(new, a = Inf)), "`a`", class = "leangp_error_data")
})

test_contract("unusual column types give the fit of clean ones", wide = TRUE, function(fit) {
  skip_if_not_installed("bit64")
  skip_if_not_installed("data.table")
  skip_if_not_installed("tibble")
  clean <- data.frame(
    y = data$y, a = round(100 * data$a), b = round(data$b), w = data$w, high = (data$w > 1) + 0,
    size = rep_len(1:4, 70), group = data$group
  )
  odd <- tibble::tibble(
    y = data$y, `day of year` = .Date(clean$a), b = bit64::as.integer64(clean$b),
    w = as.difftime(data$w, units = "mins"), high = data$w > 1,
    size = ordered(c("s", "m", "l", "xl")[clean$size], c("s", "m", "l", "xl")),
    group = ifelse(1:70 > 30, iconv(data$group, "UTF-8", "latin1"), as.character(data$group))
  )
  expected <- moments(quietly(fit(y ~ ., clean)), clean)
  model <- quietly(fit(y ~ ., data.table::as.data.table(odd)))
  units(odd$w) <- "secs"
  expect_equal(moments(model, odd), expected)
  joined <- clean[c("y", "high", "size", "group")]
  joined$x <- as.matrix(clean[c("a", "b", "w")])
  expect_equal(moments(quietly(fit(y ~ x + high + size + group, joined)), joined), expected)
})

test_contract("the verbs work, or refuse with the reason", function(fit) {
  model <- fit(y ~ a + b + offset(w), data, weights = w)
  expect_output(print(summary(model)), "Hyperparameters")
  expect_equal(fitted(model) + unname(residuals(model)), data$y)
  expect_equal(predict(model, transform(new, w = w + 1)), predict(model, new) + 1)
  expect_identical(dim(simulate(model, 2, newdata = new)), c(9L, 2L))
  expect_true(all(decide(model, new, loss_pinball(0.9)) > predict(model, new)))
  expect_equal(gp_derivatives(model, new)[, "w"], rep(1, 9))
  expect_identical(nobs(suppressMessages(add_rows(model, new))), 79L)
  loo <- tryCatch(loo_predict(model), leangp_error_unsupported = conditionMessage)
  if (is.character(loo)) expect_match(loo, "compare_approx") else expect_true(all(loo$se.fit > 0))
  withr::local_pdf(NULL)
  expect_silent(plot(model))
})
