# Models drawn at random from all that the package offers, and every verb that can be asked of them.

pick <- function(choices) choices[[sample.int(length(choices), 1)]]

maybe <- function(chance, value) if (runif(1) < chance) value

random_table <- function(n, seed) {
  rows <- toy_responses(n, seed)
  rows$g <- sample(rep_len(c("p", "q", "r", "s"), n))
  rows$f <- ordered(sample(rep_len(1:3, n)))
  rows[c("id", "other")] <- replicate(2, paste0("n", sample(n %/% 2, n, TRUE)), FALSE)
  rows[1:5, c("id", "other")] <- rows[6:10, c("id", "other")]
  rows$o <- runif(n, -0.2, 0.2)
  rows$trials <- rpois(n, 3) + 1
  rows$wins <- rbinom(n, rows$trials, plogis(sin(2 * rows$a)))
  rows$k <- sample(rep_len(c(1, 2, 5, 0, 1), n))
  if (runif(1) < 0.2) rows[c("a", "b")] <- round(rows[c("a", "b")] / rep(c(1, 10), each = n))
  rows
}

random_response <- function() {
  families <- c(test_families(), two_part_families(), visits = "auto", amount = "auto")
  normal <- list(list(quote(y), NULL))
  censored <- if (requireNamespace("survival", quietly = TRUE)) {
    responses <- expression(
      survival::Surv(y, yes, type = "left"), survival::Surv(amount, yes),
      survival::Surv(amount, amount + count / 4, type = "interval2")
    )
    Map(list, responses, list(NULL, family_weibull(), family_lognormal()))
  }
  pick(c(
    Map(list, lapply(names(families), as.name), families), rep(normal, 9), censored,
    list(list(quote(cbind(y, wild)), NULL), list(quote(cbind(wins, trials - wins)), binomial()))
  ))
}

any_approx <- function() {
  m <- sample(2:9, 1)
  rule <- pick(inducing_rules)
  pick(list(
    approx_auto(), approx_auto(), approx_exact(), approx_exact("cg"), approx_subset(m + 12),
    approx_sor(m, rule), approx_dtc(m, rule), approx_vfe(m, rule), approx_fitc(m, rule),
    approx_local(m + 5), approx_pitc(m, rule, 9), approx_pic(m, rule, 9),
    approx_vecchia(neighbours = m), approx_vecchia(m, rule, 5), approx_gplasso(m),
    approx_icf(m + 9), approx_pep(m, rule), approx_vfe(m, rule, "tight"), approx_basis(m + 7),
    approx_markov(m + 5)
  ))
}

# These are made at their first use, since the linter reads this file without the compiled core.
delayedAssign("random_custom", kernel_custom(
  function(a, b, p) p[["sd"]]^2 * exp(-abs(outer(a[, 1], b[, 1], "-")) / p[["range"]]),
  c(sd = 1, range = 2)
))
delayedAssign(
  "random_related", kernel_table(`rownames<-`(0.6^abs(outer(1:5, 1:5, "-")), letters[16:20]))
)

# The arguments of a call to `sparse_gp()`, and some `new` rows.
random_model <- function(seed) {
  large <- runif(1) < 0.12 # for the default at a low effort, which then learns on a sample
  rows <- random_table(5 + if (large) 330 else pick(c(8, 20, 35, 60)), seed)
  new <- rows[1:5, ]
  rows <- rows[-(1:5), ]
  response <- random_response()
  terms <- pick(expression(
    1, a, a + b, a + g, a + b + f, s(a) + s(b), s(a) + (1 | g), s(a, by = g), s(a, by = f) + b,
    a + (b || g), (1 | g / f), lonlat(a, b / 2), s(a, kernel = random_custom) + g,
    a + s(g, kernel = random_related),
    s(a, g, kernel = 2 * random_custom * random_related) + (1 | g), (a | g) + (1 | id),
    s(a) + (0 + g | id) + (1 | f), s(a, by = id) + (b | g), a + id + other
  ))
  # These are learned in blocks and in single precision, on a grid, and by a Kalman filter.
  if (large) terms <- pick(c(terms, terms, expression(a + b + w + o + g, s(a) + s(b), a)))
  if (runif(1) < 0.2) terms <- call("+", terms, quote(offset(o)))
  na_action <- pick(list(NULL, NULL, na.pass, na.exclude, na.omit))
  if (!is.null(na_action)) rows$a[[2]] <- rows$b[[3]] <- NA
  arguments <- list(
    formula = as.formula(call("~", response[[1]], terms)), data = rows,
    approx = if (large) approx_auto(0.001) else any_approx(),
    family = response[[2]], trend = pick(c(~1, ~1, ~1, ~0, ~w, ~f)), na.action = na_action,
    weights = pick(list(NULL, NULL, quote(w), quote(k))),
    dispersion = maybe(if (is.null(response[[2]])) 0.2 else 0.1, pick(c(~w, ~g))),
    control = gp_control(max_iter = pick(c(0, 3, 6)), threads = 1)
  )
  list(arguments = Filter(Negate(is.null), arguments), new = new)
}

