# The same call of another package, on a fit and on its peer, gives the same table.

rows <- withr::with_seed(1, {
  rows <- data.frame(x = runif(480, 20, 70), a = gl(2, 240), b = gl(3, 1, 480), g = gl(12, 40))
  rows$e <- runif(480, 1, 3)
  link <- with(rows, (x - 45) / 40 + 0.3 * (a == 2) + c(0, 0.2, -0.2)[b])
  groups <- rnorm(12, 0, 0.5)[rows$g]
  life <- rweibull(480, 1.5, exp(link))
  transform(
    rows,
    y = 1e3 + link + rnorm(480), grouped = link + groups + rnorm(480), time = pmin(life, 2),
    yes = rbinom(480, 1, plogis(2 * link)), count = rpois(480, e * exp(link)), seen = life < 2,
    counts = rpois(480, exp(link + groups)),
    visits = rnbinom(480, 4, mu = e * exp(1 + link)) * rbinom(480, 1, c(0.6, 0.8)[a])
  )
})
new <- transform(rows[c(1, 242, 480), ], x = c(20, 45, 70))

ours <- function(formula, ..., trend = ~ x + a + b, data = rows) {
  quietly(do.call(sparse_gp, list(formula, data, trend = trend, ...)))
}
zeros <- function(family) ours(visits ~ offset(log(e)), family = family(family_negbin(), ~a))
by_pscl_call <- function(fit) fit(visits ~ x + a + b + offset(log(e)) | a, rows, dist = "negbin")
gappy <- rows[rows$a == 1 | rows$b != 3, ]
pairs_of_fits <- list(
  lm = \() list(ours(y ~ 1, trend = ~ x + a * b), lm(y ~ x + a * b, rows)),
  aliased = \() list(ours(y ~ 1, trend = ~ a * b, data = gappy), lm(y ~ a * b, gappy)),
  logit = \() list(ours(yes ~ 1, family = binomial), glm(yes ~ x + a + b, binomial, rows)),
  poisson = \() {
    usual <- glm(count ~ x + a + b + offset(log(e)), poisson, rows)
    list(ours(count ~ offset(log(e)), family = poisson), usual)
  },
  lmer = \() list(ours(grouped ~ (1 | g)), lme4::lmer(grouped ~ x + a + b + (1 | g), rows)),
  glmer = \() {
    usual <- lme4::glmer(counts ~ a + b + (1 | g), rows, poisson)
    list(ours(counts ~ (1 | g), family = poisson, trend = ~ a + b), usual)
  },
  survreg = \() {
    usual <- survival::survreg(survival::Surv(time, seen) ~ x + a + b, rows)
    list(ours(survival::Surv(time, seen) ~ 1, family = family_weibull()), usual)
  },
  zeroinfl = \() list(zeros(family_inflated), by_pscl_call(pscl::zeroinfl)),
  hurdle = \() list(zeros(family_hurdle), by_pscl_call(pscl::hurdle)),
  glmmTMB = \() {
    formula <- visits ~ x + a + b + offset(log(e))
    list(zeros(family_inflated), glmmTMB::glmmTMB(formula, rows, glmmTMB::nbinom2, ~a))
  }
)
needs <- c(
  lmer = "lme4", glmer = "lme4", survreg = "survival", zeroinfl = "pscl", hurdle = "pscl",
  glmmTMB = "glmmTMB"
)
for_lmer <- c(
  emmeans = "pbkrtest", car = "pbkrtest", marginaleffects = "reformulas", insight = "reformulas"
)

