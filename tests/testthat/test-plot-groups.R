test_that("groups are sorted, and the population's band is that of emmeans", {
  skip_if_not_installed("lme4")
  skip_if_not_installed("emmeans")
  fit <- sparse_gp(Reaction ~ Days + (Days | Subject), lme4::sleepstudy)
  figure <- panels_of(fit)
  means <- summary(emmeans::emmeans(fit, "Days", at = list(Days = 9)), level = 0.9)
  band <- unlist(utils::tail(figure[[1]]$layers[[1]]$data[c("y", "z")], 1), use.names = FALSE)
  expect_equal(band, c(means$lower.CL, means$upper.CL), tolerance = 0.01)
  slopes <- ranef(fit)$Subject
  expect_identical(figure[[3]]$ylab, "Random slope of Days")
  expect_equal(figure[[3]]$layers[[3]]$data$y, sort(slopes$Days))
  expect_identical(figure[[3]]$ticks, rownames(slopes)[order(slopes$Days)])
})
