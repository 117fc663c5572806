# Other packages' fits, put in leangp's terms. A peer is a function of a case from `peer_case()`,
# which gives a `peer_fit()`.

# `estimate` lists the coefficients of the `main` part, of the log odds of a `zero` and of the log
# of the family's `scale` parameter, and the free `cuts`. `covariance` is theirs, in that order.
# `others` are hyperparameters on which no prediction depends.
peer_fit <- function(estimate, covariance, log_lik, df = attr(log_lik, "df"), others = NULL) {
  list(
    estimate = lapply(estimate, unname), covariance = unname(as.matrix(covariance)),
    log_lik = c(log_lik), df = df, others = others
  )
}

# Adds a constant scale parameter whose estimate is independent of the coefficients'.
with_scale <- function(covariance, variance) {
  rbind(cbind(as.matrix(covariance), 0), c(numeric(ncol(covariance)), variance))
}

# The call holds the values, so that no package looks for them in the formula's environment.
call_peer <- function(fun, case, ..., formula = case$formula, weights = case$data$w) {
  do.call(fun, list(formula, data = case$data, weights = weights, ...))
}

add_term <- function(formula, term, operator = "+") {
  formula[[length(formula)]] <- call(operator, formula[[length(formula)]], term)
  formula
}

by_lm <- function(case) {
  fit <- call_peer(stats::lm, case)
  covariance <- with_scale(vcov(fit), 1 / (2 * df.residual(fit)))
  peer_fit(list(main = coef(fit), scale = log(sigma(fit))), covariance, logLik(fit))
}

# Estimates are by REML, but only a full likelihood can be compared between trends.
by_lmer <- function(case) {
  fit <- call_peer(lme4::lmer, case)
  within_df <- nobs(fit) - nlevels(case$data$g) - length(lme4::fixef(fit)) + 1
  peer_fit(
    list(main = lme4::fixef(fit), scale = log(sigma(fit))),
    with_scale(vcov(fit), 1 / (2 * within_df)), logLik(lme4::refitML(fit)),
    others = c(g.sd = sqrt(lme4::VarCorr(fit)$g[[1]]))
  )
}

# A normal peer on the Box-Cox scale, with its likelihood on the response's own scale.
by_power <- function(peer, power) {
  function(case) {
    y <- case$data$y
    case$data$y <- if (power == 0) log(y) else (y^power - 1) / power
    fit <- peer(case)
    fit$log_lik <- fit$log_lik + (power - 1) * sum(log(y))
    fit
  }
}

by_glm <- function(case) {
  fit <- call_peer(stats::glm, case, family = case$family)
  peer_fit(list(main = coef(fit)), vcov(fit), logLik(fit))
}

# There is no likelihood. A test divides the change in deviance by the larger fit's dispersion.
by_quasi <- function(case) {
  fit <- call_peer(stats::glm, case, family = case$family)
  found <- peer_fit(list(main = coef(fit)), vcov(fit), NA, fit$rank)
  c(found, p_value = drop1(fit, test = "Chisq")["a", "Pr(>Chi)"])
}

# glm() estimates the shape from residuals, and its likelihood takes weights as frequencies.
by_gamma <- function(case) {
  fit <- call_peer(stats::glm, case, family = case$family)
  shape <- MASS::gamma.shape(fit)
  shapes <- shape$alpha * case$data$w
  peer_fit(
    list(main = coef(fit), scale = log(shape$alpha)),
    with_scale(vcov(fit, dispersion = 1 / shape$alpha), (shape$SE / shape$alpha)^2),
    sum(dgamma(case$data$y, shapes, shapes / fitted(fit), log = TRUE)), fit$rank + 1
  )
}

by_negbin <- function(case) {
  fit <- call_peer(MASS::glm.nb, case)
  covariance <- with_scale(vcov(fit), (fit$SE.theta / fit$theta)^2)
  peer_fit(list(main = coef(fit), scale = log(fit$theta)), covariance, logLik(fit))
}

# With quadrature, glmer() leaves a constant out of the likelihood. At a group sd of zero the
# likelihood is glm()'s, which reveals that constant.
by_glmer <- function(case) {
  run <- function(...) call_peer(lme4::glmer, case, family = case$family, nAGQ = 15, ...)
  fit <- run()
  flat <- call_peer(stats::glm, case, family = case$family, formula = lme4::nobars(case$formula))
  constant <- c(logLik(flat)) + run(devFunOnly = TRUE)(c(0, coef(flat))) / 2
  peer_fit(
    list(main = lme4::fixef(fit)), vcov(fit), logLik(fit) + constant,
    others = c(g.sd = lme4::getME(fit, "theta")[[1]])
  )
}