# Each call gives a matrix, whose columns are compared one by one.
means <- function(found, ...) {
  table <- as.data.frame(summary(found, ...))
  as.matrix(table[match("SE", names(table)) - 1:0])
}
effects <- function(found) cbind(found$estimate, found$std.error)
emm <- function(.fit, ...) {
  emmeans::emmeans(.fit, ..., data = if (anyNA(coef(.fit))) gappy else transform(rows, e = 1))
}
linear <- c("lm", "logit", "poisson", "lmer", "glmer", "survreg")
asks <- function(package, peers, ...) list(package = package, peers = peers, calls = list(...))
calls <- list(
  asks(
    "emmeans", c(linear, "glmmTMB"),
    means = \(m) means(emm(m, ~ a + b, offset = 0), type = "response"),
    differences = \(m) means(pairs(emm(m, "a")))
  ),
  asks("emmeans", setdiff(linear, "poisson"), joint = \(m) emmeans::joint_tests(m)$F.ratio),
  asks(
    "emmeans", "aliased",
    cells = \(m) means(emm(m, ~ a * b)), margins = \(m) means(emm(m, "b"))
  ),
  asks(
    "emmeans", c("lm", "poisson"),
    covariance = \(m) means(emm(m, "b", vcov. = 4 * vcov(m), offset = 0)),
    rates = \(m) means(emm(m, "b", offset = 1), type = "response")
  ),
  asks("emmeans", c("lm", "logit"), slopes = \(m) means(emmeans::emtrends(m, "a", "x"))),
  asks("emmeans", "lmer", df = \(m) cbind(summary(emm(m, "a"))$df)),
  asks(
    "emmeans", c("zeroinfl", "hurdle"),
    response = \(m) means(emm(m, "a", mode = "response")),
    count = \(m) means(emm(m, "b", mode = "count", lin.pred = TRUE))
  ),
  asks(
    "emmeans", "zeroinfl",
    zero = \(m) means(emm(m, "a", mode = "zero")),
    none = \(m) means(emm(m, "a", mode = "prob0"))[, 1]
  ),
  asks("emmeans", "glmmTMB", zero = \(m) means(emm(m, "a", component = "zi"), type = "response")),
  asks(
    "marginaleffects", c("lm", "logit", "poisson", "zeroinfl", "hurdle"),
    rows = \(m) effects(marginaleffects::predictions(m, new, type = "response")),
    slopes = \(m) { # at its default step, a peer's standard errors are mostly rounding error
      step <- if (inherits(m, "sparse_gp")) "fdforward" else list("fdcenter", eps = 1e-4)
      effects(marginaleffects::slopes(m, new, variables = "x", numderiv = step))
    },
    contrasts = \(m) effects(marginaleffects::avg_comparisons(m, variables = c("a", "b")))
  ),
  asks(
    "marginaleffects", c("lm", "logit"),
    limits = \(m) with(marginaleffects::predictions(m, new), cbind(conf.low, conf.high)),
    joint = \(m) cbind(marginaleffects::hypotheses(m, joint = 2:3)$statistic),
    equal = \(m) effects(marginaleffects::hypotheses(m, "a2 = 10 * x"))
  ),
  asks(
    "marginaleffects", "lmer",
    population = \(m) effects(marginaleffects::predictions(m, new, re.form = NA)),
    all = \(m) effects(marginaleffects::avg_slopes(m, re.form = NA))
  ),
  asks(
    "marginaleffects", "zeroinfl",
    zero = \(m) effects(marginaleffects::predictions(m, new, type = "zero")),
    count = \(m) effects(marginaleffects::predictions(m, new, type = "count"))
  ),
  asks(
    "marginaleffects", "survreg",
    median = \(m) effects(marginaleffects::predictions(m, new, type = "quantile", p = 0.5))[, 1]
  ),
  asks(
    "car", c("lm", "lmer"),
    f = \(m) log(as.matrix(car::Anova(m, test.statistic = "F")["Pr(>F)"])),
    third = \(m) as.matrix(car::Anova(m, type = 3, test.statistic = "F")["Df"]),
    equal = \(m) log(car::linearHypothesis(m, "a2 = 0", test = "F")[2, "Pr(>F)"])
  ),
  asks("car", "aliased", f = \(m) as.matrix(car::Anova(m)[c("Df", "Pr(>F)")])),
  asks("car", c("glmer", "glmmTMB"), wald = \(m) car::Anova(m)$Chisq),
  asks("car", "glmmTMB", zero = \(m) car::Anova(m, component = "zi")$Chisq),
  asks(
    "lmtest", c("lm", "logit"),
    tests = \(m) unclass(lmtest::coeftest(m))[, 1:4], limits = \(m) lmtest::coefci(m, 2:3),
    given = \(m) unclass(lmtest::coeftest(m, vcov. = 4 * vcov(m)))[, 1:4]
  ),
  asks(
    "insight", c("lm", "logit", "lmer"),
    estimates = \(m) insight::get_parameters(m)$Estimate,
    variances = \(m) diag(insight::get_varcov(m)),
    roles = \(m) lengths(list(insight::find_predictors(m, flatten = TRUE), insight::find_random(m)))
  ),
  asks(
    "insight", c("lm", "logit"),
    rows = \(m) as.data.frame(insight::get_predicted(m, data = new, predict = "link", ci = 0.9))
  ),
  asks("insight", "lmer", population = \(m) c(insight::get_predicted(m, include_random = FALSE))),
  asks(
    "broom", c("lm", "logit"),
    rows = \(m) as.matrix(broom::augment(m, newdata = new, se_fit = TRUE, type.predict = "link")[
      c(".fitted", ".se.fit")
    ])
  )
)

