data <- transform(toy_data(), g = rep(1:6, 10), f = factor(rep(c("u", "v"), each = 30)))
new <- transform(toy_data(6, seed = 2), g = 6:1, f = c("u", "v"))
formula <- y ~ s(a, kernel = kernel_se(0.9, 1.3)) + s(b, by = f, kernel = kernel_se(14, 0.5)) +
  (a | g)

dense_terms <- function(fit) {
  h <- hyperparameters(fit)
  same <- function(p, q, name) outer(as.character(p[[name]]), as.character(q[[name]]), `==`)
  list(
    function(p, q) dense_kernel("se", 0.9, 1.3)(p["a"], q["a"]),
    function(p, q) dense_kernel("se", 14, 0.5)(p["b"], q["b"]) * same(p, q, "f"),
    function(p, q) h[["g.sd"]]^2 * same(p, q, "g"),
    function(p, q) h[["g.slope_sd.a"]]^2 * outer(p$a, q$a) * same(p, q, "g")
  )
}

test_that("terms and groups add, as their formulas say, and a new level is the population", {
  fit <- sparse_gp(formula, data, noise_sd = 0.3, learn = character())
  k <- function(p, q = p) Reduce(`+`, lapply(dense_terms(fit), function(term) term(p, q)))
  expect_matches_dense(fit, new, dense_method("exact", data, new, k, NULL, 0.09, ~1))
  new$g <- c(7, 7, 8, 1, 2, 3)
  expect_error(predict(fit, new), "allow_new_levels", class = "leangp_error_level")
  found <- predict(fit, new, cov.fit = TRUE, allow_new_levels = TRUE)
  expected <- dense_method("exact", data, new, k, NULL, 0.09, ~1)
  expect_equal(found, expected[c("mean", "cov")], ignore_attr = TRUE)
  expect_identical(nobs(quietly(add_rows(fit, new, allow_new_levels = TRUE))), 66L)
  expect_false(anyNA(simulate(fit, newdata = new, allow_new_levels = TRUE)))
  in_trend <- sparse_gp(y ~ a, data, trend = ~f)
  expect_error(
    predict(in_trend, transform(new, f = "w"), allow_new_levels = TRUE),
    class = "leangp_error_level"
  )
  expect_true_gradient(gp_objective(formula, data, approx_pic(5, block_size = 20)))
})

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

test_that("mixed models agree with lme4", {
  skip_if_not_installed("lme4")
  fit <- sparse_gp(Reaction ~ (Days | Subject), lme4::sleepstudy, trend = ~Days)
  mixed <- lme4::lmer(Reaction ~ Days + (Days || Subject), lme4::sleepstudy)
  expect_equal(
    hyperparameters(fit), as.data.frame(lme4::VarCorr(mixed))$sdcor, tolerance = 0.05,
    ignore_attr = TRUE
  )
  expect_equal(fitted(fit), unname(fitted(mixed)), tolerance = 1e-3)
  herds <- cbind(incidence, size - incidence) ~ (1 | herd)
  fit <- sparse_gp(herds, lme4::cbpp, trend = ~period, family = binomial)
  mixed <- lme4::glmer(update(herds, ~ . + period), lme4::cbpp, binomial)
  expect_equal(coef(fit), lme4::fixef(mixed), tolerance = 0.01)
  expect_equal(
    hyperparameters(fit)[["herd.sd"]], lme4::getME(mixed, "theta")[[1]], tolerance = 0.03
  )
})

test_that("many groups, nested or crossed, become blocks that lose nothing", {
  rows <- withr::with_seed(1, {
    rows <- data.frame(x = runif(2400), g = rep(1:400, 6), h = sample(12, 2400, TRUE))
    transform(rows, y = sin(6 * x) + rnorm(400)[g] + rnorm(12)[h] + rnorm(2400, sd = 0.3))
  })
  fit <- sparse_gp(y ~ s(x) + (1 | g) + (1 | h), rows)
  expect_output(print(fit), "groups as blocks")
  exact <- update(fit, approx = "exact", start = fit, learn = character())
  expect_equal(moments(fit, rows[1:50, ]), moments(exact, rows[1:50, ]), tolerance = 1e-3)
  expect_named(
    hyperparameters(quietly(sparse_gp(y ~ (1 | f / g), data))), c("f.sd", "f:g.sd", "noise_sd")
  )
})

test_that("nothing in a formula is misread or ignored", {
  refused <- c(y ~ te(a, b), y ~ s(a, bs = "cr"), y ~ s(a):b, y ~ log(s(a)), y ~ a | g, y ~ s())
  for (bad in refused) expect_error(sparse_gp(bad, data), class = "leangp_error_formula")
  expect_length(coef(sparse_gp(y ~ a - 1, data)), 0)
  expect_message(
    sparse_gp(y ~ a + b + (1 + a | g), data), "independent", class = "leangp_message_formula"
  )
})
