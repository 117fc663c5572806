# Each verb for several responses asks the fit to the long table, and widens the answer.

#' @export
predict.sparse_gp_responses <- function(object, newdata = NULL, se.fit = FALSE, interval = "none",
                                        level = 0.95, cov.fit = FALSE, weights = NULL, ...,
                                        type = "response") {
  check_choice(type, c("response", "link"))
  if (inherits(newdata, "SpatRaster")) {
    return(predict_raster(
      object, newdata, missing(se.fit) || se.fit, cov.fit,
      interval = interval, level = level, ...
    ))
  }
  fit <- long_fit(object)
  table <- long_table(object, newdata)
  weights <- long_weights(object, newdata, weights, nrow(table))
  found <- predict(fit, table, se.fit, interval, level, cov.fit, weights, ...)
  if (!is.list(found)) found <- list(fit = found)
  parts <- lapply(as.data.frame(found$fit), widen, fit = object)
  found$fit <- if (length(parts) == 1L) {
    parts[[1L]]
  } else {
    array(unlist(parts), c(dim(parts$fit), 3L), c(dimnames(parts$fit), list(names(parts))))
  }
  if (se.fit) found$se.fit <- widen(object, found$se.fit)
  if (cov.fit) found$cov.fit <- found$cov.fit * tcrossprod(c(widen(object, rep(1, nrow(table)))))
  if (length(found) == 1L) found$fit else found
}

#' @export
residuals.sparse_gp_responses <- function(object, type = "response", ...) {
  weighted <- check_choice(type, residual_types) %in% c("pearson", "deviance")
  responses <- object$responses
  values <- (responses$y - fitted(object)) * if (weighted) sqrt(responses$weights %||% 1) else 1
  `dimnames<-`(values, unname(responses[c("names", "labels")]))
}

#' @export
simulate.sparse_gp_responses <- function(object, nsim = 1L, seed = NULL, newdata = NULL,
                                         noise = TRUE, weights = NULL, ...) {
  fit <- long_fit(object)
  table <- long_table(object, newdata)
  weights <- long_weights(object, newdata, weights, nrow(table))
  draws <- simulate(fit, nsim, seed, table, noise, weights, ...)
  wide <- lapply(draws, widen, fit = object)
  structure(as_frame(wide, nrow(wide[[1L]])), seed = attr(draws, "seed"))
}

responses_hyperparameters <- function(object) {
  fit <- long_fit(object)
  labels <- object$responses$labels
  values <- hyperparameters(fit)
  covariance <- coregion_matrix(fit$model, length(labels), fit_threads(fit))
  whose <- order(match(fit$blueprint$types[[fit$blueprint$stacked]]$levels, utf8_labels(labels)))
  covariance <- covariance[whose, whose]
  pairs <- lower.tri(covariance)
  named <- function(values, ...) stats::setNames(values, paste(..., sep = "."))
  c(
    values[!startsWith(names(values), "responses.") & names(values) != "noise_sd"],
    named(sqrt(diag(covariance)) * object$responses$units, "scale", labels)[-1L],
    named(
      stats::cov2cor(covariance)[pairs], "correlation", labels[col(pairs)[pairs]],
      labels[row(pairs)[pairs]]
    ),
    named(sigma(object), "noise_sd", labels)
  )
}

#' @export
sigma.sparse_gp_responses <- function(object, ...) {
  widen(object, sigma(long_fit(object)) * sqrt(object$responses$relative))[1L, ]
}

# The long table's trend has each term for each response in turn.
coefficient_units <- function(object) {
  names <- object$blueprint$trend_names
  labels <- rep_len(object$responses$labels, length(names))
  terms <- substring(names, nchar(paste0(object$blueprint$stacked, labels)) + 2L)
  terms[terms == ""] <- "(Intercept)"
  stats::setNames(rep_len(object$responses$units, length(names)), sprintf("%s:%s", labels, terms))
}

#' @export
coef.sparse_gp_responses <- function(object, ...) {
  coefficient_units(object) * coef(long_fit(object))
}

#' @export
vcov.sparse_gp_responses <- function(object, ...) {
  units <- coefficient_units(object)
  outer(units, units) * unname(vcov(long_fit(object)))
}

#' @export
logLik.sparse_gp_responses <- function(object, ...) {
  fit <- long_fit(object)
  whose <- response_numbers(fit$blueprint, training_data(fit)$x, object$responses$labels)
  logLik(fit) - sum(log(object$responses$units[whose[fit$model$subset %||% TRUE]]))
}

#' @export
nobs.sparse_gp_responses <- function(object, ...) object$responses$count

#' @export
formula.sparse_gp_responses <- function(x, ...) formula(long_fit(x))