fitted_pairs <- new.env()
for (group in calls) {
  for (peer in group$peers) {
    test_that(paste(group$package, "gives the", toString(names(group$calls)), "of", peer), {
      for (package in c(group$package, na.omit(needs[peer]))) skip_if_not_installed(package)
      if (peer == "lmer") skip_if_not_installed(for_lmer[[group$package]])
      pair <- fitted_pairs[[peer]] <- fitted_pairs[[peer]] %||% pairs_of_fits[[peer]]()
      for (name in names(group$calls)) {
        found <- lapply(pair, function(model) {
          unname(as.matrix(suppressWarnings(suppressMessages(group$calls[[name]](model)))))
        })
        expect_identical(is.na(found[[1]]), is.na(found[[2]]), label = name)
        tolerance <- if (peer %in% c("lm", "aliased")) 2e-3 else 0.02
        for (k in seq_len(ncol(found[[2]]))) {
          size <- mean(abs(found[[2]][, k]), na.rm = TRUE)
          gap <- max(abs(found[[1]][, k] - found[[2]][, k]), na.rm = TRUE)
          expect_lte(gap / size, tolerance, label = paste(name, "column", k))
        }
      }
    })
  }
}

test_that("lmtest compares fits as `anova()` does, and as for lm() and lme4", {
  for (package in c("lmtest", "lme4")) skip_if_not_installed(package)
  fits <- list(ours(y ~ 1, trend = ~x), ours(y ~ 1))
  usual <- list(lm(y ~ x, rows), lm(y ~ x + a + b, rows))
  for (test in c(lmtest::waldtest, lmtest::lrtest)) {
    expect_equal(do.call(test, fits), do.call(test, usual), ignore_attr = "heading")
    expect_equal(do.call(test, rev(fits)), do.call(test, rev(usual)), ignore_attr = "heading")
    expect_equal(test(fits[[2]], c("a", "b")), do.call(test, rev(fits)))
  }
  fits <- list(ours(grouped ~ (1 | g), trend = ~x), ours(grouped ~ (1 | g), trend = ~ x + a))
  usual <- lapply(c(grouped ~ x + (1 | g), grouped ~ x + a + (1 | g)), lme4::lmer, rows, FALSE)
  expect_equal(
    do.call(lmtest::lrtest, fits)$Chisq, do.call(lmtest::lrtest, usual)$Chisq, tolerance = 1e-3
  )
  chance <- anova(fits[[2]])["a", "Pr(>F)"]
  expect_equal(do.call(lmtest::waldtest, fits)[2, "Pr(>F)"], chance)
  expect_equal(lmtest::coeftest(fits[[2]])["a2", 4], chance)
  expect_equal(lmtest::coefci(fits[[2]]), confint(fits[[2]]))
})

test_that("arguments that cannot be honoured are refused", {
  for (package in c("emmeans", "car", "generics")) skip_if_not_installed(package)
  fit <- ours(grouped ~ (1 | g))
  hurdle <- zeros(family_hurdle)
  refused <- expression(
    emm(fit, "a", mode = "kenward-roger"), emm(fit, "a", component = "zi"),
    emm(hurdle, "a", mode = "zero"), car::Anova(fit, test.statistic = "LR"),
    emm(hurdle, "a", mode = "response", vcov. = vcov(hurdle)),
    car::Anova(fit, component = "disp"), generics::tidy(fit, effects = "ran_vals"),
    generics::tidy(fit, conf.int = TRUE, conf.method = "profile")
  )
  for (call in refused) expect_error(eval(call), class = "leangp_error", label = deparse1(call))
})

test_that("a row's weight or trials count in other packages' averages", {
  for (package in c("emmeans", "marginaleffects", "generics")) skip_if_not_installed(package)
  fit <- ours(time ~ 1, family = family_lognormal(), weights = quote(3 * e))
  expect_equal(marginaleffects::avg_predictions(fit)$estimate, mean(predict(fit)))
  trials <- transform(rows, n = c(2, 5, 50)[b], s = pmin(count, 2))
  fits <- list(
    ours(cbind(s, n - s) ~ 1, family = binomial, data = trials),
    ours(s / n ~ 1, family = binomial, data = trials, weights = quote(n))
  )
  found <- lapply(fits, function(fit) means(emmeans::emmeans(fit, "a", weights = "proportional")))
  expect_equal(found[[1]], found[[2]])
  expect_equal(generics::augment(fits[[1]])$.resid, generics::augment(fits[[2]])$.resid)
})

test_that("a function of the fit cannot take errors from the trend alone", {
  skip_if_not_installed("marginaleffects")
  first <- function(x) data.frame(term = "first", estimate = predict(x, new[1, ]))
  found <- marginaleffects::hypotheses(line <- ours(y ~ 1), hypothesis = first)
  expect_equal(c(found$std.error), predict(line, new[1, ], TRUE)$se.fit, tolerance = 1e-3)
  curve <- ours(y ~ x, trend = ~a)
  expect_error(marginaleffects::hypotheses(curve, hypothesis = first), "trend's coefficients alone")
})
