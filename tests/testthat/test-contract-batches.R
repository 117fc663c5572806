# Rows are read in the same way whether they come in one table, in two batches or in shards.

skip_if_not_installed("survival")
rows <- withr::with_seed(1, transform(
  linear_data(90), time = rexp(90), status = c(sample(2, 60, TRUE), rep(1, 30)),
  g = sample(c("1.1", "1.10", "2"), 90, TRUE)
))
# The last batch has only censored rows, and is unlike the first in its weights and its levels.
rows[61:90, c("w", "f", "k")] <- list(3, "v", 8)
parts <- split(rows, seq_len(90) > 60)

pieces <- list(
  response = list(
    list(quote(y), gaussian()), list(quote(log(e)), gaussian()), list(quote(count), poisson()),
    list(quote(survival::Surv(time, status)), family_weibull()), list(quote(grade), NULL)
  ),
  terms = expression(x, x + f, s(x) + f, log(x) + day, x + (1 | g), x + offset(log(e))),
  trend = expression(1, factor(k), z + I(z^2), z:k),
  weights = list(NULL, quote(w), quote(w * (z > -2)))
)

for (seed in 1:20) {
  chosen <- withr::with_seed(seed, lapply(pieces, function(all) sample(all, 1)[[1]]))
  formula <- as.formula(call("~", chosen$response[[1]], chosen$terms))
  test_that(paste("batches and shards read as one table does, for model", seed), {
    read <- function(data) {
      quietly(eval(bquote(sparse_gp(
        formula, data, approx_vfe(4), trend = ~ .(chosen$trend), weights = .(chosen$weights),
        family = chosen$response[[2]], control = gp_control(max_iter = 0)
      ))))
    }
    # Codes follow the order in which levels first appear, which is the same in all three.
    seen <- function(fit) {
      data <- training_data(fit, sample = TRUE)
      inputs <- seq_along(fit$blueprint$inputs)
      c(list(unname(data$x[, inputs]), unname(data$h)), data[c("y", "weights", "offset")])
    }
    whole <- seen(read(rows))
    first <- read(parts[[1]])
    expect_equal(seen(quietly(add_rows(first, parts[[2]]))), whole)
    files <- c(local_text(""), local_text(""))
    Map(write.csv, parts, files, row.names = FALSE)
    if (identical(chosen$response[[1]], quote(grade))) files <- local_shards(parts)
    shards <- read(gp_shards(files))
    expect_equal(seen(shards), whole)
    model <- training_model(read(rows))
    expect_equal(sum(vapply(shards$shards$marks, `[[`, 0, "inputs")), sum(abs(model$rows$x)))
  })
}

test_that("a status in another coding is refused", {
  fit <- sparse_gp(survival::Surv(time, status) ~ 1, rows, family = family_weibull())
  expect_error(add_rows(fit, transform(rows, status = 0)), "coded 1 or 2", class = "leangp_error")
  expect_equal(gp_scores(fit, transform(rows, status = status == 2)), gp_scores(fit, rows))
})

test_that("spans of time and the columns of weights keep the first batch's units and levels", {
  rows <- transform(toy_data(60), from = .POSIXct(0, "UTC"), f = gl(3, 1, 60))
  rows$to <- rows$from + 86400 * c(2 + 1:59 / 9, 0.5)
  later <- transform(rows[41:60, ], f = factor(f, 3:1))
  fit <- sparse_gp(y ~ 1, rows[1:40, ], trend = ~ as.numeric(to - from), weights = c(1, 2, 9)[f])
  fit <- add_rows(fit, later)
  usual <- lm(y ~ as.numeric(to - from, units = "days"), rows, weights = c(1, 2, 9)[f])
  expect_equal(unname(coef(fit)), unname(coef(usual)))
  expect_error(update(fit, weights = NULL), "`data`", class = "leangp_error_unsupported")
})

test_that("shards refuse a term that depends on the other rows", {
  files <- local_shards(split(toy_data(60), 1:2))
  expect_error(sparse_gp(y ~ rank(a), gp_shards(files), "vfe"), class = "leangp_error_formula")
})

test_that("rows are not added where their responses or their noise would be made up", {
  rows <- toy_data(60)
  fit <- sparse_gp(rank(y) ~ 1, rows[1:40, ], trend = ~a)
  expect_error(add_rows(fit, rows[41:60, ]), "other rows", class = "leangp_error_formula")
  fit <- sparse_gp(y ~ 1, rows[1:40, ], trend = ~a, noise_sd = rows$w[1:40])
  expect_error(add_rows(fit, rows[41:60, ]), "`weights", class = "leangp_error_argument")
  added <- add_rows(fit, rows[41:60, ], (sigma(fit) / w)^2)
  expect_equal(vcov(added), vcov(sparse_gp(y ~ 1, rows, trend = ~a, noise_sd = rows$w)))
})