# leangp's intercept is minus the first cut-point, from which it measures the others.
by_polr <- function(case) {
  fit <- call_peer(MASS::polr, case, Hess = TRUE, control = list(reltol = 1e-12))
  slopes <- seq_along(coef(fit))
  first <- length(slopes) + 1
  unit <- diag(fit$edf)
  change <- rbind(-unit[first, ], unit[slopes, ], sweep(unit[-(1:first), ], 2, unit[first, ]))
  values <- drop(change %*% c(coef(fit), fit$zeta))
  peer_fit(
    list(main = values[1:first], cuts = values[-(1:first)]), change %*% vcov(fit) %*% t(change),
    logLik(fit)
  )
}

by_multinom <- function(case) {
  fit <- call_peer(nnet::multinom, case, Hess = TRUE, trace = FALSE, reltol = 1e-12)
  peer_fit(list(main = c(t(coef(fit)))), vcov(fit), logLik(fit))
}

# survreg() has a log scale for each stratum, and a Weibull's shape is one over that scale.
by_survreg <- function(dist) {
  function(case) {
    formula <- case$formula
    if (case$varying) formula <- add_term(formula, quote(strata(b)))
    environment(formula) <- asNamespace("survival")
    fit <- call_peer(survival::survreg, case, dist = dist, formula = formula)
    main <- seq_along(coef(fit))
    contrasts <- if (case$varying) rbind(c(1, 0), c(-1, 1)) else 1
    change <- diag(nrow(vcov(fit)))
    change[-main, -main] <- if (dist == "weibull") -contrasts else contrasts
    values <- drop(change %*% c(coef(fit), log(fit$scale)))
    peer_fit(
      list(main = values[main], scale = values[-main]), change %*% vcov(fit) %*% t(change),
      logLik(fit)
    )
  }
}

# pscl's vcov() leaves out the size, so the optimiser's Hessians are used. A hurdle has one for each
# part, and models the odds of a positive count.
by_pscl <- function(model, dist) {
  function(case) {
    # pscl's gradient by the size ignores weights, so the rows are written out.
    case$data <- case$data[rep(seq_len(nrow(case$data)), case$data$w), ]
    case$data$w <- 1
    fit <- call_peer(
      getExportedValue("pscl", model), case,
      dist = dist, reltol = 1e-12, formula = add_term(case$formula, case$zero[[2]], "|")
    )
    estimate <- list(main = coef(fit, "count"), zero = coef(fit, "zero"))
    if (dist == "negbin") estimate$scale <- log(fit$theta)
    hessian <- fit$optim$hessian
    if (model == "hurdle") {
      estimate$zero <- -estimate$zero
      zero <- rep(names(estimate), lengths(estimate)) == "zero"
      hessian <- diag(length(zero))
      hessian[zero, zero] <- fit$optim$zero$hessian
      hessian[!zero, !zero] <- fit$optim$count$hessian
    }
    peer_fit(estimate, solve(-hessian), logLik(fit))
  }
}

# A hurdle's parts are independent, so any peer for the positive rows will do.
by_parts <- function(peer) {
  function(case) {
    zero <- stats::glm(update(case$zero, y == 0 ~ .), binomial(), case$data)
    case$data <- case$data[case$data$y > 0, ]
    case$zero <- NULL
    fit <- peer(case)
    fit$estimate$zero <- unname(coef(zero))
    old <- seq_len(nrow(fit$covariance))
    covariance <- diag(length(old) + zero$rank)
    covariance[old, old] <- fit$covariance
    covariance[-old, -old] <- vcov(zero)
    peer_fit(fit$estimate, covariance, fit$log_lik + logLik(zero), fit$df + zero$rank, fit$others)
  }
}

# glmmTMB's weights are frequencies. Where leangp's multiply the scale parameter by `w^power`, they
# become an offset of the dispersion instead.
by_tmb <- function(name, link = "log", power = 0) {
  function(case) {
    family <- get(name, asNamespace("glmmTMB"))(link = link)
    unit <- if (name == "gaussian") tmb_normal_unit() else 1
    case$data$shift <- power * log(case$data$w) / unit
    fit <- call_peer(
      glmmTMB::glmmTMB, case,
      family = family, ziformula = if (is.null(case$zero)) ~0 else case$zero,
      dispformula = add_term(case$dispersion, quote(offset(shift))),
      weights = if (power == 0) case$data$w
    )
    stopifnot(fit$sdr$pdHess)
    values <- fit$fit$par
    part <- c(beta = "main", betazi = "zero", betad = "scale", betadisp = "scale")[names(values)]
    kept <- !is.na(part)
    units <- ifelse(part[kept] == "scale", unit, 1)
    peer_fit(
      split(units * values[kept], factor(part[kept], unique(part[kept]))),
      fit$sdr$cov.fixed[kept, kept] * tcrossprod(units), logLik(fit),
      others = c(
        g.sd = exp(unname(values[names(values) == "theta"])),
        power = if (name == "tweedie") 1 + plogis(values[["psi"]]),
        df = if (name == "t_family") exp(values[["psi"]])
      )
    )
  }
}