# Each takes a fit and new rows, and returns numbers. It fails the test if they make no sense.
random_verbs <- function() {
  within <- function(found) {
    parts <- asplit(found, length(dim(found)))
    slack <- 1e-8 * (1 + abs(parts$fit))
    stopifnot(parts$lwr <= parts$fit + slack, parts$fit <= parts$upr + slack)
    found
  }
  between <- function(found, lower, upper) {
    stopifnot(found >= lower - 1e-8, found <= upper + 1e-8)
    found
  }
  known <- function(found) Filter(function(value) !is.na(value) || is.nan(value), unlist(found))
  list(
    errors = function(fit, new) between(predict(fit, new, se.fit = TRUE)$se.fit, 0, Inf),
    confidence = function(fit, new) within(predict(fit, new, interval = "confidence")),
    prediction = function(fit, new) predict(fit, new, interval = "prediction"),
    joint = function(fit, new) predict(fit, new, cov.fit = TRUE, type = "link"),
    quantiles = function(fit, new) between(diff(t(predict(fit, new, type = "quantile"))), 0, Inf),
    survival = function(fit, new) between(predict(fit, new, type = "survival", times = 0:2), 0, 1),
    zeros = function(fit, new) within(predict(fit, new, type = "zero", interval = "confidence")),
    class = function(fit, new) predict(fit, new, type = "class"),
    terms = function(fit, new) predict(fit, new, type = "terms", se.fit = TRUE),
    alone = function(fit, new) {
      together <- as.matrix(predict(fit, new))[2, ]
      stopifnot(all.equal(c(predict(fit, new[2, ])), together, 1e-6, check.attributes = FALSE))
    },
    fitted = function(fit, new) known(list(fitted(fit), residuals(fit), residuals(fit, "pearson"))),
    leverage = function(fit, new) between(known(hatvalues(fit)), 0, likelihood_of(fit)$latents),
    standardised = function(fit, new) known(list(rstandard(fit), deviance(fit), df.residual(fit))),
    readings = function(fit, new) list(hyperparameters(fit), logLik(fit), sigma(fit), AIC(fit)),
    trend = function(fit, new) known(list(coef(fit), vcov(fit), confint(fit))),
    frame = function(fit, new) c(nrow(model.frame(fit)), model.matrix(fit), known(weights(fit))),
    draws = function(fit, new) lapply(simulate(fit, 2, newdata = new), as.double),
    left_out = function(fit, new) known(loo_predict(fit)),
    scores = function(fit, new) known(list(gp_scores(fit), gp_scores(fit, new))),
    decision = function(fit, new) as.double(decide(fit, new, loss_absolute())),
    average = function(fit, new) gp_average(fit, new)[c("fit", "se.fit")],
    mean = function(fit, new) gp_average(fit, new, type = "response")[c("fit", "se.fit")],
    batch = function(fit, new) nrow(gp_propose(fit, n = 2, goal = "explore", candidates = new)),
    proposal = function(fit, new) if (runif(1) < 0.3) predict(fit, gp_propose(fit)),
    prior = function(fit, new) between(diag(kernel_matrix(fit, new)), 0, Inf),
    effects = function(fit, new) {
      list(as.data.frame(ranef(fit))[4:5], as.data.frame(VarCorr(fit))$sdcor)
    },
    population = function(fit, new) predict(fit, new, se.fit = TRUE, re.form = NA),
    tests = function(fit, new) known(anova(fit)[names(anova(fit)) != "DenDF"]),
    slopes = function(fit, new) gp_derivatives(fit, new),
    importance = function(fit, new) between(gp_importance(fit), 0, 1),
    added = function(fit, new) predict(add_rows(fit, new), new, se.fit = TRUE),
    comparison = function(fit, new) anova(fit, fit)[2, c("dLOO", "se")],
    saved = function(fit, new) {
      stopifnot(identical(predict(unserialize(serialize(fit, NULL)), new), predict(fit, new)))
    },
    printed = function(fit, new) {
      stopifnot(!any(grepl("NaN", utils::capture.output(print(fit), print(summary(fit))))))
    },
    checks = function(fit, new) {
      checks <- gp_check(fit)
      stopifnot(!anyNA(checks$ok), nzchar(checks$advice) != checks$ok, !grepl("NA", checks$advice))
      known(checks$value)
    },
    plot = function(fit, new) {
      view <- new_view(0.9, NULL, pick(c("link", "response")), runif(1) < 0.3, runif(1) < 0.3)
      length(figure_of(fit, pick(c("fit", "effects", figure_types)), NULL, view))
    }
  )
}

# What goes wrong with one random model: a sentence for each verb that gives neither finite numbers
# nor one of the refusals in helper-refusals.R.
random_faults <- function(seed) {
  withr::local_seed(seed)
  model <- random_model(seed)
  faults <- character()
  attempt <- function(name, work) {
    fault <- function(what) {
      faults <<- c(faults, paste0("seed ", seed, ", ", name, ": ", what))
      NULL
    }
    tryCatch(
      {
        found <- quietly(work)
        if (name != "fit" && !all(is.finite(unlist(found)))) fault("not finite") else found
      },
      leangp_error = function(error) {
        if (!is_allowed_refusal(name, conditionMessage(error))) fault(conditionMessage(error))
      },
      error = function(error) fault(conditionMessage(error)),
      warning = function(warning) fault(conditionMessage(warning))
    )
  }
  fit <- attempt("fit", do.call(sparse_gp, model$arguments))
  verbs <- if (!is.null(fit)) random_verbs()
  for (name in names(verbs)) attempt(name, verbs[[name]](fit, model$new))
  structure(faults, approx = fit$approx$name)
}
