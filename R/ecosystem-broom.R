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
#' @param exponentiate Logical: whether to give the exponentials of the trend's estimates and
#'   intervals, such as odds ratios. Standard errors and hyperparameters stay as they are.
#' @param p.values Logical: whether to add the `statistic` and `p.value` of Wald's test of each of
#'   the trend's coefficients.
#' @param effects `"fixed"` for only the trend's coefficients, or `NULL`.
#' @param allow_new_levels,re.form,allow.new.levels As in [predict.sparse_gp()].
#' @param type.predict String: `"response"` or `"link"`, the scale of `.fitted`. `"class"` makes it
#'   the likeliest class.
#' @param type.residuals String: a `type` of [residuals()][hyperparameters] for `.resid`, which
#'   needs the training rows. `NULL` is the response minus its expected value.
#' @param ... Other arguments give a warning, or an error if they ask for a different answer.
#' @return A tibble if that package is installed, and otherwise a data frame.
#'   * `tidy()`: the `term`, `component`, `estimate` and `std.error` of each of the trend's
#'     coefficients and each hyperparameter. Hyperparameters have no standard errors.
#'   * `glance()`: one row of `approx`, `sigma`, `df`, `logLik`, `AIC`, `BIC`, `converged`, `nobs`.
#'   * `augment()`: the rows with `.fitted`, with `.resid` if they have the response, and on request
#'     `.se.fit`, `.lower` and `.upper`. Prediction intervals use the weights of `data`, and are
#'     `NA` where a weight is zero or unknown. Rows of `newdata` have weight 1. A censored row's
#'     `.resid` is `NA`, except as a deviance or working residual. A factor response gives
#'     `.class` instead of `.resid`, and with more than two classes `.fitted` and `.se.fit`
#'     have a column for each class, such as `.fitted_setosa`.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- sparse_gp(waiting ~ eruptions, faithful)
#' generics::tidy(fit)
#' generics::glance(fit)
#' head(generics::augment(fit, interval = "prediction"))
#' @exportS3Method generics::tidy
tidy.sparse_gp <- function(x, conf.int = FALSE, conf.level = 0.95, ..., exponentiate = FALSE,
                           p.values = FALSE, effects = NULL) {
  check_unused(..., .only = list(conf.method = "Wald", component = "cond", scales = NULL))
  if (!is.null(effects)) check_only(effects, "fixed", "effects")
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
  df <- if (check_flag(p.values) || check_flag(conf.int)) c(trend_df(x), others * NA)
  if (p.values) {
    table$statistic <- table$estimate / table$std.error
    table$p.value <- 2 * stats::pt(-abs(table$statistic), unname(df))
  }
  if (check_flag(conf.int)) {
    reach <- stats::qt((1 + check_probability(conf.level)) / 2, unname(df)) * table$std.error
    table[c("conf.low", "conf.high")] <- list(table$estimate - reach, table$estimate + reach)
  }
  if (check_flag(exponentiate)) {
    scaled <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[seq_along(trend), scaled] <- exp(table[seq_along(trend), scaled])
  }
  as_tidy(if (is.null(effects)) table else table[seq_along(trend), ])
}

#' @rdname tidy.sparse_gp
#' @exportS3Method generics::glance
glance.sparse_gp <- function(x, ...) {
  check_unused(..., .only = no_new_rows)
  as_tidy(data.frame(
    approx = format(check_fit(x)$approx), sigma = sigma(x), df = x$df, logLik = c(logLik(x)),
    AIC = stats::AIC(x), BIC = stats::BIC(x), converged = x$converged, nobs = nobs(x)
  ))
}

#' @rdname tidy.sparse_gp
#' @exportS3Method generics::augment
augment.sparse_gp <- function(x, data = NULL, newdata = NULL, se_fit = FALSE,
                              interval = c("none", "confidence", "prediction"), conf.level = 0.95,
                              ..., type.predict = "response", type.residuals = NULL,
                              allow_new_levels = FALSE, re.form = NULL,
                              allow.new.levels = allow_new_levels) {
  check_unused(..., .only = list(new_data = NULL, level = conf.level, type = type.predict))
  type <- check_choice(type.predict, c("response", "link", "class"))
  x <- asked_fit(check_fit(x), re.form, allow.new.levels)
  likelihood <- likelihood_of(x)
  data <- as_sf_table(data)
  newdata <- as_sf_table(newdata)
  read <- augmented_rows(x, newdata %||% data)
  table <- read$table
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  weighted <- interval == "prediction" || isTRUE(likelihood$scale$moves_mean)
  weights <- if (is.null(newdata) && weighted) training_weights(x, data)
  rows <- newdata %||% data %||% table
  found <- predict(x, rows, se_fit, interval, conf.level, weights = weights, type = type)
  if (!se_fit) found <- list(fit = found)
  expected <- if (type == "response") found$fit else predict(x, rows, weights = weights)
  if (interval != "none" && type == "response") expected <- expected[, 1L]
  columns <- c(fitted_columns(likelihood, found), outcome_columns(x, expected, read$y))
  table[names(columns)] <- columns
  if (!is.null(type.residuals)) {
    kind <- check_choice(type.residuals, residual_types)
    if (is.null(newdata)) {
      table$.resid <- training_residuals(x, kind, data, expected)
    } else {
      check_only(kind, "response", "type.residuals")
    }
  }
  keep_geometry(as_tidy(table), newdata %||% data, x$blueprint)
}

