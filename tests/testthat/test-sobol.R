withr::local_seed(1)
box <- c(a = pi, b = pi, c = pi)
runs <- as.data.frame(lapply(box, function(end) end * (2 * c(latin_cube(200, 1)) - 1)))
runs$y <- sin(runs$a) * (1 + runs$c^4 / 10) + 7 * sin(runs$b)^2
ishigami <- function(rows) gp_sobol(quiet_gp(y ~ ., runs[rows, ], noise_sd = 0), -box, box)

test_that("Ishigami's indices are found, and are less sure from fewer runs", {
  many <- ishigami(1:200)
  expect_identical(many$input, names(box))
  expect_lt(max(abs(c(many$first, many$total) - c(0.314, 0.442, 0, 0.558, 0.442, 0.244))), 0.03)
  width <- function(indices) mean(indices$total_upr - indices$total_lwr)
  expect_gt(width(ishigami(1:40)), 3 * width(many))
  expect_identical(sobol_figure(many)[[1]]$ticks, c("a", "b", "c"))
})

test_that("a sample of inputs and a factor give a linear model's shares", {
  rows <- data.frame(x = rexp(500), g = sample(c("p", "q", "r"), 500, TRUE, c(6, 3, 1)))
  parts <- cbind(rows$x, 2 * (rows$g == "q"))
  rows$y <- rowSums(parts) + rnorm(500, sd = 0.01)
  fit <- sparse_gp(y ~ 1, rows, trend = ~ x + g)
  shares <- apply(parts, 2, var) / sum(apply(parts, 2, var))
  expect_within(gp_sobol(fit, inputs = rows)$total, shares, 0.05)
})

test_that("correlated inputs get a warning, and a constant function an error", {
  fit <- sparse_gp(Volume ~ Girth + Height, trees, approx_vfe(6))
  expect_warning(
    gp_sobol(fit, inputs = transform(trees, Height = 60 + Girth)), class = "leangp_warning_overlap"
  )
  held <- c(Girth = 10, Height = 70)
  expect_error(gp_sobol(fit, held, held), class = "leangp_error_data")
})
