test_that("a seed leaves the user's generator as it was, and says which it used", {
  withr::local_preserve_seed()
  kinds <- RNGkind()
  withr::defer(do.call(RNGkind, as.list(kinds)))
  fit <- sparse_gp(dist ~ speed, cars)
  RNGkind("L'Ecuyer-CMRG", "Box-Muller")
  for (seeded in c(TRUE, FALSE)) {
    before <- globalenv()$.Random.seed
    drawn <- simulate(fit, seed = 7)
    expect_identical(globalenv()$.Random.seed, before)
    if (seeded) rm(".Random.seed", envir = globalenv())
    expect_identical(RNGkind()[1:2], c("L'Ecuyer-CMRG", "Box-Muller"))
  }
  do.call(RNGkind, attr(attr(drawn, "seed"), "kind"))
  expect_identical(attr(drawn, "seed"), attr(simulate(lm(dist ~ 1, cars), seed = 7), "seed"))
  set.seed(7)
  expect_identical(simulate(fit)$sim_1, drawn$sim_1)
})
