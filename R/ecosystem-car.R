# car's tests, of the trend alone.

#' @exportS3Method car::Anova
Anova.sparse_gp <- function(mod, type = "II", test.statistic = NULL, ..., vcov. = NULL,
                            error.df = NULL, singular.ok = FALSE, component = "cond") {
  refused <- list(white.adjust = FALSE, error = NULL, error.estimate = "pearson", idata = NULL)
  check_unused(..., .only = refused)
  fit <- check_fit(mod)
  if (check_choice(component, c("cond", "zi")) == "zi") fit <- zero_part(fit)
  types <- c(II = 2L, III = 3L, "2" = 2L, "3" = 3L)
  type <- types[[check_choice(as.character(type), names(types), "type")]]
  test <- wald_statistic(fit, test.statistic, "test.statistic")
  if (length(trend_members(fit$blueprint)) == 0L) refuse_no_terms()
  if (type == 3L && anyNA(coef(fit)) && !check_flag(singular.ok)) {
    abort("argument", "The trend has aliased coefficients. Give `singular.ok = TRUE`, or type II.")
  }
  found <- term_tests(fit, trend_estimates(fit, given_covariance(vcov., fit)), type)
  if (!is.null(error.df)) found$DenDF <- check_positive(error.df)
  structure(
    car_table(found, test, length(fitted_groups(fit)) > 0L),
    heading = c(
      paste0("Analysis of Deviance Table (Type ", names(types)[[type - 1L]], " tests)\n"),
      paste("Response:", fit$blueprint$response)
    ),
    class = c("anova", "data.frame")
  )
}

# As car lays out its tests for a mixed model, or else for a linear one.
car_table <- function(tests, test, grouped) {
  columns <- c(list(Df = tests$NumDF), chisq_columns(tests))
  if (test == "F") {
    columns <- list(
      Df = tests$NumDF, "F" = tests[["F"]], Df.res = tests$DenDF, "Pr(>F)" = f_chance(tests)
    )
  }
  table <- data.frame(columns, row.names = rownames(tests), check.names = FALSE)
  if (grouped) {
    return(table[c(2L, 1L, 3L:ncol(table))])
  }
  if (test == "F") table["Residuals", "Df"] <- tests$DenDF[[1L]]
  table[names(table) != "Df.res"]
}

#' "F" or "Chisq", from the user's choice or else as `anova()` would choose
#' @noRd
wald_statistic <- function(fit, test, name) {
  if (identical(test, "LR")) {
    abort("unsupported", "These tests are Wald's. Use `drop1(test = \"LRT\")` or `anova()`.")
  }
  test <- test %||% if (has_f_tests(fit)) "F" else "Chisq"
  if (check_choice(test, c("Chisq", "F", "Wald"), name) == "F") "F" else "Chisq"
}

given_covariance <- function(given, fit) if (is.function(given)) given(fit) else given

refuse_no_terms <- function() {
  abort("unsupported", "The trend has no terms to test. Use `drop1()` for the kernel's terms.")
}

#' @exportS3Method car::linearHypothesis
linearHypothesis.sparse_gp <- function(model, hypothesis.matrix, rhs = NULL, test = NULL,
                                       vcov. = NULL, # nolint: object_name_linter.
                                       ..., error.df = NULL) {
  check_unused(..., .only = list(white.adjust = FALSE, component = "cond"), .idle = ...names())
  fit <- check_fit(model)
  estimates <- trend_estimates(fit)
  contrasts <- hypothesis.matrix
  if (is.character(contrasts)) {
    contrasts <- rbind(car::makeHypothesis(names(estimates$estimate), contrasts, rhs))
    contrasts <- contrasts[, -ncol(contrasts), drop = FALSE]
  }
  contrasts <- rbind(contrasts)
  if (!is.numeric(contrasts) || ncol(contrasts) != length(estimates$estimate)) {
    reject("hypothesis.matrix", "equations, or a column for each coefficient", hypothesis.matrix)
  }
  car::linearHypothesis.default(
    fit, hypothesis.matrix, rhs, wald_statistic(fit, test, "test"), vcov., ...,
    error.df = error.df %||% wald_test(contrasts, estimates)[[2L]]
  )
}

#' @exportS3Method car::vif
vif.sparse_gp <- function(mod, ...) {
  check_unused(..., .only = list(type = "terms"))
  car::vif(trend_model(check_one_latent(mod, "set of inflation factors.")))
}

#' A fit's trend as a linear model, with the fields that the default methods of stats read
#' @return A `gp_trend`. Its `design` has no rows, and a column for each coefficient.
#' @noRd
trend_model <- function(fit) {
  labels <- names(trend_members(fit$blueprint))
  if (length(labels) == 0L) refuse_no_terms()
  estimate <- coef(fit)
  places <- match(attr(model.matrix(fit), "assign"), match(labels, labels(terms(fit))), 0L)
  design <- matrix(0, 0L, length(estimate), dimnames = list(NULL, names(estimate)))
  formula <- call("~", written_terms(fit$blueprint)[[1L]], trend_formula(fit)[[2L]])
  structure(class = "gp_trend", list(
    terms = stats::terms(stats::as.formula(formula, baseenv())), coefficients = estimate,
    covariance = vcov(fit, complete = FALSE), design = structure(design, assign = places)
  ))
}

#' @export
vcov.gp_trend <- function(object, ...) object$covariance

#' @export
model.matrix.gp_trend <- function(object, ...) object$design
