# Fits whose kernel vanishes, each beside the same model from lm(), glm() or polr().

linear_data <- function(n = 300, seed = 1) {
  withr::with_seed(seed, {
    data <- data.frame(
      x = runif(n), z = rnorm(n), f = factor(sample(c("u", "v", "w"), n, TRUE)),
      k = sample(c(4, 6, 8), n, TRUE), e = runif(n, 1, 9), w = sample(3, n, TRUE),
      day = as.Date("2024-01-01") + sample(300, n, TRUE)
    )
    link <- data$x - 0.3 * data$z + c(0, 0.4, -0.3)[data$f]
    data$y <- link + rnorm(n)
    data$count <- rpois(n, data$e * exp(link))
    data$yes <- rbinom(n, 1, plogis(link))
    data$grade <- cut(link + rlogis(n), c(-Inf, 0, 1, Inf), c("lo", "mid", "hi"), ordered = TRUE)
    data
  })
}

# `formula` is the whole linear model. The kernel is on `input` alone.
linear_pair <- function(formula, data, family = NULL, input = quote(x), weights = NULL) {
  common <- list(data = data, weights = weights)
  usual <- if (is.null(family)) {
    do.call(lm, c(formula, common))
  } else if (identical(family$name, "ordinal")) {
    do.call(MASS::polr, c(formula, common, Hess = TRUE))
  } else {
    do.call(glm, c(formula, common, list(family = family)))
  }
  fit <- do.call(sparse_gp, c(as.formula(call("~", formula[[2]], input)), common, list(
    approx = "exact", kernel = kernel_se(1, 1e-6), trend = formula[-2], family = family,
    noise_sd = if (is.null(family)) sigma(usual),
    learn = if (inherits(usual, "polr")) "noise" else character()
  )))
  list(fit = fit, usual = usual)
}