#' The `table` that `augment()` adds to, and its numeric responses `y` if it has them
#' @param table The user's rows, or `NULL` for the fit's.
#' @noRd
augmented_rows <- function(fit, table) {
  blueprint <- fit$blueprint
  likelihood <- likelihood_of(fit)
  if (is.null(table)) {
    y <- training_data(fit)$y
    table <- whole_variables(fit)
    table[[blueprint$response]] <- decode_observed(likelihood, y, blueprint)
  } else {
    table <- as.data.frame(table)
    known <- all(predictor_variables(blueprint, 1L) %in% names(table)) && nrow(table) > 0L
    y <- if (known && is.null(likelihood$levels)) {
      new_columns(blueprint, table, blueprint$response, "newdata")$columns[[1L]]
    }
    if (NCOL(y) == 2L) y <- y[, 1L] / rowSums(y)
  }
  list(table = table, y = if (!is.null(y)) replace(as.double(y), is_cut_short(fit, y), NA))
}

# Which responses are censored, and so have no residual.
is_cut_short <- function(fit, y) {
  if (is_censored(fit$blueprint)) do.call(`!=`, limits_of(y)) else FALSE
}

#' @param found List from `predict()`.
#' @noRd
fitted_columns <- function(likelihood, found) {
  named <- function(values, names) {
    if (!is.null(values)) stats::setNames(as.list(as.data.frame(values)), names)
  }
  banded <- identical(colnames(found$fit), c("fit", "lwr", "upr"))
  suffixes <- if (is.matrix(found$fit) && !banded) paste0("_", likelihood$levels)
  c(
    named(found$fit, c(paste0(".fitted", suffixes), if (banded) c(".lower", ".upper"))),
    named(found$se.fit, paste0(".se.fit", suffixes))
  )
}

#' @param expected Each row's expected response.
#' @param y Numeric or `NULL`: the rows' responses.
#' @noRd
outcome_columns <- function(fit, expected, y) {
  likelihood <- likelihood_of(fit)
  if (!is.null(likelihood$levels)) {
    list(.class = likeliest_class(likelihood, expected, fit$blueprint))
  } else if (!is.null(y)) {
    list(.resid = y - unname(expected))
  }
}

#' Residuals of one `type`, with `NA` for rows that the fit did not use
#' @param data Data frame that the fit was made from, or `NULL` for the rows that it holds.
#' @param expected Those rows' expected responses.
#' @noRd
training_residuals <- function(fit, type, data, expected) {
  held <- training_data(fit)
  n <- NROW(expected)
  places <- if (!is.null(data) && n == held$n_given) held$rows else seq_len(n)
  latent <- training_latent(fit)
  own <- expected_response(likelihood_of(fit), latent)$mean
  if (!isTRUE(all.equal(c(take_rows(expected, places)), c(own), check.attributes = FALSE))) {
    abort("argument", "`type.residuals` needs the `data` that the fit was made from.")
  }
  found <- response_residuals(likelihood_of(fit), type, held$y, training_copies(fit), latent)
  if (type %in% c("response", "pearson")) found[is_cut_short(fit, held$y)] <- NA
  take_rows(found, match(seq_len(n), places))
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
  name <- weights_column(fit)
  column <- if (!is.null(name)) table_columns(data, "data")[[name]]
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

#' The name of the user's column that a fit's weights equal, or `NULL`
#' @noRd
weights_column <- function(fit) {
  named <- is.name(fit$call$weights) && !is.null(fit$blueprint$formula)
  # Numbers of trials multiply the user's weights.
  plain <- fit$blueprint$types[[1L]]$kind != "matrix"
  if (named && plain) as.character(fit$call$weights)
}

as_tidy <- function(table) {
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}
