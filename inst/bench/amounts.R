# Zeros, skew and censoring: five-fold cross-validation on real data, beside mgcv, glmmTMB and
# survreg() with the same distribution, and the cost of zeros on a large map.
library(survival)
library(mgcv)
from <- function(name, package) get(utils::data(list = name, package = package)[[1]])
with_response <- function(data, response, inputs, ...) {
  stats::na.omit(data.frame(y = data[[response]], data[inputs], ...))
}

# Each peer is a function of the training and test rows, which gives the test rows' log densities.
smooth_formula <- function(data, response = "y", wrap = "s(%s, k = 6)") {
  inputs <- setdiff(names(data), c("y", "event"))
  bends <- vapply(data[inputs], function(x) is.numeric(x) && length(unique(x)) >= 10, NA)
  stats::reformulate(ifelse(bends, sprintf(wrap, inputs), inputs), response)
}
additive <- function(family, density, response = "y") {
  function(train, test) {
    fit <- gam(smooth_formula(train, response), family(), train, method = "REML")
    density(test$y, stats::predict(fit, test, type = "response"), fit)
  }
}
gam_negbin <- additive(nb, function(y, mean, fit) {
  stats::dnbinom(y, fit$family$getTheta(TRUE), mu = mean, log = TRUE)
})
gam_tweedie <- additive(tw, function(y, mean, fit) {
  ldTweedie(y, c(mean), fit$family$getTheta(TRUE), fit$scale)[, 1]
})
gam_lognormal <- additive(stats::gaussian, response = "log(y)", function(y, mean, fit) {
  stats::dlnorm(y, mean, sqrt(fit$scale), log = TRUE)
})
tmb <- function(terms, zero, family) {
  function(train, test) {
    fit <- glmmTMB::glmmTMB(terms, train, family, ziformula = zero)
    link <- stats::predict(fit, test, type = "link", allow.new.levels = TRUE)
    extra <- stats::predict(fit, test, type = "zprob", allow.new.levels = TRUE)
    count <- function(y) stats::dnbinom(y, stats::sigma(fit), mu = exp(link))
    other <- switch(family$family,
      nbinom2 = count(test$y),
      truncated_nbinom2 = (test$y > 0) * count(test$y) / (1 - count(0)),
      Gamma = ifelse(
        test$y > 0, stats::dgamma(test$y, stats::sigma(fit)^-2, stats::sigma(fit)^-2 / exp(link)), 0
      )
    )
    log((test$y == 0) * extra + (1 - extra) * other)
  }
}
accelerated <- function(distribution, wrap) {
  function(train, test) {
    fit <- survreg(smooth_formula(train, "Surv(y, event)", wrap), train, dist = distribution)
    link <- stats::predict(fit, test, type = "lp")
    at <- list(test$y, link, fit$scale, distribution)
    log(ifelse(test$event == 1, do.call(dsurvreg, at), 1 - do.call(psurvreg, at)))
  }
}
survival_peers <- function(name) {
  list(survreg = accelerated(name, "%s"), splines = accelerated(name, "pspline(%s, df = 2)"))
}

visits <- c("health", "chronic", "hospital", "school", "age", "gender", "insurance")
visit_terms <- stats::reformulate(visits)
card <- c("reports", "age", "income", "owner", "dependents", "months", "active")
card_terms <- stats::reformulate(card)
cards <- with_response(from("CreditCard", "AER"), "expenditure", card)
meuse <- transform(from("meuse", "sp"), north = y)
salamanders <- ~ spp * mined + cover + (1 | site)
sets <- list(
  bioChemists = list(
    with_response(pscl::bioChemists, "art", c("fem", "mar", "kid5", "phd", "ment")), y ~ .,
    family_inflated(family_negbin()),
    list(
      mgcv = gam_negbin,
      glmmTMB = tmb(y ~ fem + mar + kid5 + phd + ment, ~ment, glmmTMB::nbinom2())
    )
  ),
  Salamanders = list(
    with_response(glmmTMB::Salamanders, "count", c("spp", "mined", "cover", "site")),
    y ~ spp + mined + cover + (1 | site), family_inflated(family_negbin(), ~mined),
    list(glmmTMB = tmb(stats::update(salamanders, y ~ .), ~mined, glmmTMB::nbinom2()))
  ),
  NMES1988 = list(
    with_response(from("NMES1988", "AER"), "visits", visits), y ~ ., family_hurdle(family_negbin()),
    list(
      mgcv = gam_negbin,
      glmmTMB = tmb(stats::update(visit_terms, y ~ .), visit_terms, glmmTMB::truncated_nbinom2())
    )
  ),
  `CreditCard, Tweedie` = list(cards, y ~ ., family_tweedie(), list(mgcv = gam_tweedie)),
  `CreditCard, hurdle` = list(
    cards, y ~ ., family_hurdle(Gamma("log")),
    list(glmmTMB = tmb(stats::update(card_terms, y ~ .), card_terms, glmmTMB::ziGamma("log")))
  ),
  meuse = list(
    with_response(meuse, "zinc", c("x", "north", "dist", "elev")),
    y ~ ., family_lognormal(), list(mgcv = gam_lognormal)
  ),
  veteran = list(
    with_response(veteran, "time", c("karno", "celltype", "age", "trt"), event = veteran$status),
    Surv(y, event) ~ ., family_weibull(), survival_peers("weibull")
  ),
  pbc = list(
    with_response(
      pbc, "time", c("age", "bili", "albumin", "edema", "protime"),
      event = as.integer(pbc$status == 2)
    ),
    Surv(y, event) ~ ., family_weibull(), survival_peers("weibull")
  )
)

