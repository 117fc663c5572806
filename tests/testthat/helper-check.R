failures <- function(fit) with(gp_check(fit), check[!ok])

check_row <- function(fit, name) {
  checks <- gp_check(fit)
  as.list(checks[checks$check == name, ])
}

# Rows whose response `draw` makes from a smooth curve in `x`.
curve_rows <- function(n, draw, seed = 1) {
  withr::with_seed(seed, {
    rows <- data.frame(x = runif(n))
    transform(rows, y = draw(sin(5 * rows$x)))
  })
}

with_normal_noise <- function(f) f + rnorm(length(f), sd = 0.3)