#' @export
summary.sparse_gp_responses <- function(object, ...) {
  parts <- summary(long_fit(object))
  importance <- parts$importance
  parts[c("n", "omitted", "hyperparameters", "log_lik", "coefficients", "importance")] <- list(
    nobs(object), length(object$responses$na_action), hyperparameters(object), logLik(object),
    cbind(Estimate = coef(object), "Std. Error" = sqrt(diag(vcov(object)))),
    importance[names(importance) != object$blueprint$stacked]
  )
  replace(parts, "noise_advice", list(NULL))
}

#' @export
print.sparse_gp_responses <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  fit <- long_fit(x)
  omitted <- length(x$responses$na_action)
  print_heading(fit$call, fit$approx, fit$choice, describe_structure(fit), nobs(x), omitted)
  values <- hyperparameters(x)
  print(values[grepl("^(correlation|noise_sd)[.]", names(values))], digits = digits)
  cat(format_log_lik(fit$approx, logLik(x)), "\n", sep = "")
  invisible(x)
}

responses_leave_out <- function(object) {
  fit <- long_fit(object)
  found <- leave_out_latent(fit)
  cells <- object$responses$cells
  spread <- function(values) widen(object, values[as.vector(cells)])
  as_frame(list(fit = spread(found$mean), se.fit = spread(sqrt(found$variance))), nrow(cells))
}

responses_add_rows <- function(object, newdata, weights, ...) {
  responses <- object$responses
  variables <- named_columns(
    with_geometry_name(newdata, object$blueprint, names(responses$variables)),
    names(responses$variables), FALSE, "newdata"
  )
  env <- captured_environment(responses$captured)
  y <- as.matrix(evaluate_terms(list(y = responses$term), variables, NROW(variables[[1L]]), env)$y)
  table <- long_table(object, newdata)
  table[[object$blueprint$response]] <- as.vector(y) / rep(responses$units, each = nrow(y))
  weights <- check_weights(weights, nrow(y))
  long <- rep_len(weights %||% 1, nrow(y)) / rep(responses$relative, each = nrow(y))
  fit <- do.call(add_rows, list(long_fit(object), table, long, ...))
  rows <- training_data(fit)$rows
  cells <- matrix(match(training_data(long_fit(object))$n_given + seq_along(y), rows), nrow(y))
  if (!is.null(weights %||% responses$weights)) {
    responses$weights <- c(
      responses$weights %||% rep(1, nrow(responses$y)), rep_len(weights %||% 1, nrow(y))
    )
  }
  responses$variables <- Map(function(old, new, name) {
    type <- object$blueprint$variables[[name]]
    bind_rows(list(old, bare_column(if (is.null(type)) new else conform_column(new, type, name))))
  }, responses$variables, variables, names(variables))
  responses$names <- c(responses$names, nrow(responses$y) + seq_len(nrow(y)))
  responses[c("y", "cells")] <- list(rbind(responses$y, y), rbind(responses$cells, cells))
  responses$count <- responses$count + sum(rowSums(!is.na(cells)) > 0)
  as_responses(fit, responses)
}

responses_average <- function(object, new, asked, env) {
  fit <- long_fit(object)
  responses <- object$responses
  new <- new %||% as_frame(responses$variables, nrow(responses$y))
  region <- read_region(fit, fit$blueprint, new, asked, env)
  do.call(rbind, lapply(seq_along(responses$labels), function(k) {
    found <- average_region(
      fit, replace(region, "table", list(long_table(object, region$table, k)))
    )
    found[c("fit", "se.fit")] <- found[c("fit", "se.fit")] * responses$units[[k]]
    cbind(response = responses$labels[[k]], found)
  }))
}

# Each response's first map or its effects, from the long fit with that response in every row.
responses_figure <- function(object, type, variables, level, xlim) {
  fit <- long_fit(object)
  if (type %in% c("loo", "trace", "relevance")) {
    return(fit_figure(fit, type, variables, level, xlim))
  }
  if (!type %in% c("fit", "effects")) check_fit(object) # refuses
  responses <- object$responses
  do.call(c, lapply(seq_along(responses$labels), function(k) {
    rows <- long_table(object, NULL, k)
    rows <- rows[spaced_rows(nrow(rows), most_points), , drop = FALSE]
    own <- rows[names(rows) != fit$blueprint$stacked]
    fit$blueprint$response <- responses$labels[[k]]
    axes <- if (type == "fit") map_axes(fit, own, variables)
    panels <- if (is.null(axes)) {
      effects_figure(fit, rows, chosen_variables(fit, own, variables), level, xlim)
    } else {
      map_figure(fit, rows, axes)[1L]
    }
    lapply(panels, scale_panel, responses$units[[k]])
  }))
}

scale_panel <- function(panel, unit) {
  mapped <- is_map(panel)
  panel$layers <- lapply(panel$layers, function(layer) {
    values <- intersect(c(if (!mapped) "y", "z"), names(layer$data))
    layer$data[values] <- layer$data[values] * unit
    layer
  })
  panel
}
