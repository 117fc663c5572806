# A weight that counts a row is that row written out as many times.
data <- transform(toy_responses(40), k = rep_len(c(1, 3, 0, 6, 2), 40))
written <- rep(seq_len(40), data$k)
first <- match(which(data$k > 0), written)

both_ways <- function(response, family, approx) {
  formula <- reformulate(c("a", "b"), response)
  fit <- function(rows, weights) {
    do.call(sparse_gp, list(
      formula, rows, approx, package_kernel(),
      learn = character(), weights = weights, family = family, control = gp_control(tol = 1e-9)
    ))
  }
  list(fit(data, data$k), fit(data[written, ], NULL))
}

counted <- list(
  yes = binomial(), count = poisson(), count = family_negbin(4), share = family_beta(8),
  kind = family_multinomial()
)

test_that("leaving out and scores see one copy of a counted row at a time", {
  for (approx in list(approx_exact(), approx_vfe(inducing = toy_inducing))) {
    Map(function(family, response) {
      fits <- both_ways(response, family, approx)
      densities <- lapply(fits, function(fit) na.omit(loo_predict(fit)$log_density))
      expect_within(densities[[1]], densities[[2]][first], 0.005)
      expect_within(gp_scores(fits[[1]]), gp_scores(fits[[2]]), 0.005)
      expect_within(
        gp_scores(fits[[1]], data, weights = data$k), gp_scores(fits[[2]], data[written, ]), 0.005
      )
    }, counted, names(counted))
  }
})

test_that("so do comparisons, importance and plots", {
  fits <- both_ways("yes", binomial(), approx_exact())
  others <- both_ways("yes", binomial("probit"), approx_vfe(inducing = toy_inducing[1:3, ]))
  tables <- Map(function(fit, other) unlist(anova(fit, other)[2, c("dLOO", "se")]), fits, others)
  expect_within(tables[[1]], tables[[2]], 0.005)
  expect_within(gp_importance(fits[[1]]), gp_importance(fits[[2]]), 0.005)
  for (type in c("effects", "loo")) {
    layers <- lapply(fits, function(fit) panels_of(fit, type)[[1]]$layers)
    drawn <- lapply(layers, function(own) unlist(lapply(own, `[[`, "data")))
    expect_within(drawn[[1]], drawn[[2]], 0.005)
  }
})

test_that("a table of counts has the error rate of its individuals", {
  counts <- as.data.frame(Titanic)
  fit <- quietly(sparse_gp(Survived ~ Class + Sex + Age, counts, weights = Freq))
  least <- sum(apply(Titanic, 1:3, min)) / sum(Titanic)
  expect_within(gp_scores(fit)[["error"]], least, 0.01)
})
