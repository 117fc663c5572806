# What insight, and the packages that are built on it, ask of a model.

#' @exportS3Method insight::get_data
get_data.sparse_gp <- function(x, ...) {
  x <- check_fit(x)
  table <- whole_variables(x)
  held <- training_data(x, sample = TRUE)
  # A data.table cannot hold a censored response's matrix.
  y <- decode_response(likelihood_of(x), unmarked(held$y), x$blueprint)
  table[[x$blueprint$response]] <- y
  name <- weights_column(x)
  if (!is.null(name) && !name %in% names(table)) table[[name]] <- held$weights
  if (is.null(name)) table[["(weights)"]] <- held$weights
  table
}

# formula() lacks the trend's variables, and a fit from `x` and `y` has none.
#' @exportS3Method insight::find_formula
find_formula.sparse_gp <- function(x, verbose = TRUE, ...) {
  if (inherits(x, "sparse_gp_responses")) {
    return(structure(list(conditional = stats::formula(x)), class = c("insight_formula", "list")))
  }
  fit <- check_fit(x)
  sides <- lapply(fit$sides, function(side) stats::formula(terms(side))[-2L])
  parts <- list(
    conditional = stats::formula(terms(fit)), zero_inflated = sides[["zero"]],
    dispersion = sides[["dispersion"]]
  )
  structure(Filter(length, parts), class = c("insight_formula", "list"))
}

#' @exportS3Method insight::find_predictors
find_predictors.sparse_gp <- function(x, effects = "fixed", ..., flatten = FALSE) {
  effects <- check_choice(effects, c("fixed", "random", "all"))
  groups <- find_random.sparse_gp(x)
  usual <- utils::getS3method("find_predictors", "default", envir = asNamespace("insight"))
  fixed <- if (effects != "random") usual(x, ...)
  found <- Filter(length, c(lapply(fixed, setdiff, groups$random), if (effects != "fixed") groups))
  if (length(found) > 0L) if (flatten) unique(unlist(found, use.names = FALSE)) else found
}

#' @exportS3Method insight::find_random
find_random.sparse_gp <- function(x, split_nested = FALSE, flatten = FALSE, ...) {
  groups <- group_variables(open_fit(x)$blueprint)$variables
  if (length(groups) > 0L) if (flatten) groups else list(random = groups)
}

#' @exportS3Method insight::get_parameters
get_parameters.sparse_gp <- function(x, ..., component = "conditional") {
  check_unused(..., .only = list(effects = "fixed"), .idle = ...names())
  estimate <- coef(insight_part(x, component), complete = FALSE)
  data.frame(Parameter = names(estimate), Estimate = unname(estimate))
}

#' @exportS3Method insight::get_varcov
get_varcov.sparse_gp <- function(x, ..., component = "conditional") {
  check_unused(..., .only = list(vcov = NULL, effects = "fixed"), .idle = ...names())
  vcov(insight_part(x, component), complete = FALSE)
}

#' @exportS3Method insight::get_df
get_df.sparse_gp <- function(x, type = "residual", ...) {
  by_row <- if (identical(type, "satterthwaite")) list(data = NULL)
  check_unused(..., .only = by_row, .idle = ...names())
  fit <- check_fit(x)
  types <- c("residual", "analytical", "wald", "satterthwaite", "normal", "model")
  switch(check_choice(type, types),
    normal = Inf,
    model = fit$df,
    wald = , satterthwaite = trend_df(fit)[!is.na(coef(fit))],
    df.residual(fit)
  )
}

#' @exportS3Method insight::link_inverse
link_inverse.sparse_gp <- function(x, ...) link_functions(likelihood_of(check_fit(x)))$linkinv

#' @exportS3Method insight::link_function
link_function.sparse_gp <- function(x, ...) link_functions(likelihood_of(check_fit(x)))$linkfun

# A fit's coefficients are all in its conditional part, since `coef()` has no others.
insight_part <- function(fit, component) {
  component <- check_choice(component, c("conditional", "all", "zero_inflated", "zi"))
  if (startsWith(component, "z")) zero_part(fit) else fit
}

#' @exportS3Method insight::get_predicted
get_predicted.sparse_gp <- function(x, data = NULL, predict = "expectation", ci = NULL, ...,
                                    include_random = TRUE, newdata = data, type = NULL) {
  refused <- list(iterations = NULL, vcov = NULL, include_smooth = TRUE)
  check_unused(..., .only = refused, .idle = ...names())
  types <- c(
    expectation = "response", prediction = "response", classification = "class",
    response = "response", link = "link", conditional = "conditional", zprob = "zero"
  )
  predict <- check_choice(type %||% predict, names(types), "predict")
  interval <- if (is.null(ci)) "none" else if (predict == "prediction") predict else "confidence"
  found <- stats::predict(
    x, newdata, interval == "confidence", interval, ci %||% 0.95,
    type = types[[predict]], re.form = if (isFALSE(include_random)) NA
  )
  if (!is.list(found)) found <- list(fit = found)
  if (length(dim(found$fit)) > 2L * !is.null(ci)) {
    abort("unsupported", "There are several values for each row. Use `predict()`.")
  }
  limits <- if (!is.null(ci)) {
    data.frame(c(SE = list(found$se.fit)[!is.null(found$se.fit)], list(
      CI_low = found$fit[, "lwr"], CI_high = found$fit[, "upr"]
    )))
  }
  values <- if (is.null(ci)) found$fit else found$fit[, "fit"]
  structure(values, ci_data = limits, class = c("get_predicted", class(values)))
}

# The default would keep the trend.
#' @exportS3Method insight::null_model
null_model.sparse_gp <- function(model, ...) {
  abort("unsupported", "Fit the null model with `update()`, giving its formula and `trend = ~ 1`.")
}

#' @exportS3Method insight::model_info
model_info.sparse_gp <- function(x, ...) {
  if (!inherits(stats::family(x), "family")) {
    abort("unsupported", "insight describes only a fit whose family `glm()` has too.")
  }
  NextMethod()
}
