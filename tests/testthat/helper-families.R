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
    kind = factor(max.col(cbind(0, link, -link) * 2 + rlogis(3 * n)))
  ))
}

test_families <- function() {
  list(
    yes = binomial(), yes = binomial("probit"), yes = binomial("cloglog"), count = poisson(),
    count = family_negbin(), amount = Gamma("log"), share = family_beta(), wild = family_student(),
    grade = family_ordinal(), kind = family_multinomial()
  )
}

for_each_family <- function(check) {
  Map(
    function(family, response) check(reformulate(c("a", "b"), response), family), test_families(),
    names(test_families())
  )
}
