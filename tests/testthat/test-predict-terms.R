data <- transform(toy_data(), g = rep(1:6, 10), f = factor(rep(c("u", "v"), each = 30)))
new <- transform(toy_data(6, seed = 2), g = 6:1, f = c("u", "v"))

formula <- y ~ s(a, kernel = kernel_se(0.9, 1.3)) + s(b, by = f, kernel = kernel_se(14, 0.5)) +
  (a | g)

test_that("each term is centred, has its own standard error, and they add up", {
  fit <- sparse_gp(formula, data, trend = ~0, noise_sd = 0.3, learn = character())
  terms <- dense_terms(fit)
  inverse <- solve(Reduce(`+`, lapply(terms, function(term) term(data, data))) + diag(0.09, 60))
  found <- predict(fit, new, type = "terms", se.fit = TRUE)
  centring <- cbind(diag(6), matrix(-1 / 60, 6, 60))
  both <- rbind(new, data)
  for (k in seq_along(terms)) {
    cross <- centring %*% terms[[k]](both, data)
    prior <- centring %*% terms[[k]](both, both) %*% t(centring)
    expect_equal(found$fit[, k], drop(cross %*% inverse %*% data$y))
    expect_equal(found$se.fit[, k], sqrt(diag(prior - cross %*% inverse %*% t(cross))))
  }
  for (approx in contract_approximations()) {
    fit <- quietly(sparse_gp(y ~ s(a) + b + (1 | g) + offset(w), data, approx, trend = ~f))
    parts <- predict(fit, new, type = "terms")
    expect_equal(rowSums(parts) + attr(parts, "constant"), predict(fit, new), tolerance = 1e-6)
  }
})

test_that("terms can be chosen, and no argument is ignored in silence", {
  fit <- sparse_gp(mpg ~ s(wt) + s(hp), mtcars)
  all <- predict(fit, type = "terms", se.fit = TRUE)
  one <- predict(fit, type = "terms", se.fit = TRUE, terms = "s(hp)")
  expect_identical(one$fit[, 1], all$fit[, "s(hp)"])
  expect_identical(one$se.fit, all$se.fit[, 2, drop = FALSE])
  expect_error(predict(fit, type = "terms", terms = "hp"), class = "leangp_error_argument")
  expect_error(predict(fit, terms = "s(hp)"), class = "leangp_error_argument")
  expect_warning(predict(fit, type = "terms", exclude = "s(hp)"), class = "leangp_warning_argument")
  expect_warning(predict(fit, type = "terms", interval = "c"), class = "leangp_warning_argument")
})