one_fold <- function(set, held) {
  train <- set[[1]][!held, ]
  test <- set[[1]][held, ]
  fit <- quietly(sparse_gp(set[[2]], train, family = set[[3]]))
  limits <- predict(fit, test, interval = "prediction")
  chances <- vapply(seq_len(nrow(test)), function(row) {
    if (!isTRUE(test$event[row] == 0)) {
      return(as.double(test$y[row] >= limits[row, 2] && test$y[row] <= limits[row, 3]))
    }
    gp_scores(fit, test[row, ])[["coverage"]] # that of a censored row is a probability
  }, 0)
  peers <- vapply(set[[4]], function(peer) -mean(quietly(peer(train, test))), 0)
  list(
    nlpd = c(leangp = gp_scores(fit, test)[["nlpd"]], peers),
    rows = data.frame(mean = limits[, 1], inside = chances)
  )
}

write_table("amounts-real", stack_rows(names(sets), function(name) {
  set.seed(1)
  fold <- sample(rep_len(1:5, nrow(sets[[name]][[1]])))
  folds <- lapply(1:5, function(k) one_fold(sets[[name]], fold == k))
  nlpd <- sapply(folds, `[[`, "nlpd")
  rows <- stack_rows(folds, function(found) found$rows)
  peers <- nlpd[-1, , drop = FALSE]
  data.frame(
    name, leangp = mean(nlpd[1, ]), peer = rownames(peers), peer_nlpd = rowMeans(peers),
    se = apply(sweep(peers, 2, nlpd[1, ]), 1, stats::sd) / sqrt(5), coverage = mean(rows$inside),
    top_tenth = mean(rows$inside[rows$mean >= stats::quantile(rows$mean, 0.9)])
  )
}))

set.seed(1)
map <- data.frame(east = stats::runif(50000), north = stats::runif(50000))
field <- function() {
  waves <- matrix(stats::rnorm(100, sd = 12), 2)
  rowSums(cos(sweep(as.matrix(map[1:2]) %*% waves, 2, stats::runif(50, 0, 2 * pi), "+"))) / 5
}
mean <- exp(0.5 + field())
present <- stats::rbinom(50000, 1, stats::plogis(0.5 + field()))
responses <- list(
  Poisson = list(stats::rpois(50000, mean), stats::poisson()),
  Tweedie = list(rTweedie(mean, 1.5, 2), family_tweedie()),
  `hurdle Gamma` = list(present * stats::rgamma(50000, 2, 2 / mean), family_hurdle(Gamma("log"))),
  `hurdle log-normal` = list(present * stats::rlnorm(50000, log(mean)), family_hurdle("lognormal")),
  `hurdle Poisson` = list(
    present * stats::qpois(stats::runif(50000, exp(-mean)), mean), family_hurdle("poisson")
  ),
  `inflated Poisson` = list(
    stats::rbinom(50000, 1, 0.7) * stats::rpois(50000, mean), family_inflated("poisson")
  )
)
times <- vapply(responses, function(case) {
  seconds(quietly(sparse_gp(y ~ east + north, cbind(map, y = case[[1]]), family = case[[2]])))
}, 0)
write_table("amounts-map", data.frame(family = names(times), times, ratio = times / times[[1]]))
