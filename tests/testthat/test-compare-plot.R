data <- toy_data(120)
run <- function(grid, ...) {
  withr::with_seed(1, compare_approx(y ~ a + b, data, grid, shared = TRUE, repeats = 2, ...))
}
layers_of <- function(panel, type) Filter(function(layer) layer$type == type, panel$layers)

test_that("the size that varies is on the axis, with error bars and a frontier", {
  study <- run(expand.grid(approx = c("pic", "pitc"), m = 4, block_size = c(10, 20, 40)))
  expect_identical(unique(study$size), c(10, 20, 40))
  figure <- comparison_figure(study, "rmse", c("size", "time"))
  dots <- layers_of(figure[[1]], "dots")
  expect_identical(dots[[1]]$data$x, c(10, 20, 40))
  expect_false(dots[[1]]$shape == dots[[2]]$shape)
  table <- summary(study)
  bars <- layers_of(figure[[1]], "errors")[[1]]$data
  expect_equal(bars$z - bars$y, 2 * table$rmse_se[table$method == "pic"])
  stairs <- layers_of(figure[[2]], "stairs")[[1]]$data
  expect_false(is.unsorted(-stairs$y))
  expect_equal(min(stairs$y), min(table$rmse))
})

test_that("one failing method does not flatten the axis, and the user's limits apply", {
  wild <- function(train, test) list(mean = 0 * test$a, sd = 0.01)
  study <- run(list(approx_dtc(4), approx_dtc(8), "exact", wild = wild))
  panel <- comparison_figure(study, "nlpd", "time")[[1]]
  expect_lt(panel$ylim[[2]], 5)
  expect_length(layers_of(panel, "rings"), 1)
  withr::local_pdf(NULL)
  plot(study, "nlpd", "size", ylim = c(-2, 2), main = "mine")
  expect_equal(par("usr")[3:4], c(-2.16, 2.16))
  skip_if_not_installed("ggplot2")
  built <- ggplot2::ggplot_build(ggplot2::autoplot(study, "kl_exact", main = "mine"))
  expect_identical(built$plot$labels$title, "mine")
})
