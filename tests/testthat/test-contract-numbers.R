data <- mixed_rows()
data$a <- round(data$a * 1024) / 1024 # survives a shift by 1e10 whole
new <- data[1:9, ]
new$b <- rev(new$b)

test_contract("a change of units gives the equivalent fit", function(fit) {
  base <- fit(y ~ a + b, data, trend = ~a)
  for (factor in c(1e-7, 1e7)) {
    convert <- function(rows) {
      transform(rows, a = a + 1e10, b = b / factor, y = (y + 273.15) * factor)
    }
    model <- fit(y ~ a + b, convert(data), trend = ~a)
    back <- sweep(moments(model, convert(new)) / factor, 2, c(273.15, 0))
    expect_equal(back, moments(base, new), tolerance = 1e-3)
    names <- names(hyperparameters(base))
    units <- factor^(grepl("_sd", names) - grepl("scale.b", names))
    expect_equal(hyperparameters(model) / units, hyperparameters(base), tolerance = 1e-2)
    expect_equal(coef(model)[["a"]] / factor, coef(base)[["a"]], tolerance = 1e-2)
    rows <- attr(logLik(base), "nobs")
    expect_equal(c(logLik(model)) + rows * log(factor), c(logLik(base)), tolerance = 1e-3)
  }
})

test_contract("singular covariances still fit", function(fit) {
  exact <- transform(data, y = sin(a))
  copies <- data[rep(1:4, 15), ]
  nearly <- transform(copies, a = a + 1e-13 * seq_along(a))
  expect_sound(quietly(fit(y ~ a, exact, kernel = kernel_se())), new)
  expect_sound(
    quietly(fit(y ~ a, exact, kernel = kernel_se(), noise_sd = 0, learn = "kernel")), new
  )
  for (rows in list(copies, nearly)) {
    expect_sound(quietly(fit(y ~ a + b, rows, kernel = kernel_matern(1 / 2))), new)
    expect_sound(quietly(fit(y ~ a + b, rows, noise_sd = 0, learn = character())), new)
  }
})

test_contract("degenerate data give a finite answer", function(fit) {
  for (n in 1:3) expect_sound(quietly(fit(y ~ a + b + group, data[1:n, ])), data[1:n, ])
  expect_sound(fit(y ~ a + b + w, transform(data, w = 7)), new)
  expect_warning(flat <- fit(y ~ a + b, transform(data, y = 3)), class = "leangp_warning_constant")
  expect_equal(predict(flat, new), rep(3, 9))
  aliased <- fit(y ~ a + b, data, trend = ~ a + I(2 * a))
  expect_identical(unname(is.na(coef(aliased))), c(FALSE, FALSE, TRUE))
  expect_equal(
    predict(fit(y ~ a + b, data, weights = rep(0:1, c(5, 65))), new),
    predict(fit(y ~ a + b, data[-(1:5), ]), new)
  )
})

test_contract("more inputs than rows give a finite answer", wide = TRUE, function(fit) {
  wide <- withr::with_seed(1, data.frame(y = rnorm(6), matrix(rnorm(120), 6)))
  expect_sound(quietly(fit(y ~ ., wide)), wide)
})

test_contract("one thread and two give the same bits", function(fit) {
  many <- toy_data(600)
  on <- function(threads) {
    model <- quietly(fit(y ~ a + b, many, control = gp_control(max_iter = 3, threads = threads)))
    list(logLik(model), moments(model, many))
  }
  expect_identical(on(1), on(2))
})
