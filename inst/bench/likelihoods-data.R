# Simulated responses under each family, with the truth that their intervals should cover.

# A draw from a process with a squared exponential kernel, by random Fourier features.
smooth_function <- function(inputs, sd, lengthscale = 0.35, features = 100) {
  frequencies <- matrix(stats::rnorm(ncol(inputs) * features, sd = 1 / lengthscale), ncol(inputs))
  angles <- sweep(as.matrix(inputs) %*% frequencies, 2, stats::runif(features, 0, 2 * pi), "+")
  sd * sqrt(2 / features) * drop(cos(angles) %*% stats::rnorm(features))
}

# `draw` is a function of the link and of a factor for the precision, and `mean` of the link.
# `zeros` is "hurdle" or "inflated". Censoring hides about a third of the training responses.
family_case <- function(family, draw, mean, support = "continuous", zeros = NULL, censored = FALSE,
                        dispersion = NULL, latents = 1) {
  as.list(environment())
}

normal <- function(link, k) stats::rnorm(length(link), link, 0.5 / sqrt(k))
lognormal <- function(link, k) exp(normal(link, k))
lognormal_mean <- function(link) exp(link + 0.5^2 / 2)
amounts <- function(link, k) stats::rgamma(length(link), 3 * k, 3 * k / exp(link))
lifetimes <- function(link, k) stats::rweibull(length(link), 2, exp(link))
weibull_mean <- function(link) exp(link) * gamma(1.5)
count_mean <- function(link) exp(1.2 + link)

binary_case <- function(link) {
  family <- stats::binomial(link)
  draw <- function(link, k) stats::rbinom(length(link), 1, family$linkinv(link))
  family_case(family, draw, family$linkinv, "counts")
}

# A size of infinity gives the Poisson. A hurdle's counts are drawn given that they are positive.
count_case <- function(family, size, zeros = NULL) {
  lost <- function(link) {
    if (identical(zeros, "hurdle")) stats::dnbinom(0, size, mu = count_mean(link)) else 0
  }
  draw <- function(link, k) {
    stats::qnbinom(stats::runif(length(link), lost(link)), size * k, mu = count_mean(link))
  }
  family_case(family, draw, function(link) count_mean(link) / (1 - lost(link)), "counts", zeros)
}

class_case <- function(family, chances, ordered, ...) {
  draw <- function(link, k) {
    factor(apply(chances(link), 1, function(p) sample(3, 1, prob = p)), 1:3, ordered = ordered)
  }
  family_case(family, draw, chances, "classes", ...)
}

family_cases <- list(
  normal = family_case(stats::gaussian(), normal, identity),
  "normal, dispersion" = family_case(stats::gaussian(), normal, identity, dispersion = ~x),
  lognormal = family_case(family_lognormal(), lognormal, lognormal_mean),
  # The power is fixed, since the coefficients' scale depends on it.
  "Box-Cox" = family_case(
    family_boxcox(0.5), function(link, k) (4 + normal(link, k) / 2)^2,
    function(link) (4 + link / 2)^2 + 0.5^2 / 4
  ),
  Student = family_case(
    family_student(), function(link, k) link + 0.4 * stats::rt(length(link), 3), identity
  ),
  logit = binary_case("logit"),
  probit = binary_case("probit"),
  cloglog = binary_case("cloglog"),
  Poisson = count_case(stats::poisson(), Inf),
  "negative binomial" = count_case(family_negbin(), 3),
  Gamma = family_case(stats::Gamma("log"), amounts, exp),
  "Gamma, dispersion" = family_case(stats::Gamma("log"), amounts, exp, dispersion = ~x),
  beta = family_case(family_beta(), function(link, k) {
    stats::rbeta(length(link), 15 * stats::plogis(link), 15 * stats::plogis(-link))
  }, stats::plogis),
  Tweedie = family_case(family_tweedie(), function(link, k) {
    rate <- 2 * exp(link / 2)
    stats::rgamma(length(link), stats::rpois(length(link), rate), rate / exp(link))
  }, exp),
  Weibull = family_case(family_weibull(), lifetimes, weibull_mean),
  ordinal = class_case(family_ordinal(), function(link) {
    t(diff(stats::plogis(outer(c(-Inf, -0.8, 0.8, Inf), link, "-"))))
  }, TRUE),
  multinomial = class_case(
    family_multinomial(), function(link) proportions(exp(link), 1), FALSE,
    latents = 3
  ),
  "censored normal" = family_case(stats::gaussian(), normal, identity, censored = TRUE),
  "censored lognormal" = family_case(
    family_lognormal(), lognormal, lognormal_mean,
    censored = TRUE
  ),
  "censored Weibull" = family_case(family_weibull(), lifetimes, weibull_mean, censored = TRUE),
  "Poisson hurdle" = count_case(family_hurdle(stats::poisson()), Inf, "hurdle"),
  "negative binomial hurdle" = count_case(family_hurdle(family_negbin()), 3, "hurdle"),
  "Gamma hurdle" = family_case(family_hurdle(stats::Gamma("log")), amounts, exp, zeros = "hurdle"),
  "lognormal hurdle" = family_case(
    family_hurdle(family_lognormal()), lognormal, lognormal_mean,
    zeros = "hurdle"
  ),
  "inflated Poisson" = count_case(family_inflated(stats::poisson(), NULL), Inf, "inflated"),
  "inflated negative binomial" = count_case(
    family_inflated(family_negbin(), NULL), 3, "inflated"
  )
)
chosen_families <- family_cases[grepl(Sys.getenv("LEANGP_BENCH_FAMILIES"), names(family_cases))]

# Six randomised treatments give six nearly independent intervals from each fit.
treatments <- paste0("treatment", 1:6)

# Gives `train` and `test` rows, and the `truth` at the test rows.
simulate_family <- function(case, n_train, n_test) {
  n <- n_train + n_test
  rows <- data.frame(x = stats::runif(n), z = stats::runif(n))
  given <- matrix(stats::rbinom(n * length(treatments), 1, 0.5), n)
  effects <- matrix(stats::rnorm(length(treatments) * case$latents, sd = 0.2), ncol = case$latents)
  link <- drop(replicate(case$latents, smooth_function(rows, 0.7)) + (given - 0.5) %*% effects)
  precision <- if (is.null(case$dispersion)) 1 else exp(smooth_function(rows["x"], 0.7))
  zero <- if (!is.null(case$zeros)) stats::plogis(smooth_function(rows, 0.7) - 1)
  rows[treatments] <- as.data.frame(given)
  rows$y <- case$draw(link, precision)
  mean <- as.matrix(case$mean(link))
  if (!is.null(zero)) {
    rows$y[stats::runif(n) < zero] <- 0
    mean <- (1 - zero) * mean
  }
  test <- seq_len(n) > n_train
  train <- rows[!test, ]
  if (case$censored) {
    limit <- pmax(sample(rows$y[test], n_train, TRUE), sample(rows$y[test], n_train, TRUE))
    train$y <- survival::Surv(pmin(train$y, limit), train$y <= limit)
  }
  coefficients <- c(if (case$latents > 1) effects[, -1] - effects[, 1] else effects)
  truth <- list(coefficients = coefficients, mean = mean[test, ], zero = zero[test])
  list(train = train, test = rows[test, ], truth = truth)
}

fit_family <- function(case, rows) {
  quietly(sparse_gp(
    y ~ x + z, rows,
    trend = stats::reformulate(treatments), family = case$family, dispersion = case$dispersion
  ))
}
