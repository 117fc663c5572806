# With no kernel, or with only groups, a fit is a model that another package also fits.

# Estimates are compared in units of their standard errors, and standard errors as ratios.
same_method <- c(estimate = 0.05, se = 0.02, log_lik = 0.02, others = 0.02)
limits <- list(
  same = same_method,
  # The peer maximises the likelihood, where leangp's noise sd may allow for the coefficients.
  unbiased = replace(same_method, "estimate", 0.15),
  # The peer uses the observed information, and leangp the expected, as glm() does.
  information = replace(same_method, "se", 0.05),
  # The peer uses Laplace's approximation, or maximum likelihood where leangp uses REML.
  approximate = c(estimate = 0.15, se = 0.04, log_lik = 0.4, others = 0.04)
)

# `draw` gives responses from the link, a factor for the precision, and the weights. `mean` gives
# the main part's mean from the link and the family's scale parameter or cut-points. There is a peer
# for `plain` fits, and maybe for those with `dispersion` (`varying`), with groups, and with `both`.
entry <- function(family, draw, mean, plain, varying = NULL, grouped = NULL, both = NULL,
                  with = c("weights", "offset"), dispersion = ~z, zero = NULL) {
  peers <- list(plain = plain, varying = varying, grouped = grouped, both = both)
  list(
    family = family, draw = draw, mean = mean, peers = Filter(Negate(is.null), peers), with = with,
    dispersion = dispersion, zero = zero
  )
}
peer <- function(fit, needs = NULL, limit = "same") {
  list(fit = fit, needs = needs, limit = limits[[limit]])
}

# A family that glmmTMB fits in every form, though another peer may be closer for some.
tmb_entry <- function(family, draw, mean, tmb, plain = peer(tmb, "glmmTMB"), limit = "same",
                      grouped = peer(tmb, "glmmTMB", "approximate"), ...) {
  both <- peer(tmb, "glmmTMB", "approximate")
  entry(family, draw, mean, plain, peer(tmb, "glmmTMB", limit), grouped, both, ...)
}
normal_entry <- function(family, draw, mean, wrap = identity) {
  tmb_entry(
    family, draw, mean, wrap(by_tmb("gaussian", "identity", -1 / 2)), peer(wrap(by_lm)),
    "unbiased", peer(wrap(by_lmer), "lme4")
  )
}
glm_entry <- function(family, draw, plain = by_glm, grouped = peer(by_glmer, "lme4"), ...) {
  entry(family, draw, function(link, ...) family$linkinv(link), peer(plain), NULL, grouped, ...)
}
censored_entry <- function(family, draw, mean, dist, with = "offset") {
  survreg <- peer(by_survreg(dist), "survival")
  entry(family, draw, mean, survreg, survreg, with = with, dispersion = ~b)
}

normal <- function(link, k, w) rnorm(length(link), link, 0.6 / sqrt(k * w))
lognormal <- function(...) exp(normal(...))
rooted <- function(...) (5 + normal(...) / 2)^2
binary <- function(link, ...) rbinom(length(link), 1, plogis(link))
trials <- function(link, ...) {
  yes <- rbinom(length(link), 6, plogis(link))
  cbind(yes, no = 6 - yes)
}
spread_trials <- function(link, ...) trials(link + rnorm(length(link)))
shares <- function(link, k, w) rbinom(length(link), w, plogis(link)) / w
counts <- function(link, ...) rpois(length(link), exp(1.5 + link))
spread_counts <- function(link, k, w) rnbinom(length(link), 4 * k, mu = exp(1.5 + link))
amounts <- function(link, k, w) rgamma(length(link), 4 * k * w, 4 * k * w / exp(link))
fractions <- function(link, k, w) rbeta(length(link), 9 * k * plogis(link), 9 * k * plogis(-link))
heavy <- function(link, k, w) link + 0.5 * rt(length(link), 5) / sqrt(k * w)
claims <- function(link, k, w) {
  rate <- 2 * k * w * exp(link / 2)
  rgamma(length(link), rpois(length(link), rate), rate / exp(link))
}
grades <- function(link, ...) {
  cut(link + rlogis(length(link)), c(-Inf, -1, 0, 1.2, Inf), ordered_result = TRUE)
}
kinds <- function(link, ...) factor(max.col(cbind(0, link, -link) - log(rexp(3 * length(link)))))
lifetimes <- function(link, k, w) rweibull(length(link), 1.5 * k, exp(link))
censor <- function(draw, type = "right") {
  function(...) {
    y <- draw(...)
    limit <- sample(y)
    switch(type,
      right = survival::Surv(pmin(y, limit), y <= limit),
      left = survival::Surv(pmax(y, limit), y >= limit, type = "left"),
      interval = survival::Surv(floor(2 * y) / 2, ceiling(2 * y) / 2, type = "interval2")
    )
  }
}

