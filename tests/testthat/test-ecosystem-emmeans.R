data <- transform(toy_data(), g = rep(1:6, 10), f = factor(rep(c("u", "v"), each = 30)))

test_that("emmeans has the fit's joint covariance, and leaves groups out", {
  skip_if_not_installed("emmeans")
  fit <- sparse_gp(y ~ a + f, data)
  joint <- predict(fit, data.frame(a = 1, f = c("u", "v")), cov.fit = TRUE)
  contrast <- summary(pairs(suppressMessages(emmeans::emmeans(fit, "f", at = list(a = 1)))))
  expect_equal(
    c(contrast$estimate, contrast$SE^2), c(-diff(joint$fit), sum(joint$cov.fit * c(1, -1, -1, 1)))
  )
  grouped <- sparse_gp(y ~ s(a) + (1 | g), data)
  expect_equal(
    summary(emmeans::emmeans(grouped, "a", at = list(a = 1)))$emmean,
    predict(grouped, data.frame(a = 1, g = 99), allow_new_levels = TRUE)
  )
})

# Estimates and standard errors, from both models of a pair.
expect_same_means <- function(pair, ask, tolerance = 1e-5) {
  found <- lapply(pair, function(model) {
    table <- as.data.frame(suppressMessages(ask(model)))
    unname(as.list(table[match("SE", names(table)) - 1:0]))
  })
  expect_equal(found$fit, found$usual, tolerance = tolerance)
}

test_that("emmeans' offset is glm()'s, and otherwise the grid's", {
  skip_if_not_installed("emmeans")
  per <- 10
  rows <- linear_data()
  pair <- quietly(linear_pair(count ~ f + x + offset(log(e)), rows, poisson()))
  for (offset in c(0, log(1000))) {
    ask <- function(model) emmeans::emmeans(model, "f", type = "response", offset = offset)
    expect_same_means(pair, ask, 1e-3)
  }
  fit <- quiet_gp(count ~ f + offset(log(e / per)), rows, family = poisson)
  expect_equal(
    summary(emmeans::emmeans(fit, "f", at = list(e = 3)))$emmean,
    predict(fit, data.frame(f = levels(rows$f), e = 3), type = "link")
  )
})

test_that("emmeans treats coded factors, dates, weights and nuisance factors as for lm()", {
  skip_if_not_installed("emmeans")
  rows <- transform(linear_data(), time = as.POSIXct(day))
  pair <- linear_pair(y ~ factor(k) + f + day, rows, input = quote(day))
  expect_same_means(pair, function(model) emmeans::emmeans(model, "k"))
  expect_same_means(pair, function(model) emmeans::emmeans(model, "k", nuisance = "f"))
  pair$fit <- linear_pair(y ~ factor(k) + f + time, rows, input = quote(time))$fit
  expect_same_means(pair, function(model) emmeans::emmeans(model, "k"))
  pair <- linear_pair(y ~ factor(k) * f + x, rows, weights = quote(w))
  expect_same_means(pair, function(model) emmeans::emmeans(model, "f", weights = "proportional"))
  expect_same_means(pair, function(model) emmeans::emtrends(model, "f", "x"), 1e-3)
  expect_error(
    emmeans::emmeans(pair$fit, "f", vcov. = 2 * vcov(pair$fit)), class = "leangp_error_argument"
  )
})

test_that("a factor that the kernel crosses with others is averaged over the whole grid", {
  skip_if_not_installed("emmeans")
  fit <- sparse_gp(y ~ f + factor(k), linear_data(), "exact", kernel_se(1, 1), learn = "noise")
  grid <- expand.grid(f = c("u", "v", "w"), k = c(4, 6, 8))
  found <- suppressMessages(emmeans::emmeans(fit, "f", nuisance = "k"))
  expect_equal(summary(found)$emmean, rowMeans(matrix(predict(fit, grid), 3)))
})

test_that("a variable that is cut into bands stays a covariate", {
  skip_if_not_installed("emmeans")
  fit <- fit_fixed(data, "exact", trend = ~ cut(a, c(0, 2, 4)))
  found <- suppressMessages(emmeans::emmeans(fit, "a", at = list(a = 1, b = 50)))
  expect_equal(summary(found)$emmean, predict(fit, data.frame(a = 1, b = 50)))
})

