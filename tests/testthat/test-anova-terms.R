test_that("each term of a multinomial is tested in all classes at once", {
  skip_if_not_installed("nnet")
  skip_if_not_installed("MASS")
  data <- transform(MASS::housing, Sat = factor(Sat, ordered = FALSE))
  table <- anova(sparse_gp(Sat ~ 1, data, trend = ~ Infl + Type, weights = Freq))
  peer <- nnet::multinom(Sat ~ Infl + Type, data, Freq, trace = FALSE, Hess = TRUE)
  estimate <- c(t(coef(peer)))
  expected <- vapply(c("Infl", "Type"), function(term) {
    own <- grepl(term, colnames(vcov(peer)))
    sum(estimate[own] * solve(vcov(peer)[own, own], estimate[own]))
  }, 0)
  expect_identical(table$NumDF, c(4, 6))
  expect_equal(table$Chisq, unname(expected), tolerance = 0.02)
})