link_mean <- function(link, ...) link
log_mean <- function(link, ...) exp(link)
lognormal_mean <- function(link, sd) exp(link + sd^2 / 2)
positive_poisson <- function(link, ...) exp(link) / -expm1(-exp(link))
positive_negbin <- function(link, size) exp(link) / (1 - dnbinom(0, size, mu = exp(link)))
ordinal_mean <- function(link, cuts) t(diff(plogis(outer(c(-Inf, 0, cuts, Inf), link, "-"))))

# pscl has no groups and no formula for the size.
counts_entry <- function(family, draw, mean, model, dist, tmb) {
  found <- tmb_entry(family, draw, mean, by_tmb(tmb), peer(by_pscl(model, dist), "pscl"), zero = ~z)
  if (dist == "poisson") found$peers[c("varying", "both")] <- NULL
  found
}

# Weights are left out where the peer's are frequencies and leangp's are precisions.
peer_table <- list(
  normal = normal_entry(gaussian(), normal, link_mean),
  lognormal = normal_entry(family_lognormal(), lognormal, lognormal_mean, \(by) by_power(by, 0)),
  `Box-Cox` = entry(
    family_boxcox(0.5), rooted, function(link, sd) (1 + link / 2)^2 + sd^2 / 4,
    peer(by_power(by_lm, 0.5)),
    grouped = peer(by_power(by_lmer, 0.5), "lme4")
  ),
  logit = glm_entry(binomial(), binary),
  probit = glm_entry(binomial("probit"), binary),
  cloglog = glm_entry(binomial("cloglog"), binary),
  `successes and failures` = glm_entry(binomial(), trials),
  `proportions of trials` = glm_entry(binomial(), shares, with = "weights"),
  quasibinomial = glm_entry(quasibinomial(), spread_trials, by_quasi, NULL),
  Poisson = glm_entry(poisson(), counts),
  quasipoisson = glm_entry(quasipoisson(), spread_counts, by_quasi, NULL),
  `negative binomial` = tmb_entry(
    family_negbin(), spread_counts, log_mean, by_tmb("nbinom2"), peer(by_negbin, "MASS"),
    "information"
  ),
  Gamma = tmb_entry(
    Gamma("log"), amounts, log_mean, by_tmb("Gamma", power = 1), peer(by_gamma, "MASS"),
    "information"
  ),
  beta = tmb_entry(
    family_beta(), fractions, function(link, ...) plogis(link), by_tmb("beta_family", "logit")
  ),
  Student = tmb_entry(family_student(), heavy, link_mean, by_tmb("t_family", "identity", -1 / 2)),
  Tweedie = tmb_entry(family_tweedie(), claims, log_mean, by_tmb("tweedie", power = -1)),
  ordinal = entry(family_ordinal(), grades, ordinal_mean, peer(by_polr, "MASS")),
  multinomial = entry(
    family_multinomial(), kinds, function(link, ...) proportions(exp(cbind(0, link)), 1),
    peer(by_multinom, "nnet"),
    with = "weights"
  ),
  `censored Weibull` = censored_entry(
    family_weibull(), censor(lifetimes), function(link, shape) exp(link) * gamma(1 + 1 / shape),
    "weibull", c("weights", "offset")
  ),
  `censored lognormal` = censored_entry(
    family_lognormal(), censor(lognormal), lognormal_mean, "lognormal"
  ),
  `left-censored normal` = censored_entry(
    gaussian(), censor(normal, "left"), link_mean, "gaussian"
  ),
  `interval-censored normal` = censored_entry(
    gaussian(), censor(normal, "interval"), link_mean, "gaussian"
  ),
  `Poisson hurdle` = counts_entry(
    family_hurdle(poisson(), ~z), counts, positive_poisson, "hurdle", "poisson", "truncated_poisson"
  ),
  `negative binomial hurdle` = counts_entry(
    family_hurdle(family_negbin(), ~z), spread_counts, positive_negbin, "hurdle", "negbin",
    "truncated_nbinom2"
  ),
  `Gamma hurdle` = tmb_entry(
    family_hurdle(Gamma("log"), ~z), amounts, log_mean, by_tmb("ziGamma"),
    with = "offset", zero = ~z
  ),
  `lognormal hurdle` = entry(
    family_hurdle(family_lognormal(), ~z), lognormal, lognormal_mean,
    peer(by_parts(by_power(by_lm, 0)), limit = "unbiased"),
    with = "offset", zero = ~z
  ),
  `inflated Poisson` = counts_entry(
    family_inflated(poisson(), ~z), counts, log_mean, "zeroinfl", "poisson", "poisson"
  ),
  `inflated negative binomial` = counts_entry(
    family_inflated(family_negbin(), ~z), spread_counts, log_mean, "zeroinfl", "negbin", "nbinom2"
  )
)

# Each option alone and all together. Groups are slow in the peers, so they get none and all.
crossings <- function(row) {
  options <- c(row$with, if (!is.null(row$peers$varying)) "dispersion")
  sets <- c(list(character()), as.list(options), list(options, "groups", c("groups", options)))
  Filter(function(set) peer_kind(set) %in% names(row$peers), unique(sets))
}

