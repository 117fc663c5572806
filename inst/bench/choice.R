# How often `family = "auto"` picks the family that made the data or one as good, and its cost.
surface <- function(n, d = 3) {
  data <- as.data.frame(matrix(stats::runif(n * d), n))
  waves <- sin(as.matrix(data) %*% matrix(stats::rnorm(3 * d, sd = 2.5), d) + stats::runif(1, 0, 6))
  structure(data, f = 0.7 * drop(scale(rowSums(waves))))
}
present <- function(f) stats::rbinom(length(f), 1, 0.65)
cases <- list(
  list(stats::gaussian(), function(n, f) 5 + f + stats::rnorm(n, sd = 0.4)),
  list(family_student(), function(n, f) f + stats::rt(n, 3) / 3),
  list(family_lognormal(), function(n, f) stats::rlnorm(n, f, 0.7)),
  list(stats::Gamma("log"), function(n, f) stats::rgamma(n, 2, 2 / exp(f))),
  list(family_beta(), function(n, f) stats::rbeta(n, 6 * stats::plogis(f), 6 * stats::plogis(-f))),
  list(stats::poisson(), function(n, f) stats::rpois(n, exp(1 + f))),
  list(family_negbin(), function(n, f) stats::rnbinom(n, 2, mu = exp(1.5 + f))),
  list(family_inflated("poisson"), function(n, f) present(f) * stats::rpois(n, exp(1.5 + f))),
  list(family_tweedie(), function(n, f) mgcv::rTweedie(exp(f), 1.4, 1.5)),
  list(family_hurdle("lognormal"), function(n, f) present(f) * stats::rlnorm(n, f, 0.7))
)
simulated <- function(case, n, d = 3) {
  data <- surface(n, d)
  cbind(data, y = case[[2]](n, attr(data, "f")))
}

# Another family is as good if its log density on new rows is within 0.01 for each row.
write_table("choice-family", stack_rows(cases, function(case) {
  runs <- stack_rows(1:5, function(seed) {
    set.seed(seed)
    data <- simulated(case, 2800)
    fits <- lapply(list("auto", case[[1]]), function(family) {
      quietly(sparse_gp(y ~ ., data[1:800, ], family = family))
    })
    labels <- vapply(fits, function(fit) leangp:::likelihood_of(fit)$label, "")
    nlpd <- vapply(fits, function(fit) gp_scores(fit, data[-(1:800), ])[["nlpd"]], 0)
    data.frame(made = labels[[2]], chosen = labels[[1]], good = nlpd[[1]] < nlpd[[2]] + 0.01)
  })
  data.frame(
    family = runs$made[[1]], same = sum(runs$chosen == runs$made), good = sum(runs$good),
    others = toString(setdiff(runs$chosen, runs$made))
  )
}))

write_table("choice-time", stack_rows(cases[c(1, 3, 7, 9)], function(case) {
  set.seed(1)
  data <- simulated(case, 30000, 6)
  time <- function(family) seconds(quietly(sparse_gp(y ~ ., data, family = family)))
  times <- c(named = time(case[[1]]), auto = time("auto"))
  data.frame(family = case[[1]][[1]], t(times), ratio = times[[2]] / times[[1]])
}))
