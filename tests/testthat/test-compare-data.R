sets <- list(first = toy_data(60), second = transform(toy_data(50, 2), y = 10 * y))
entries <- list(
  line = function(train, test) predict(lm(y ~ b, train), test), gp = "exact",
  broken = function(train, test) stop("no")
)
run <- function(data = sets, ...) {
  withr::with_seed(1, compare_approx(y ~ a + b, data, entries, ..., exact = FALSE))
}

test_that("data sets and training sizes are kept apart, and the entries ranked across them", {
  study <- run(folds = 2, n_train = c(15, 25))
  expect_identical(study$n_train, rep(c(15L, 25L), each = 3, times = 4))
  table <- summary(study)
  alone <- summary(run(sets$first, folds = 2, n_train = c(15, 25)), reference = "gp")
  expect_equal(table[table$data == "first", c("rmse", "se")], alone[c("rmse", "se")])
  expect_equal(table$rmse[[8]], mean(study$rmse[c(14, 20)]))
  ranks <- ave(replace(table$rmse, is.na(table$rmse), Inf), table$data, table$n_train, FUN = rank)
  expect_equal(table$mean_rank, ave(ranks, table$approx))
  expect_output(print(table), "second, 25 rows.*Mean ranks")
  expect_identical(names(format(table))[1:3], c("Data", "Training rows", "Method"))
  expect_error(run(n_train = 45), "`n_train`", class = "leangp_error_argument")
})

test_that("each has a panel, in which a method keeps its colour and a failure shows", {
  study <- run(test = list(first = 1:9, second = 1:5))
  colours <- function(panel) {
    layers <- Filter(function(layer) !is.null(layer$label), panel$layers)
    stats::setNames(vapply(layers, `[[`, "", "colour"), vapply(layers, `[[`, "", "label"))
  }
  figure <- comparison_figure(study, "rmse", "time")
  expect_identical(vapply(figure, `[[`, "", "title"), names(sets))
  expect_true("Failed: broken" %in% names(colours(figure[[2]])))
  some <- comparison_figure(study[study$approx == "gp", ], "nlpd", "time")
  expect_identical(colours(some[[1]])[["gp"]], colours(figure[[2]])[["gp"]])
  expect_false(colours(figure[[1]])[["gp"]] == colours(figure[[1]])[["line"]])
})

test_that("such a study is extended, and resumed from its checkpoints", {
  file <- file.path(withr::local_tempdir(), "study")
  study <- run(checkpoint = file)
  again <- compare_approx(y ~ a + b, sets, entries, exact = FALSE, checkpoint = file)
  expect_equal(again$rmse, study$rmse)
  more <- update(study, approx_dtc(4), repeats = 2)
  expect_identical(c(table(more$data)), c(first = 8L, second = 8L))
  expect_identical(more$rmse[c(1, 9)], study$rmse[c(1, 4)])
})

test_that("the user's metrics have errors and a direction", {
  metrics <- list(
    rows = NULL, mae = function(y, predictions) abs(y - predictions$mean),
    gain = function(y, predictions) -mean(abs(y - predictions$mean))
  )
  expect_error(run(metrics = metrics), "`metrics`", class = "leangp_error_argument")
  study <- run(sets$first, test = 1:30, metrics = metrics[-1], maximise = "gain")
  errors <- abs(sets$first$y[1:30] - entries$line(sets$first[31:60, ], sets$first[1:30, ]))
  table <- summary(study, "gain")
  expect_equal(c(table$mae[[1]], table$gain[[1]]), mean(errors) * c(1, -1))
  expect_equal(c(table$mae_se[[1]], table$gain_se[[1]]), rep(sd(errors) / sqrt(30), 2))
  expect_identical(attr(table, "reference"), attr(summary(study, "mae"), "reference"))
  expect_identical(attr(summary(subset(study, !failed), "gain"), "reference"), "gp")
})

test_that("a fit that passes the time limit is stopped, and the study goes on", {
  endless <- function(train, test) repeat sum(runif(100))
  rivals <- list(endless, entries$line)
  study <- compare_approx(y ~ a, sets$first, rivals, exact = FALSE, time_limit = 0.5)
  expect_identical(study$failed, c(TRUE, FALSE))
  expect_match(study$message[[1]], "time_limit")
})

test_that("what was filtered out stays out, and costs no rank", {
  study <- run(n_train = c(20, 35))
  expect_identical(unique(update(subset(study, n_train == 35), repeats = 2)$n_train), 35L)
  ranks <- function(study) unique(summary(study)[c("approx", "mean_rank")])$mean_rank
  expect_identical(
    ranks(subset(study, data == "first" | approx == "line")), ranks(subset(study, data == "first"))
  )
  layers <- comparison_figure(study, "rmse", "n_train")[[1]]$layers
  expect_equal(Find(function(layer) layer$type == "crosses", layers)$data$x, c(20, 35))
})
