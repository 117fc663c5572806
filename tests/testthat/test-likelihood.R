data <- toy_responses(80)
new <- toy_responses(6, seed = 2)

# Failures before the first success. That is a negative binomial of size one, which the package
# computes in another way.
local_geometric <- function(env = parent.frame()) {
  local_methods(
    "family_geometric",
    valid_response = function(likelihood, y, weights) y >= 0 & y == round(y),
    working_response = function(likelihood, y, weights) log(y + 0.3),
    expected_density = function(likelihood, y, weights, mean, variance) {
      integrated_density(mean, variance, function(rows, link) {
        density <- dgeom(y[rows], plogis(-link), log = TRUE)
        weights[rows] * cbind(density, y[rows] - (y[rows] + 1) * plogis(link))
      })
    },
    response_given = function(likelihood, link, weights) {
      list(
        variance = exp(link) * (1 + exp(link)) / weights, cdf = function(y) pgeom(y, plogis(-link)),
        quantile = function(level) qgeom(level, plogis(-link))
      )
    },
    env = env
  )
  new_family("geometric", "geometric", "log", "a whole number", discrete = TRUE)
}

# nolint start: object_usage_linter. Columns are found in the data.
every_verb <- list(
  function(fit) predict(fit, new, se.fit = TRUE, interval = "confidence"),
  function(fit) predict(fit, new, interval = "prediction"),
  function(fit) predict(fit, new, type = "link", cov.fit = TRUE),
  function(fit) predict(fit, new, type = "terms", se.fit = TRUE),
  function(fit) lapply(c(residual_types, "quantile"), residuals, object = fit),
  function(fit) list(fitted(fit), hatvalues(fit), rstandard(fit), deviance(fit), df.residual(fit)),
  function(fit) list(coef(fit), vcov(fit), logLik(fit), sigma(fit), nobs(fit), weights(fit)),
  function(fit) confint(fit, c("b", "signal_sd")),
  function(fit) list(inducing_points(fit), c(model.frame(fit)), model.matrix(fit)),
  function(fit) c(simulate(fit, 3, newdata = new)),
  function(fit) list(loo_predict(fit), gp_scores(fit), gp_scores(fit, new)),
  function(fit) list(decide(fit, new, loss_pinball(0.8)), decide(fit, new, loss_linex(0.1))),
  function(fit) list(gp_average(fit, new), gp_derivatives(fit, new), gp_importance(fit)),
  function(fit) predict(suppressMessages(add_rows(fit, new)), new, se.fit = TRUE),
  function(fit) predict(unserialize(serialize(fit, NULL)), new),
  function(fit) summary(fit)[c("coefficients", "importance", "variance_ratio")],
  function(fit) lapply(setdiff(figure_types, "variogram"), panels_of, fit = fit)
)

for (approx in list(approx_exact(), approx_vfe(10), approx_vecchia(neighbours = 10))) {
  test_that(paste("a likelihood defined elsewhere takes every verb under", approx$label), {
    geometric <- local_geometric()
    fits <- lapply(list(geometric, family_negbin(1)), function(family) {
      arguments <- list(count ~ a, data, approx, kernel_se(), ~b, weights = rep(1:2, 40))
      withr::with_seed(1, do.call(sparse_gp, c(arguments, list(family = family))))
    })
    for (verb in every_verb) {
      found <- lapply(fits, function(fit) withr::with_seed(1, verb(fit)))
      expect_equal(found[[1]], found[[2]], tolerance = 1e-3, label = deparse1(body(verb)))
    }
    fit <- fits[[1]]
    expect_equal(hyperparameters(fit), head(hyperparameters(fits[[2]]), -1), tolerance = 1e-3)
    expect_lt(abs(anova(fit, fits[[2]])$dLOO[[2]]), 0.01)
    expect_identical(rownames(drop1(fit)), c("<none>", "b"))
    expect_identical(family(fit)$name, "geometric")
    expect_output(print(fit), "geometric with the log link")
    expect_output(print(summary(fit)), "geometric with the log link")
    expect_error(add_rows(fit, transform(new, count = -1)), class = "leangp_error_data")
    objective <- gp_objective(count ~ a, data, approx, family = geometric)
    expect_true_gradient(replace(objective, "par", list(objective$par + 0.4)), tolerance = 1e-4)
  })
}
# nolint end

test_that("a likelihood defined elsewhere serves the default, shards, studies and broom", {
  geometric <- local_geometric()
  fit <- function(family, data, ...) {
    withr::with_seed(1, sparse_gp(count ~ a + b, data, family = family, ...))
  }
  shards <- gp_shards(local_shards(split(data, 1:2)))
  for (given in list(list(toy_responses(400), approx_auto(0.001)), list(shards, approx_dtc(8)))) {
    found <- lapply(list(geometric, family_negbin(1)), function(family) {
      moments(do.call(fit, c(list(family), given)), new)
    })
    expect_equal(found[[1]], found[[2]], tolerance = 1e-3)
  }
  study <- withr::with_seed(1, compare_approx(count ~ a, data, list(geometric, family_negbin(1))))
  expect_equal(study$nlpd[[1]], study$nlpd[[2]], tolerance = 1e-3)
  skip_if_not_installed("generics")
  model <- fit(geometric, data)
  expect_equal(generics::augment(model)$.fitted, fitted(model))
  expect_identical(unique(generics::tidy(model)$component), c("trend", "kernel"))
})
