#' Tidy summaries of a fit
#'
#' Methods for the generics that broom and tidymodels use.
#'
#' @param x A fit from [sparse_gp()].
#' @param conf.int,conf.level Logical and number: whether to give intervals for the trend's
#'   coefficients, and their probability.
#' @param data Data frame that the fit was made from. `NULL` is the variables that the fit holds.
#' @param newdata Data frame of new rows, instead of `data`.
#' @param se_fit,interval Logical and string, as in [predict.sparse_gp()].
#' @param ... Not used.
#' @return A tibble if that package is installed, and otherwise a data frame.
#'   * `tidy()`: the `term`, `component`, `estimate` and `std.error` of each of the trend's
#'     coefficients and each hyperparameter. Hyperparameters have no standard errors.
#'   * `glance()`: one row of `approx`, `sigma`, `df`, `logLik`, `AIC`, `BIC`, `converged`, `nobs`.
#'   * `augment()`: the rows with `.fitted`, with `.resid` if they have the response, and if asked
#'     `.se.fit`, `.lower` and `.upper`. Prediction intervals use the weights of `data`, and are
#'     `NA` where a weight is zero or unknown. Rows of `newdata` have weight 1. A factor response
#'     gives `.class` instead of `.resid`, and with more than two classes `.fitted` and `.se.fit`
#'     have a column for each, such as `.fitted_setosa`.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- sparse_gp(waiting ~ eruptions, faithful)
#' generics::tidy(fit)
#' generics::glance(fit)
#' head(generics::augment(fit, interval = "prediction"))
#' @exportS3Method generics::tidy
tidy.sparse_gp <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  x <- check_fit(x)
  trend <- coef(x)
  others <- hyperparameters(x)
  kernel <- sum(x$model$spec$parameters$group == "kernel")
  table <- data.frame(
    term = c(names(trend), names(others)),
    component = rep(
      c("trend", "kernel", conventions(likelihood_of(x))$component),
      c(length(trend), kernel, length(others) - kernel)
    ),
    estimate = unname(c(trend, others)), std.error = unname(c(sqrt(diag(vcov(x))), others * NA))
  )
  if (check_flag(conf.int)) {
    reach <- stats::qt((1 + check_probability(conf.level)) / 2, interval_df(x)) * table$std.error
    table[c("conf.low", "conf.high")] <- list(table$estimate - reach, table$estimate + reach)
  }
  as_tidy(table)
}

#' @rdname tidy.sparse_gp
#' @exportS3Method generics::glance
glance.sparse_gp <- function(x, ...) {
  as_tidy(data.frame(
    approx = format(check_fit(x)$approx), sigma = sigma(x), df = x$df, logLik = x$log_lik,
    AIC = stats::AIC(x), BIC = stats::BIC(x), converged = x$converged, nobs = nobs(x)
  ))
}

#' @rdname tidy.sparse_gp
#' @exportS3Method generics::augment
augment.sparse_gp <- function(x, data = NULL, newdata = NULL, se_fit = FALSE,
                              interval = c("none", "confidence", "prediction"), conf.level = 0.95,
                              ...) {
  x <- check_fit(x)
  blueprint <- x$blueprint
  likelihood <- likelihood_of(x)
  table <- newdata %||% data
  if (is.null(table)) {
    y <- training_data(x)$y
    table <- training_variables(x)
    for (side in Filter(function(side) side$n == x$n, side_fits(x))) {
      others <- training_variables(side)
      table[names(others)] <- others
    }
    table[[blueprint$response]] <- decode_response(likelihood, y, blueprint)
  } else {
    table <- as.data.frame(table)
    known <- all(predictor_variables(blueprint, 1L) %in% names(table)) && nrow(table) > 0L
    y <- if (known && is.null(likelihood$levels)) {
      new_columns(blueprint, table, blueprint$response, "newdata")$columns[[1L]]
    }
    y <- if (NCOL(y) == 2L) y[, 1L] / rowSums(y) else if (!is.null(y)) as.double(y)
  }
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  weights <- if (is.null(newdata) && interval == "prediction") training_weights(x, data)
  # The fit's weights have taken in any noise that varies, which predict() would do again.
  if (!is.null(weights)) weights <- weights / noise_weights(likelihood, x, table, 1)
  found <- predict(x, newdata %||% data %||% table, se_fit, interval, conf.level, weights = weights)
  columns <- prediction_columns(x, if (se_fit) found else list(fit = found), y)
  table[names(columns)] <- columns
  keep_geometry(as_tidy(table), newdata %||% data, blueprint)
}

#' @param found List from `predict()`.
#' @param y Numeric or `NULL`: the rows' responses.
#' @noRd
prediction_columns <- function(fit, found, y) {
  likelihood <- likelihood_of(fit)
  if (has_classes(likelihood)) {
    by_class <- function(shares, name) {
      stats::setNames(as.list(as.data.frame(shares)), paste0(name, "_", likelihood$levels))
    }
    return(c(
      by_class(found$fit, ".fitted"), if (!is.null(found$se.fit)) by_class(found$se.fit, ".se.fit"),
      list(.class = likeliest_class(likelihood, found$fit, fit$blueprint))
    ))
  }
  means <- unname(as.matrix(found$fit))
  columns <- list(.fitted = means[, 1L])
  if (ncol(means) > 1L) columns[c(".lower", ".upper")] <- list(means[, 2L], means[, 3L])
  columns$.se.fit <- found$se.fit
  if (is.null(likelihood$levels)) {
    columns$.resid <- if (!is.null(y)) y - columns$.fitted
  } else {
    columns$.class <- likeliest_class(likelihood, columns$.fitted, fit$blueprint)
  }
  columns
}

#' The weight of each row of the data that a fit was made from
#' @param data Data frame, or `NULL` for the rows that the fit holds.
#' @return A double vector, with `NA` where a weight is zero or unknown; `NULL` without weights.
#' @noRd
training_weights <- function(fit, data) {
  held <- training_data(fit, sample = TRUE)
  if (is.null(held$weights) || is.null(data)) {
    return(held$weights)
  }
  n <- NROW(data)
  named <- is.name(fit$call$weights) && !is.null(fit$blueprint$formula)
  column <- if (named) table_columns(data, "data")[[as.character(fit$call$weights)]]
  # Such weights are not the user's alone.
  if (length(side_fits(fit)) > 0L || fit$blueprint$types[[1L]]$kind == "matrix") column <- NULL
  weights <- check_weights(column, n)
  if (is.null(fit$shards) && n == held$n_given) {
    weights <- replace(weights %||% rep(NA_real_, n), held$rows, held$weights)
  } else if (is.null(weights) && is.null(fit$shards) && n == length(held$weights)) {
    weights <- held$weights
  } else if (is.null(weights)) {
    abort(
      "argument", "`data` has other rows than the fit was made from, so their weights are ",
      "unknown. Give them as `newdata` for weights of 1."
    )
  }
  replace(weights, which(weights == 0), NA)
}

as_tidy <- function(table) {
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}