test_that("an ordinal fit has polr()'s contrasts, and its probabilities in every mode", {
  for (package in c("emmeans", "MASS")) skip_if_not_installed(package)
  rows <- transform(linear_data(), grade = cut(y, c(-Inf, -0.5, 0.5, 1, Inf), ordered = TRUE))
  pair <- linear_pair(grade ~ f + x, rows, family_ordinal(), weights = quote(w))
  expect_same_means(pair, function(model) pairs(emmeans::emmeans(model, "f")), 0.02)
  for (mode in c("linear.predictor", "cum.prob", "exc.prob", "prob", "mean.class")) {
    expect_same_means(pair, function(model) emmeans::ref_grid(model, mode = mode), 0.01)
  }
  fit <- update(pair$fit, trend = ~ f + offset(z))
  grid <- emmeans::ref_grid(fit, mode = "prob", at = list(f = "u", z = 1))
  expected <- predict(fit, data.frame(f = "u", x = 0.5, z = 1))
  expect_equal(summary(grid)$prob, c(expected), tolerance = 0.01)
})

test_that("a fit from `x` and `y` has the means of the same fit from a formula", {
  skip_if_not_installed("emmeans")
  pair <- list(
    fit = sparse_gp(data[c("a", "f")], data$y, "exact"), usual = sparse_gp(y ~ a + f, data, "exact")
  )
  ask <- function(model) emmeans::emmeans(model, "f", type = "response")
  expect_silent(expect_same_means(pair, ask))
})

test_that("a kernel's additive terms give joint tests with no false interaction", {
  skip_if_not_installed("emmeans")
  rows <- linear_data()
  fit <- sparse_gp(y ~ s(x), rows, trend = ~ f + factor(k))
  printed <- capture.output(found <- emmeans::joint_tests(fit), type = "message")
  expect_length(printed, 0)
  expect_setequal(found[["model term"]], c("x", "f", "k"))
  statistic <- found$F.ratio[found[["model term"]] == "f"]
  expect_equal(statistic, anova(fit)["f", "F value"], tolerance = 1e-3)
})

test_that("beside a kernel an empty cell is not estimable, and counterfactuals are refused", {
  skip_if_not_installed("emmeans")
  rows <- subset(linear_data(), f != "u" | k != 4)
  fit <- quiet_gp(y ~ s(x), rows, trend = ~ f * factor(k))
  cells <- summary(suppressMessages(emmeans::emmeans(fit, ~ f * k)))
  expect_identical(is.na(cells$emmean), cells$f == "u" & cells$k == 4)
  empty <- data.frame(x = 0, f = "u", k = 4)
  expect_warning(predict(fit, empty), class = "leangp_warning_estimable")
  expect_silent(predict(fit, rows))
  skip_if_not_installed("emmeans", "2.0.0")
  expect_error(
    emmeans::emmeans(fit, "f", counterfactuals = "f"), class = "leangp_error_unsupported"
  )
})

test_that("the response's scale undoes a Box-Cox power, and has a hurdle's offset inside it", {
  skip_if_not_installed("emmeans")
  fit <- sparse_gp(breaks ~ 1, warpbreaks, trend = ~tension, family = family_boxcox())
  expect_equal(
    summary(emmeans::emmeans(fit, "tension", type = "response"))[[2]],
    predict(fit, data.frame(tension = c("L", "M", "H")), type = "quantile", p = 0.5)
  )
  rows <- linear_data()
  fit <- quiet_gp(count ~ offset(log(e)), rows, trend = ~f, family = family_hurdle(poisson()))
  ask <- function(...) emmeans::emmeans(fit, "f", mode = "response", ...)
  grid <- emmeans::ref_grid(fit, mode = "response", offset = log(2))
  Map(function(found, e) {
    own <- predict(fit, data.frame(f = levels(rows$f), e = e), se.fit = TRUE)
    table <- summary(found)
    table <- as.list(table[match("SE", names(table)) - 1:0])
    expect_equal(unname(table), unname(own), tolerance = 0.01)
  }, list(ask(offset = 0), ask(at = list(e = 3)), grid), c(1, 3, 2))
  expect_error(ask(offset = 1), class = "leangp_error_argument")
})
