# A response of each kind on the toy inputs, with the family that suits it.
toy_responses <- function(n = 60, seed = 1) {
  data <- toy_data(n, seed)
  link <- sin(2 * data$a) + (data$b - 50) / 20
  withr::with_seed(seed + 1000, transform(
    data,
    yes = rbinom(n, 1, plogis(2 * link)), count = rnbinom(n, 3, mu = exp(1 + link)),
    amount = rgamma(n, 4, 4 / exp(link)), share = rbeta(n, 9 * plogis(link), 9 * plogis(-link)),
    wild = link + rt(n, 3) / 4,
    grade = cut(2 * link + rlogis(n), c(-Inf, -1, 1, Inf), ordered_result = TRUE),
    kind = factor(max.col(cbind(0, link, -link) * 2 + rlogis(3 * n))),
    catch = rgamma(n, 2 * rpois(n, exp(link / 2)), 2 / exp(link / 2)),
    visits = rbinom(n, 1, 0.7) * rpois(n, exp(1.5 + link))
  ))
}

test_families <- function() {
  list(
    yes = binomial(), yes = binomial("probit"), yes = binomial("cloglog"), count = poisson(),
    count = family_negbin(), amount = Gamma("log"), share = family_beta(), wild = family_student(),
    grade = family_ordinal(), kind = family_multinomial(), catch = family_tweedie(),
    amount = family_weibull(), amount = family_lognormal(), amount = family_boxcox()
  )
}

two_part_families <- function() {
  list(
    visits = family_hurdle(poisson()), visits = family_hurdle(family_negbin()),
    catch = family_hurdle(Gamma("log")), catch = family_hurdle(family_lognormal()),
    visits = family_inflated(poisson()), visits = family_inflated(family_negbin(), ~a)
  )
}

for_each_family <- function(check) {
  Map(
    function(family, response) check(reformulate(c("a", "b"), response), family), test_families(),
    names(test_families())
  )
}
