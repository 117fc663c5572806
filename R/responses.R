#' Several responses
#'
#' With normal noise, `cbind(a, b) ~ x` fits the responses together, which is cokriging. The
#' responses share one kernel, multiplied by an estimated covariance between them: the intrinsic
#' coregionalisation model. Each response has its own trend and noise. A response may be missing in
#' any row, and the other responses then help to predict it. Every approximation but
#' [approx_markov()] works, with up to 30 responses.
#'
#' * `predict()`, `fitted()` and `residuals()` give a column for each response, as does `se.fit`. An
#'   interval is an array whose third dimension is `fit`, `lwr` and `upr`. `cov.fit` is ordered by
#'   response, and by row within each response. Each draw of `simulate()` is a matrix.
#' * [hyperparameters()] gives the kernel's parameters, in the first response's units. For each
#'   other response, `scale.<name>` multiplies the kernel's standard deviations. It also gives
#'   `correlation.<a>.<b>` and `noise_sd.<name>`.
#' * `coef()`, `vcov()` and `confint()` name the trend's coefficients `<response>:<term>`.
#' * [loo_predict()] leaves out one value at a time, and keeps the other responses in its row.
#' * [gp_average()] has a row for each group and `response`.
#' * `sigma()`, `logLik()`, `nobs()`, `summary()`, `plot()`, [add_rows()] and `start` work as usual.
#'
#' Other functions give a `leangp_error_unsupported`, as do offsets and [gp_shards()]. With
#' `dispersion`, each response gets its own noise function, whose variables must also be in the
#' formula.
#'
#' @references Goovaerts, P. (1997) *Geostatistics for Natural Resources Evaluation*. Oxford
#'   University Press.
#' @examples
#' fit <- sparse_gp(cbind(Ozone, Solar.R) ~ Temp + Wind, airquality)
#' hyperparameters(fit)
#' head(fitted(fit))
#' @name leangp-responses
NULL

# Each verb whose answer has a column for each response asks the fit to the long table, and widens
# the answer.

#' @export
predict.sparse_gp_responses <- function(object, newdata = NULL, se.fit = FALSE, interval = "none",
                                        level = 0.95, cov.fit = FALSE, weights = NULL, ...,
                                        type = "response", re.form = NULL) {
  check_choice(type, c("response", "link"))
  if (is_raster(newdata)) {
    return(NextMethod())
  }
  fit <- asked_fit(long_fit(object), re.form)
  table <- long_table(fit, newdata)
  weights <- long_weights(fit, newdata, weights, table)
  found <- predict(fit, table, se.fit, interval, level, cov.fit, weights, ...)
  if (!is.list(found)) found <- list(fit = found)
  parts <- lapply(as.data.frame(found$fit), widen, fit = fit)
  found$fit <- if (length(parts) == 1L) parts[[1L]] else vapply(parts, identity, parts$fit)
  if (se.fit) found$se.fit <- widen(fit, found$se.fit)
  if (cov.fit) found$cov.fit <- found$cov.fit * tcrossprod(c(widen(fit, rep(1, nrow(table)))))
  if (length(found) == 1L) found$fit else found
}

#' @export
residuals.sparse_gp_responses <- function(object, type = "response", ...) {
  check_unused(..., .only = no_new_rows)
  likelihood <- likelihood_of(long_fit(object))
  rows <- object$responses
  type <- check_choice(type, residual_types)
  values <- rows$y - fitted(object)
  if (type %in% c("pearson", "deviance")) values <- values * sqrt(rows$weights %||% 1)
  `dimnames<-`(values, list(rows$names, likelihood$labels))
}

#' @export
simulate.sparse_gp_responses <- function(object, nsim = 1L, seed = NULL, newdata = NULL,
                                         noise = TRUE, weights = NULL, ..., re.form = NULL) {
  if (is_raster(newdata)) {
    return(NextMethod())
  }
  fit <- asked_fit(long_fit(object), re.form)
  table <- long_table(fit, newdata)
  weights <- long_weights(fit, newdata, weights, table)
  draws <- simulate(fit, nsim, seed, table, noise, weights, ...)
  wide <- lapply(draws, widen, fit = fit)
  structure(as_frame(wide, nrow(wide[[1L]])), seed = attr(draws, "seed"))
}

