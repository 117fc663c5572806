rows <- withr::with_seed(1, {
  rows <- merge(data.frame(x = runif(20), y = runif(20), station = 1:20), data.frame(day = 1:8))
  transform(rows, z = sin(3 * x + day / 4) + rnorm(20, sd = 0.3)[station] + rnorm(160, sd = 0.1))
})
fit <- sparse_gp(z ~ x + y + day + (1 | station), rows)
new <- data.frame(x = 1:9 / 10, y = 0.5, day = 4)

test_that("every verb predicts for the population, or for new groups, in the same way", {
  asks <- list(list(re.form = NA), list(allow_new_levels = TRUE), list(allow.new.levels = TRUE))
  for (ask in asks) {
    table <- if (is.null(ask$re.form)) cbind(new, station = c(98, 99, NA)) else new
    with_ask <- function(verb, ...) do.call(verb, c(list(fit, ...), ask))
    joint <- with_ask(predict, table, cov.fit = TRUE)
    expect_equal(joint$fit, predict(fit, new, re.form = NA))
    average <- with_ask(gp_average, table)
    expect_equal(c(average$fit, average$se.fit^2), c(mean(joint$fit), mean(joint$cov.fit)))
    expect_equal(with_ask(decide, table), joint$fit)
    expect_equal(with_ask(gp_scores, cbind(table, z = joint$fit + 1))[["rmse"]], 1)
    slopes <- (with_ask(predict, transform(table, x = x + 1e-5)) - joint$fit) / 1e-5
    expect_equal(c(with_ask(gp_derivatives, table, "x")), slopes, tolerance = 1e-3)
    draws <- with_ask(simulate, 3000, 1, table, noise = FALSE)
    expect_within(cov(t(draws)), joint$cov.fit, 0.15)
    if (requireNamespace("generics", quietly = TRUE)) {
      expect_equal(with_ask(generics::augment, newdata = table)$.fitted, joint$fit)
    }
  }
})

test_that("a raster needs no layer for a grouping that is left out", {
  skip_if_not_installed("terra")
  cells <- terra::rast(matrix(1, 4, 4), extent = terra::ext(0, 1, 0, 1))
  table <- data.frame(terra::xyFromCell(cells, 1:16), day = 4)
  means <- predict(fit, table, re.form = NA)
  expect_equal(c(terra::values(predict(fit, cells, day = 4, re.form = NA)[[1]])), means)
  expect_equal(c(terra::values(decide(fit, cells, day = 4, re.form = NA))), means)
  expect_equal(gp_average(fit, cells, day = 4, re.form = NA), gp_average(fit, table, re.form = NA))
  draws <- simulate(fit, 1, 1, cells, day = 4, station = 99, allow_new_levels = TRUE)
  expect_false(anyNA(terra::values(draws)))
})

test_that("`re.form` may keep a grouping that only the mean has", {
  both <- quiet_gp(z ~ (1 | station) + (1 | day), rows, dispersion = ~ (1 | day))
  found <- predict(both, data.frame(station = 3), FALSE, "prediction", re.form = ~ (1 | station))
  expect_equal(found[[1]], coef(both)[[1]] + ranef(both)$station["3", ])
  expect_error(predict(both, rows, re.form = ~ (1 | x)), class = "leangp_error_unsupported")
})

test_that("the population's interval has the degrees of freedom of its groups", {
  fit <- sparse_gp(z ~ (1 | station), rows[rows$station <= 5, ])
  usual <- t.test(aggregate(z ~ station, rows[rows$station <= 5, ], mean)$z)$conf.int
  found <- predict(fit, new[1, ], interval = "confidence", re.form = NA)
  expect_equal(unname(found[1, -1]), c(usual), tolerance = 1e-3)
})

test_that("a new level in the trend gets the average of the others, but cannot be added", {
  rows <- warpbreaks
  for (formula in c(breaks ~ 1, breaks ~ tension)) {
    fit <- quiet_gp(formula, rows, trend = ~ wool * tension)
    new <- data.frame(wool = c("A", "B", "C"), tension = "M", breaks = 20)
    expect_error(predict(fit, new), class = "leangp_error_level")
    found <- predict(fit, new, allow_new_levels = TRUE)
    expect_equal(found, c(predict(fit, new[1:2, ]), mean(found[1:2])))
    expect_error(add_rows(fit, new, allow_new_levels = TRUE), "trend", class = "leangp_error_level")
  }
})

test_that("several responses need no column for groups that are left out", {
  fit <- quiet_gp(cbind(mpg, qsec) ~ wt + (1 | cyl), mtcars)
  expect_equal(predict(fit, mtcars["wt"], re.form = NA), predict(fit, mtcars, re.form = NA))
  expect_error(predict(fit, mtcars, h = 1), "`h`", class = "leangp_error_argument")
})
