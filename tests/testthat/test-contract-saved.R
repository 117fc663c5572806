data <- mixed_rows()
new <- mixed_rows(9, seed = 2)

test_contract("a saved fit carries nothing of where it was made", function(fit) {
  make <- function() {
    baggage <- runif(1e6)
    degree <- 2
    soften <- function(x) sqrt(x + degree)
    fit(y ~ poly(a, degree) + soften(b), data, trend = ~ soften(b))
  }
  model <- quietly(make())
  bytes <- serialize(model, NULL)
  expect_lt(length(bytes), 2e5)
  expect_identical(moments(unserialize(bytes), new), moments(model, new))
})

# The position of every vector in a nested list.
leaves <- function(value, path = integer()) {
  if (!is.list(value)) {
    return(if (is.atomic(value) && length(value) > 0) list(path))
  }
  do.call(c, lapply(seq_along(value), function(i) leaves(value[[i]], c(path, i))))
}

test_contract("a damaged fit gives an R error or numbers, never a crash or NaN", function(fit) {
  model <- fit(y ~ a + group, data)
  parts <- which(names(model) %in% c("approx", "data", "trend", "model", "posterior", "control"))
  damages <- list(
    function(value) NULL, function(value) value[-1], function(value) replace(value, 1, NA),
    function(value) "text", function(value) if (is.numeric(value)) -value - 1000000L
  )
  paths <- Filter(function(path) path[[1]] %in% parts, leaves(unclass(model)))
  outcomes <- unlist(lapply(paths, function(path) {
    lapply(damages, function(damage) {
      damaged <- unclass(model)
      damaged[[path]] <- damage(damaged[[path]])
      class(damaged) <- class(model)
      tryCatch(
        if (anyNA(suppressWarnings(moments(damaged, new)))) toString(path) else "numbers",
        error = function(error) "error"
      )
    })
  }))
  expect_setequal(outcomes, c("numbers", "error"))
  model$posterior <- NULL
  expect_error(predict(model, new), class = "leangp_error_damaged")
})

# GPLasso's standard errors are corrected by default. The earlier ones are still to be had.
predict_as_saved <- function(fit, ...) {
  lasso <- inherits(fit$approx, "approx_gplasso")
  if (lasso) predict(fit, ..., variance = "dtc") else predict(fit, ...)
}

# fixtures/make-saved-fits.R made the file. It stands for users' saved fits, and is never remade.
test_that("fits saved in format 1 open whole and predict the same", {
  saved <- readRDS(test_path("fixtures", "fits-format-1.rds"))
  expect_length(saved$fits, 14)
  Map(function(fit, expected) {
    expect_equal(
      predict_as_saved(fit, saved$new, se.fit = TRUE, cov.fit = TRUE), expected$predictions,
      tolerance = 1e-6
    )
    expect_equal(
      list(hyperparameters(fit), coef(fit), logLik(fit), inducing_points(fit)), expected$readings
    )
    expect_output(print(summary(fit)), "Hyperparameters")
  }, saved$fits, saved$expected)
  later <- replace(saved$fits[[1]], "format_version", 1000L)
  expect_error(predict(later, saved$new), class = "leangp_error_version")
})

# Earlier formats' standard errors left out the uncertainty of a family's own parameters, and a
# Student's were too small. Those may grow, and all else stays within a hundredth of one.
expect_kept_predictions <- function(fit, found, expected) {
  likelihood <- likelihood_of(open_fit(fit))
  corrected <- fit$format_version < 4L && !is_normal(likelihood) && length(likelihood$values) > 0L
  if (!corrected) {
    return(expect_equal(found, expected, tolerance = 1e-4))
  }
  expect_lt(max(abs(found$fit - expected$fit) / c(expected$se.fit)), 0.01)
  expect_gt(min(found$se.fit / expected$se.fit), 0.999)
  expect_lt(max(found$se.fit / expected$se.fit), 1.25)
}

for (version in 2:4) {
  test_that(paste("fits saved in format", version, "open whole and predict the same"), {
    saved <- readRDS(test_path("fixtures", sprintf("fits-format-%d.rds", version)))
    expect_length(saved$fits, if (version < 4) 37 else 41)
    Map(function(fit, expected) {
      expect_identical(fit$format_version, version)
      found <- predict_as_saved(fit, saved$new, se.fit = TRUE)
      expect_kept_predictions(fit, found, expected$predictions)
      expect_equal(
        list(hyperparameters(fit), coef(fit), logLik(fit), inducing_points(fit)), expected$readings,
        tolerance = if (likelihood_of(open_fit(fit))$name == "student") 1e-3 else 1e-7
      )
      expect_output(print(summary(fit)), "Hyperparameters")
    }, saved$fits, saved$expected)
  })
}

test_that("saved fits with the later families, ranks and steps predict the same", {
  counts <- c("amounts-format-3" = 13, "ranks-format-3" = 2, "amounts-format-4" = 16)
  for (name in names(counts)) {
    saved <- readRDS(test_path("fixtures", paste0(name, ".rds")))
    expect_length(saved$fits, counts[[name]])
    Map(function(fit, expected) {
      found <- predict(fit, saved$new, TRUE, "prediction")
      if (length(open_fit(fit)$sides[["dispersion"]]$blueprint$inputs) > 0) {
        # The limits are corrected, for the doubt about each row's dispersion.
        expect_equal(found$fit, expected[[1]]$fit, tolerance = 0.02)
        found$fit[, -1] <- expected[[1]]$fit[, -1]
      }
      expect_kept_predictions(fit, found, expected[[1]])
      expect_equal(list(hyperparameters(fit), logLik(fit)), expected[-1], tolerance = 1e-4)
    }, saved$fits, saved$expected)
  }
})

test_that("a saved fit's estimated standard errors stay within a hundredth", {
  saved <- readRDS(test_path("fixtures", "regions-format-3.rds"))
  errors <- function(fit, ...) predict(fit, saved$new, se.fit = TRUE, ...)$se.fit
  expect_lt(max(abs(errors(saved$fit) / saved$expected - 1)), 0.01)
  expect_gt(max(abs(errors(saved$fit, variance = "exact") / saved$expected - 1)), 1e-4)
})

test_that("a fresh process predicts the same bits", {
  withr::local_package("splines")
  shift <- function(x) x + 1
  fit <- sparse_gp(y ~ shift(a) + group, data, approx_pic(5, block_size = 20), trend = ~ ns(b, 2))
  file <- withr::local_tempfile()
  saveRDS(list(fit, new), file)
  open <- function(file, libraries) {
    loadNamespace("leangp", libraries)
    do.call(stats::predict, c(readRDS(file), se.fit = TRUE))
  }
  environment(open) <- baseenv()
  found <- parallel::clusterCall(
    local_cluster(function() parallel::makeCluster(1)), open, file, .libPaths()
  )
  expect_identical(found[[1]], predict(fit, new, se.fit = TRUE))
})
