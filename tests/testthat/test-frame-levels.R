group_rows <- function(codes) {
  group <- sample(rep(seq_along(codes), 5L))
  data <- data.frame(x = runif(length(group)), y = rnorm(length(codes), sd = 3)[group])
  data$y <- data$y + rnorm(length(group), sd = 0.2)
  data$g <- codes[group]
  data$plain <- letters[group]
  data
}

with_session <- function(zone, work) {
  before <- options(
    scipen = sample(c(-5, 0, 99), 1L), OutDec = sample(c(".", ","), 1L),
    digits = sample(c(3L, 7L, 17L), 1L), digits.secs = sample(0:3, 1L)
  )
  own <- Sys.getenv("TZ", NA)
  Sys.setenv(TZ = zone)
  on.exit({
    options(before)
    if (is.na(own)) Sys.unsetenv("TZ") else Sys.setenv(TZ = own)
  })
  work
}

zones <- c("UTC", "America/New_York", "Asia/Kolkata")

held_fit <- function(formula, data, ...) {
  sparse_gp(formula, data, approx_exact(), noise_sd = 0.2, learn = character(), ...)
}

# Each has some levels, and the types in which they can be given.
texts <- list(as.character, factor, ordered)
codings <- list(
  list(c(1e5, 2e5, 3, -4, 0, 1e9), c(texts, as.integer, as.double)),
  list(c(0.5, 1e-5, 1e5, 1 / 3, -2.25), c(texts, identity)),
  list(c(TRUE, FALSE), c(texts, identity)),
  list(as.Date("2021-03-01") + 0:4, c(texts, identity, function(g) as.POSIXct(format(g), "CET"))),
  list(as.POSIXct("2021-03-01", "Asia/Tokyo") + 43200 * 0:4, c(texts, identity, as.POSIXlt))
)

test_that("a level is found whatever its type, R's options and the other rows", {
  for (seed in 1:60) {
    set.seed(seed)
    coding <- codings[[seed %% length(codings) + 1L]]
    data <- group_rows(coding[[1L]])
    recoded <- function() transform(data, g = sample(coding[[2L]], 1L)[[1L]](g))
    make <- sample(list(
      function(data) held_fit(y ~ (1 | g), data),
      function(data) held_fit(y ~ s(x, by = factor(g)), data),
      function(data) held_fit(y ~ x, data, trend = ~ factor(g))
    ), 1L)[[1L]]
    truth <- fitted(make(transform(data, g = plain)))
    fit <- with_session(sample(zones, 1L), make(recoded()))
    for (rows in list(sample(nrow(data), 1L), sample(nrow(data), 7L))) {
      found <- with_session(sample(zones, 1L), {
        predict(fit, recoded()[rows, ], allow_new_levels = seed %% 2L == 0L)
      })
      expect_equal(found, truth[rows], tolerance = 1e-7, info = seed)
    }
  }
})

test_that("calls that make labels spell them as they did in training", {
  for (seed in 1:8) {
    set.seed(seed)
    data <- group_rows(c(100000L, 200000L, 7L))
    data$time <- .POSIXct(1.6e9 + 43200 * (data$g %% 3L))
    formula <- y ~ cut(x, c(0, 0.5, 1)) + (1 | paste(g, "a")) + (1 | time) + format(time, "%H")
    fit <- with_session(sample(zones, 1L), held_fit(formula, data))
    found <- with_session(sample(zones, 1L), predict(fit, transform(data, g = as.double(g))))
    expect_equal(found, fitted(fit))
  }
})

test_that("times that R spells in two ways are not said to depend on the other rows", {
  # Only row 2 is not at midnight, so R labels any rows without it by their dates alone.
  data <- data.frame(x = 1:12 / 12, y = sin(1:12), g = .POSIXct(86400 * (1:12 %% 2), "UTC"))
  data$g[[2L]] <- data$g[[2L]] + 43200
  expect_no_warning(fit <- held_fit(y ~ x, data, trend = ~ factor(g)))
  expect_equal(predict(fit, data[c(1L, 4L), ]), fitted(fit)[c(1L, 4L)])
  expect_warning(held_fit(y ~ x, data, trend = ~ cut(sqrt(x), 2)), class = "leangp_warning_term")
})

test_that("values that differ are different levels", {
  set.seed(1)
  fall_back <- as.POSIXct("2021-11-07 00:30", "America/New_York") + 3600 * 0:3
  apart <- list(
    1e15 + 1:4, fall_back, fall_back[[1L]] + 0:3 / 4, c("7", "007", "7.0", "1.1", "1.10")
  )
  for (codes in apart) {
    data <- group_rows(codes)
    truth <- fitted(held_fit(y ~ (1 | plain), data))
    expect_equal(predict(suppressWarnings(held_fit(y ~ (1 | g), data)), data), truth)
  }
  fit <- held_fit(y ~ (1 | g), group_rows(c("7", "1.1", "90071992547409921")))
  for (g in list("007", "1.10", "90071992547409922", 8)) {
    expect_error(predict(fit, data.frame(g = g)), class = "leangp_error_level")
  }
})

test_that("text is still refused for a number, or where it names no value", {
  set.seed(1)
  data <- group_rows(1:4)
  refused <- function(fit, g) {
    expect_error(predict(fit, data.frame(g = g)), class = "leangp_error_column")
  }
  refused(held_fit(y ~ (1 | g), data, trend = ~g), "2")
  refused(held_fit(y ~ (1 | g), data), "two")
  refused(held_fit(y ~ (1 | g), transform(data, g = plain)), 2)
  refused(held_fit(y ~ (1 | g), transform(data, g = .Date(g))), "1970-01-02 10:00:00")
  skip_if_not_installed("bit64")
  data$g <- bit64::as.integer64("9007199254740992") + data$g
  expect_error(held_fit(y ~ (1 | g), data), class = "leangp_error_column")
})

test_that("added rows may give a group in another type", {
  set.seed(1)
  data <- group_rows(c(1e5, 2e5, 3e5))
  fit <- held_fit(y ~ (1 | g), data)
  more <- suppressMessages(add_rows(fit, transform(data, g = factor(g))))
  expect_equal(fitted(more), fitted(suppressMessages(add_rows(fit, data))))
  expect_identical(nlevels(factor(model.frame(more)[["factor(g)"]])), 3L)
})

test_that("the order of a factor does not matter to `by` or a group", {
  for (seed in 1:3) {
    set.seed(seed)
    plain <- data.frame(x = runif(60L), f = factor(sample(c("a", "b", "c", NA), 60L, TRUE)))
    if (seed == 2L) plain$f <- addNA(plain$f)
    plain$y <- sin(6 * plain$x) * (-1)^(plain$f %in% "b") + rnorm(60L, sd = 0.2)
    ranked <- transform(plain, f = ordered(f, sample(levels(f)), exclude = NULL))
    action <- if (seed == 3L) na.pass else na.omit
    for (formula in c(y ~ s(x) + s(x, by = f), if (seed < 3L) y ~ x + (x || f))) {
      fits <- lapply(list(plain, ranked), function(data) {
        sparse_gp(formula, data, na.action = action)
      })
      expect_equal(hyperparameters(fits[[2L]]), hyperparameters(fits[[1L]]))
      new <- rbind(plain, data.frame(x = 0.5, f = "d", y = 0))
      found <- lapply(fits, predict, new, se.fit = TRUE, allow_new_levels = TRUE)
      expect_equal(found[[2L]], found[[1L]])
    }
  }
})
