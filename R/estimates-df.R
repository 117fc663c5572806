# Satterthwaite's degrees of freedom. An estimate's variance v depends on the variance parameters,
# whose own covariance W is the inverse of the objective's curvature. With g the gradient of v, the
# estimated v behaves as a chi-squared variable with 2 v^2 / g'Wg degrees of freedom.

#' How a covariance matrix that a fit gives depends on its variance parameters
#'
#' @param covariance Function of a fit, which returns that matrix or its diagonal.
#' @return A list of its `slopes`, one matrix for each of some independent combinations of the
#'   parameters that have unit variance; the `covariance` itself; and the `most` degrees of freedom.
#'   There are no slopes unless the fit has normal errors and has learned about groups.
#' @noRd
covariance_slopes <- function(fit, covariance) {
  found <- list(covariance = covariance(fit), slopes = list(), most = interval_df(fit))
  model <- variance_model(fit)
  if (is.null(model)) {
    return(found)
  }
  on.exit(release_scratch())
  control <- control_of(fit)
  objective <- model_objective(model, control)
  on.exit(objective$release(), add = TRUE)
  step <- 1e-4
  moved <- lapply(seq_along(objective$par), function(k) {
    replace(objective$par, k, objective$par[[k]] + step)
  })
  gradients <- lapply(c(list(objective$par), moved), objective$gradient)
  if (any(lengths(gradients) == 0L)) {
    return(found)
  }
  curvature <- (do.call(cbind, gradients[-1L]) - gradients[[1L]]) / step
  parts <- eigen((curvature + t(curvature)) / 2, symmetric = TRUE)
  changes <- lapply(moved, function(par) {
    solution <- quietly(solve_approx(fit$approx, objective$model(par), control))
    (covariance(with_solution(fit, solution)) - found$covariance) / step
  })
  # A variance at its boundary of zero has no curvature, and no bearing on anything.
  found$slopes <- lapply(which(parts$values > 1e-6), function(k) {
    add_all(Map(`*`, changes, parts$vectors[, k] / sqrt(parts$values[[k]])))
  })
  found
}

#' A fit's model with its groups' parameters and its noise free, and its other sds if at most four
#' @return `NULL` if the degrees of freedom do not apply, or cannot be found.
#' @noRd
variance_model <- function(fit) {
  slots <- unlist(lapply(kernel_effects(fit$model$spec$kernel), `[[`, "slots"))
  table <- fit$model$spec$parameters
  if (!holds_rows(fit) || !likelihood_of(fit)$conjugate || !any(table$free[slots])) {
    return(NULL)
  }
  model <- observed_model(fit)
  if (!has_objective(fit, model)) {
    return(NULL)
  }
  grouped <- seq_along(table$name) %in% slots
  others <- table$free & table$role == "signal" & !grouped
  only <- grouped | table$role == "noise" | (others & sum(others) <= 4L)
  learning(model, setdiff(fit$learned, "inducing"), table$free & only)
}

#' The degrees of freedom of one linear combination
#'
#' emmeans calls this in an empty environment, so it uses base R alone.
#' @param k Numeric: its coefficients.
#' @param dfargs List from `covariance_slopes()`.
#' @noRd
contrast_df <- function(k, dfargs) {
  if (length(dfargs$slopes) == 0L) {
    return(dfargs$most)
  }
  used <- k != 0
  variance <- function(matrix) sum(k[used] * (matrix[used, used, drop = FALSE] %*% k[used]))
  own <- variance(if (is.null(dfargs$own)) dfargs$covariance else dfargs$own)
  df <- 2 * own^2 / sum(vapply(dfargs$slopes, variance, 0)^2)
  if (is.na(df)) dfargs$most else min(max(df, 1), dfargs$most)
}