# Older versions of glmmTMB model the log of a normal variance, and newer ones that of the sd.
tmb_normal_unit <- local({
  unit <- NULL
  function() {
    if (is.null(unit)) {
      fit <- glmmTMB::glmmTMB(dist ~ 1, datasets::cars)
      unit <<- log(sigma(fit)) / fit$fit$par[[2]]
    }
    unit
  }
})

# A peer's predictions of each `type`, with standard errors by the delta method.
peer_predictions <- function(peer, case, new) {
  parts <- factor(rep(names(peer$estimate), lengths(peer$estimate)), names(peer$estimate))
  predictions <- function(values) {
    values <- split(values, parts)
    linear <- function(formula, part) {
      columns <- model.matrix(formula, new)
      drop(columns %*% matrix(values[[part]], ncol(columns)))
    }
    link <- linear(~ x + a, "main") + new$o
    zero <- if (!is.null(values$zero)) plogis(linear(case$zero, "zero"))
    scale <- if (!is.null(values$scale)) exp(linear(case$dispersion, "scale"))
    mean <- case$mean(link, if (is.null(values$cuts)) scale else values$cuts)
    Filter(Negate(is.null), list(
      # Only differences between classes' links mean anything, and the coefficients cover those.
      link = if (!is.matrix(link)) link, response = if (is.null(zero)) mean else (1 - zero) * mean,
      zero = zero, dispersion = scale
    ))
  }
  values <- unlist(peer$estimate, use.names = FALSE)
  found <- predictions(values)
  sapply(names(found), simplify = FALSE, function(type) {
    slopes <- apply(diag(1e-5, length(values)), 2, function(step) {
      c(predictions(values + step)[[type]] - predictions(values - step)[[type]]) / 2e-5
    })
    list(fit = c(found[[type]]), se.fit = sqrt(rowSums(slopes %*% peer$covariance * slopes)))
  })
}

# Simulates one row of the table with some `options`, and picks the peer that fits it.
peer_case <- function(row, options, n = 600) {
  withr::local_seed(1)
  has <- function(option) option %in% options
  data <- data.frame(
    x = runif(n, -1, 1), z = runif(n, -1, 1), a = gl(2, 1, n), b = gl(2, 2, n), g = gl(30, n / 30),
    o = has("offset") * runif(n, -0.4, 0.4), w = 1 + has("weights") * sample(0:2, n, TRUE)
  )
  link <- 0.5 * data$x + 0.15 * (data$a == 2) + data$o + has("groups") * rnorm(30, 0, 0.6)[data$g]
  dispersion <- if (has("dispersion")) row$dispersion else ~1
  precision <- exp(0.6 * rowSums(model.matrix(dispersion, data)[, -1, drop = FALSE]))
  data$y <- row$draw(link, precision, data$w)
  if (!is.null(row$zero)) data$y[runif(n) < plogis(data$z - 1)] <- 0
  terms <- c(if (has("groups")) "(1 | g)" else "1", if (has("offset")) "offset(o)")
  utils::modifyList(row, list(
    data = data, dispersion = dispersion, varying = has("dispersion"), weighted = has("weights"),
    own_formula = reformulate(terms, "y"), formula = reformulate(c("x", "a", terms), "y"),
    grouped = has("groups"), peer = row$peers[[peer_kind(options)]]
  ))
}

peer_kind <- function(options) {
  c("plain", "varying", "grouped", "both")[1 + sum(1:2 * c("dispersion", "groups") %in% options)]
}

expect_gap <- function(found, expected, unit, limit, what) {
  gap <- if (length(found) == length(expected)) max(abs(c(found) - expected) / unit) else NA
  testthat::expect(isTRUE(gap <= limit), sprintf(
    "%s: the gap is %.3g, and %.3g is allowed.\nleangp: %s\n  peer: %s", what, gap, limit,
    toString(signif(as.double(found), 5), 200), toString(signif(expected, 5), 200)
  ))
}
