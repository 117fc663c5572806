data <- toy_data(30)

test_that("on the response's scale an effect is the average response, with a band above zero", {
  fit <- quietly(sparse_gp(round(exp(y / 2)) ~ a + b, data, family = poisson()))
  layers <- panels_of(fit, "effects", scale = "response")[[1]]$layers
  first <- gp_average(fit, transform(data, a = min(a)), type = "response")
  expect_equal(layers[[2]]$data$y[[1]], first$fit)
  reach <- exp(qnorm(0.95) * first$se.fit / first$fit)
  expect_equal(unlist(layers[[1]]$data[1, c("y", "z")]), first$fit * c(y = 1 / reach, z = reach))
})

test_that("each class has a band, and the probabilities add to one", {
  layers <- panels_of(quietly(sparse_gp(cut(y, 3) ~ a + b, data)))[[1]]$layers
  of_type <- function(type, field) {
    sapply(Filter(function(layer) layer$type == type, layers), function(layer) layer$data[[field]])
  }
  expect_equal(rowSums(of_type("line", "y")), rep(1, 41))
  expect_true(all(0 < of_type("band", "y") & of_type("band", "y") < of_type("line", "y")))
  expect_true(all(1 > of_type("band", "z") & of_type("band", "z") > of_type("line", "y")))
})