#' Those of each of some estimates
#' @param variances Function of a fit, which returns their variances.
#' @noRd
each_df <- function(fit, variances) {
  found <- covariance_slopes(fit, variances)
  df <- 2 * found$covariance^2 / add_all(c(list(0), lapply(found$slopes, `^`, 2)))
  replace(clamp(df, 1, found$most), is.na(df), found$most)
}

#' Those of the mean at each of the user's rows, or `NULL` if they are the likelihood's own
#' @noRd
row_df <- function(fit, newdata) {
  if (!is.null(variance_model(fit))) {
    rows <- asked_rows(fit, newdata)
    df <- each_df(fit, function(one) latent_at(one, rows, "variance")$variance)
    fill_rows(df, rows$complete)
  }
}

#' Those of each of a fit's trend coefficients
#' @noRd
trend_df <- function(fit) {
  if (length(coef(fit)) == 0L) numeric() else each_df(fit, function(one) unname(diag(vcov(one))))
}

#' The trend's coefficients that are not aliased, as their `estimate` and `covariance_slopes()`
#' @param covariance Matrix or `NULL`: one that the user gives in place of the fit's.
#' @noRd
trend_estimates <- function(fit, covariance = NULL) {
  estimate <- coef(fit, complete = FALSE)
  found <- covariance_slopes(fit, function(one) vcov(one, complete = FALSE))
  if (!is.null(covariance)) {
    covariance <- as.matrix(covariance)
    own <- names(estimate)
    if (all(own %in% rownames(covariance))) covariance <- covariance[own, own, drop = FALSE]
    if (!is.numeric(covariance) || any(dim(covariance) != length(own))) {
      reject("vcov.", "a matrix with a row and a column for each coefficient", covariance)
    }
    # The fit's own covariance still gives the degrees of freedom.
    found$own <- found$covariance
    found$covariance <- covariance
  }
  c(found, list(estimate = estimate))
}

#' Whether a fit's tests are F and t tests
#' @noRd
has_f_tests <- function(fit) likelihood_of(fit)$conjugate || likelihood_of(fit)$quasi

#' The table of a fit's trend coefficients, with their tests
#' @noRd
coefficient_table <- function(fit) {
  table <- cbind(Estimate = coef(fit), "Std. Error" = sqrt(diag(vcov(fit))))
  if (!has_f_tests(fit)) {
    return(z_table(coef(fit), table[, 2L]))
  }
  statistic <- table[, 1L] / table[, 2L]
  df <- replace(trend_df(fit), is.na(statistic), NA)
  chance <- 2 * stats::pt(-abs(statistic), df)
  cbind(table, df = df, "t value" = statistic, "Pr(>|t|)" = chance)
}

z_table <- function(estimate, error) {
  error[which(error == 0)] <- NA # the coefficient was held
  z <- estimate / error
  chance <- 2 * stats::pnorm(-abs(z))
  cbind(Estimate = estimate, "Std. Error" = error, "z value" = z, "Pr(>|z|)" = chance)
}

#' A Wald test that some linear combinations are all zero
#'
#' Independent combinations each have their own degrees of freedom, which are pooled by matching the
#' statistic's mean (Fai and Cornelius, 1996).
#' @param contrasts Matrix with a row for each.
#' @param estimates List from `trend_estimates()`.
#' @return Numeric: the numerator and denominator degrees of freedom, and the F statistic.
#' @noRd
wald_test <- function(contrasts, estimates) {
  covariance <- contrasts %*% estimates$covariance %*% t(contrasts)
  sds <- sqrt(diag(covariance))
  parts <- eigen(covariance / outer(sds, sds), symmetric = TRUE)
  independent <- crossprod(parts$vectors / sds, contrasts) / sqrt(parts$values)
  df <- apply(independent, 1L, contrast_df, estimates)
  means <- 1 + 2 / (df - 2)
  pooled <- if (any(df <= 2)) min(df) else 2 + 2 / (mean(means) - 1)
  c(NumDF = nrow(contrasts), DenDF = pooled, "F" = mean((independent %*% estimates$estimate)^2))
}
