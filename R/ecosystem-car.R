# car expects every term to have coefficients, so it is shown the trend alone.

#' @exportS3Method car::Anova
Anova.sparse_gp <- function(mod, type = "II", test.statistic = "Chisq", ...) {
  check_unused(..., .only = list(white.adjust = FALSE), .idle = car_arguments)
  test <- check_choice(test.statistic, c("Chisq", "F", "Wald"))
  car::Anova(trend_model(check_fit(mod)), type, if (test == "F") test else "Chisq", ...)
}

car_arguments <- c("vcov.", "singular.ok", "error.df")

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
  if (length(labels) == 0L) {
    abort("unsupported", "The trend has no terms to test. Use `drop1()` for the kernel's terms.")
  }
  estimate <- coef(fit)
  places <- match(attr(model.matrix(fit), "assign"), match(labels, labels(terms(fit))), 0L)
  # Unless car sees this name it discards the zeros, which would misalign the classes' coefficients.
  if (!"(Intercept)" %in% names(estimate)) places[places == 0L] <- -1L
  design <- matrix(0, 0L, length(estimate), dimnames = list(NULL, names(estimate)))
  formula <- call("~", written_terms(fit$blueprint)[[1L]], trend_formula(fit)[[2L]])
  structure(class = "gp_trend", list(
    terms = stats::terms(stats::as.formula(formula, baseenv())), coefficients = estimate,
    covariance = vcov(fit, complete = FALSE), df.residual = df.residual(fit),
    design = structure(design, assign = rep_len(places, length(estimate)))
  ))
}

#' @export
vcov.gp_trend <- function(object, ...) object$covariance

#' @export
model.matrix.gp_trend <- function(object, ...) object$design