#' @export
nobs.sparse_gp_responses <- function(object, ...) {
  check_unused(..., .idle = "use.fallback")
  object$responses$count
}

#' @export
summary.sparse_gp_responses <- function(object, ...) {
  check_unused(..., .only = list(dispersion = NULL))
  parts <- summary(long_fit(object))
  parts$importance <- parts$importance[names(parts$importance) != object$blueprint$stacked]
  revise(parts, n = nobs(object), omitted = length(object$responses$na_action))
}

#' @export
print.sparse_gp_responses <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  fit <- long_fit(x)
  omitted <- length(x$responses$na_action)
  print_heading(fit$call, fit$approx, fit$choice, describe_structure(fit), nobs(x), omitted)
  values <- hyperparameters(x)
  print(values[grepl("^(correlation|noise_sd)[.]", names(values))], digits = digits)
  cat(format_log_lik(objective_name(fit), logLik(x)), "\n", sep = "")
  invisible(x)
}

#' @export
loo_predict.sparse_gp_responses <- function(fit) {
  fit <- long_fit(fit)
  found <- leave_out_latent(fit)
  cells <- fit$responses$cells
  columns <- list(fit = found$mean, se.fit = sqrt(found$variance))
  as_frame(lapply(columns, function(values) widen(fit, values[c(cells)])), nrow(cells))
}

#' @export
average_table.sparse_gp_responses <- function(fit, new, asked, env, type) {
  fit <- long_fit(fit)
  new <- new %||% as_frame(fit$responses$variables, nrow(fit$responses$y))
  region <- read_region(fit, new, asked, env)
  table <- do.call(rbind, Map(function(label, unit) {
    own <- revise(region, table = long_table(fit, region$table, label))
    found <- average_region(fit, own)[[1L]]
    found[c("fit", "se.fit")] <- found[c("fit", "se.fit")] * unit
    cbind(response = label, found)
  }, likelihood_of(fit)$labels, likelihood_of(fit)$units, USE.NAMES = FALSE))
  with_polygons(table, region$polygons)
}

#' @export
add_table.sparse_gp_responses <- function(fit, newdata, weights, allow_new_levels) {
  before <- long_fit(fit)
  responses <- fit$responses
  variables <- named_columns(
    with_geometry_name(newdata, before$blueprint, names(responses$variables)),
    names(responses$variables), FALSE, "newdata"
  )
  env <- captured_environment(responses$captured)
  y <- as.matrix(evaluate_terms(list(y = responses$term), variables, NROW(variables[[1L]]), env)$y)
  table <- long_table(before, newdata)
  table[[before$blueprint$response]] <- c(y) / rep(likelihood_of(before)$units, each = nrow(y))
  weights <- check_weights(weights, nrow(y))
  fit <- add_table(before, table, rep(weights, ncol(y)), allow_new_levels)
  rows <- training_data(fit)$rows
  cells <- matrix(match(training_data(before)$n_given + seq_along(y), rows), nrow(y))
  if (!is.null(weights %||% responses$weights)) {
    responses$weights <- c(
      responses$weights %||% rep(1, nrow(responses$y)), rep_len(weights %||% 1, nrow(y))
    )
  }
  responses$variables <- Map(function(old, new, name) {
    type <- before$blueprint$variables[[name]]
    bind_rows(list(old, bare_column(if (is.null(type)) new else conform_column(new, type, name))))
  }, responses$variables, variables, names(variables))
  responses$names <- c(responses$names, nrow(responses$y) + seq_len(nrow(y)))
  responses[c("y", "cells")] <- list(rbind(responses$y, y), rbind(responses$cells, cells))
  responses$count <- responses$count + sum(rowSums(!is.na(cells)) > 0)
  as_responses(fit, responses)
}