expect_same_coefficients <- function(fit, peer, case, limit) {
  parts <- rep(names(peer$estimate), lengths(peer$estimate))
  block <- function(part) peer$covariance[parts == part, parts == part, drop = FALSE]
  compare <- function(part, estimate, se, covariance = NULL) {
    right <- sqrt(diag(block(part)))
    expect_gap(estimate, peer$estimate[[part]], right, limit[["estimate"]], paste(part, "coef"))
    expect_gap(se, right, right, limit[["se"]], paste(part, "standard errors"))
    if (!is.null(covariance)) {
      expect_gap(covariance, block(part), tcrossprod(right), 2 * limit[["se"]], paste(part, "vcov"))
    }
  }
  compare("main", coef(fit), sqrt(diag(vcov(fit))), vcov(fit))
  if ("zero" %in% parts) {
    zero <- zero_part(fit)
    compare("zero", coef(zero), sqrt(diag(vcov(zero))), vcov(zero))
  }
  if (case$varying) {
    table <- summary(fit)$dispersion$coefficients
    compare("scale", table[, "Estimate"], table[, "Std. Error"])
  }
  values <- hyperparameters(fit)
  if ("cuts" %in% parts) {
    cuts <- values[startsWith(names(values), "cut.")][-1]
    expect_gap(cuts, peer$estimate$cuts, sqrt(diag(block("cuts"))), limit[["estimate"]], "cuts")
  }
  for (name in names(peer$others)) {
    expect_gap(values[name], peer$others[[name]], peer$others[[name]], limit[["others"]], name)
  }
}

# BIC counts rows, as in glm(), although polr() and multinom() count the weights.
expect_same_likelihood <- function(fit, peer, case, limit) {
  right <- structure(peer$log_lik, df = peer$df, nobs = nrow(case$data), class = "logLik")
  expect_gap(logLik(fit), c(right), 1, limit[["log_lik"]], "logLik")
  expect_gap(c(AIC(fit), BIC(fit)), c(AIC(right), BIC(right)), 2, limit[["log_lik"]], "AIC, BIC")
}

# P-values are compared as normal scores, so that small ones count as much as large ones.
expect_same_test <- function(fit, peer, case, limit) {
  right <- peer$p_value
  if (is.null(right)) {
    case$formula <- update(case$formula, . ~ . - a)
    less <- case$peer$fit(case)
    right <- pchisq(2 * (peer$log_lik - less$log_lik), peer$df - less$df, lower.tail = FALSE)
  }
  found <- quietly(c(
    drop1(fit, "a", test = "Chisq")["a", "Pr(>Chi)"],
    anova(update(fit, trend = ~x), fit, test = "Chisq")[2, "Pr(>Chi)"]
  ))
  score <- -qnorm(right / 2)
  expect_gap(-qnorm(found / 2), c(score, score), max(score, 1), limit[["se"]], "drop1, anova")
}

# Off the link's scale a posterior mean exceeds the peer's plug-in value, by about half the link's
# standard error in units of its own, and a posterior sd differs a little from the delta method's.
expect_same_predictions <- function(fit, peer, case, limit) {
  new <- data.frame(case$data[1:8, c("x", "z", "a", "b", "g", "o")], w = 1)
  right <- peer_predictions(peer, case, new)
  for (type in names(right)) {
    with_se <- type != "dispersion"
    found <- predict(fit, new, type = type, se.fit = with_se, re.form = if (case$grouped) NA)
    se <- right[[type]]$se.fit
    allowed <- limit[["estimate"]] + if (type == "link") 0 else 0.12
    expect_gap(if (with_se) found$fit else found, right[[type]]$fit, se, allowed, type)
    if (with_se) expect_gap(found$se.fit, se, se, limit[["se"]], paste(type, "se.fit"))
  }
}

for (name in names(peer_table)) {
  for (options in crossings(peer_table[[name]])) {
    test_that(paste(c(name, "matches its peer", sprintf("+ %s", options)), collapse = " "), {
      row <- peer_table[[name]]
      for (package in row$peers[[peer_kind(options)]]$needs) skip_if_not_installed(package)
      case <- peer_case(row, options)
      peer <- case$peer$fit(case)
      fit <- quietly(do.call(sparse_gp, c(
        list(case$own_formula, case$data, trend = ~ x + a, family = case$family),
        list(weights = quote(w), dispersion = case$dispersion)[c(case$weighted, case$varying)]
      )))
      limit <- case$peer$limit
      expect_same_coefficients(fit, peer, case, limit)
      if (!is.na(peer$log_lik)) expect_same_likelihood(fit, peer, case, limit)
      # A test costs three more fits, so a single option other than groups goes without.
      if (length(options) != 1 || case$grouped) expect_same_test(fit, peer, case, limit)
      expect_same_predictions(fit, peer, case, limit)
    })
  }
}
