#' The data and the leverages of a fit
#'
#' These methods work as they do for [lm()]. `model.frame()` and `terms()` cover the response and
#' every variable of the formula and the trend. `model.matrix()` gives the design matrix of the
#' trend, to match `coef()`. Its attribute `assign` gives each column's position among the labels of
#' `terms()`. A variable that only the kernel uses is a term with no columns.
#'
#' A row's hat value is the derivative of its fitted value with respect to its own response, at the
#' fitted hyperparameters. The sum of the hat values is the effective degrees of freedom, and
#' `df.residual()` is the number of rows less that sum. With a [family][families] the hat values are
#' those of the last weighted regression. They cost as much as [loo_predict()], and are approximate
#' for PITC and Vecchia.
#'
#' @param formula,object,x,model A fit from [sparse_gp()].
#' @param data Data frame of other rows. `NULL` means the training rows.
#' @param type String. For `rstandard()`, the residuals to standardise: `"deviance"` or `"pearson"`.
#'   `"sd.1"` is the same as `"deviance"`, and `"predictive"` divides the deviance residuals only by
#'   one minus the hat value. For `weights()`, `"prior"` or `"working"`, as for [glm()].
#' @param sd Number: the residuals' scale. `NULL` uses the fit's own.
#' @param ... With `data`, `model.frame()` takes `subset` and `na.action`. Other arguments give a
#'   warning, or an error if ignoring them would give a wrong answer.
#' @return As for [lm()].
#' @examples
#' fit <- sparse_gp(Ozone ~ Temp, airquality)
#' head(model.frame(fit))
#' sum(hatvalues(fit))
#' plot(fitted(fit), rstandard(fit))
#' @importFrom stats model.frame
#' @export
model.frame.sparse_gp <- function(formula, data = NULL, ...) {
  fit <- check_fit(formula)
  if (!is.null(data)) {
    return(model.frame(terms(fit), data, xlev = fit$blueprint$trend_levels, ...))
  }
  refused <- list(subset = NULL, na.action = NULL, xlev = NULL, newdata = NULL)
  check_unused(..., .only = refused, .idle = "drop.unused.levels")
  blueprint <- fit$blueprint
  rows <- shown_rows(fit)
  labels <- names(written_terms(blueprint))
  columns <- new_columns(blueprint, decode_variables(blueprint, rows), labels[-1L], "data")$columns
  weights <- rows$weights[rows$complete]
  y <- decode_observed(likelihood_of(fit), rows$y[rows$complete], blueprint)
  type <- blueprint$types[[1L]]
  if (type$kind == "matrix") {
    roles <- weight_roles(likelihood_of(fit), rows$y[rows$complete], weights, 1 / 2)
    y <- `colnames<-`(cbind(y, 1 - y) * roles$precision * (weights > 0), type$labels)
    weights <- if (any(roles$copies != 1 & weights > 0)) roles$copies
  }
  if (type$kind == "logical") y <- as.logical(y)
  columns <- c(stats::setNames(list(y), labels[[1L]]), columns)
  columns[["(weights)"]] <- weights
  structure(
    columns,
    class = "data.frame", row.names = names(name_rows(fit, rows$y))[rows$complete],
    terms = terms(fit), na.action = na.action(fit)
  )
}

#' A model's variables as they were written, by label, with the trend's in the trend's order
#' @noRd
written_terms <- function(blueprint) {
  written <- blueprint$written
  labels <- names(written)
  written[replace(labels, labels %in% blueprint$trend_labels, blueprint$trend_labels)]
}

#' The variables of each of the trend's terms, as labels
#' @noRd
trend_members <- function(blueprint) {
  trend <- blueprint$trend_terms
  sapply(attr(trend, "term.labels"), simplify = FALSE, function(label) {
    names(term_variables(trend))[attr(trend, "factors")[, label] > 0]
  })
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats terms
#' @export
terms.sparse_gp <- function(x, ...) {
  check_unused(...)
  blueprint <- check_fit(x)$blueprint
  written <- written_terms(blueprint)
  members <- trend_members(blueprint)
  crossed <- lapply(members[lengths(members) > 1L], function(labels) cross_calls(written[labels]))
  # Naming every variable first puts them in the order of the model frame's columns.
  right <- add_calls(c(written[-1L], crossed))
  lacking <- written[setdiff(blueprint$trend_labels, unlist(members[lengths(members) == 1L]))]
  if (attr(blueprint$trend_terms, "intercept") == 0L) lacking <- c(lacking, 1)
  for (term in lacking) right <- call("-", right, term)
  env <- captured_environment(blueprint$captured)
  terms <- stats::terms(stats::as.formula(call("~", written[[1L]], right), env))
  structure(terms, predvars = as.call(c(quote(list), unname(blueprint$terms[names(written)]))))
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats model.matrix
#' @export
model.matrix.sparse_gp <- function(object, data = NULL, ...) {
  refused <- list(contrasts.arg = NULL, xlev = NULL, subset = NULL, newdata = NULL)
  check_unused(..., .only = refused)
  blueprint <- check_fit(object)$blueprint
  labels <- blueprint$trend_labels
  frame <- if (is.null(data)) model.frame(object) else trend_frame(blueprint, data)
  encoded <- Map(encode_column, as.list(frame)[labels], blueprint$types[labels], labels)
  h <- trend_matrix(blueprint, encoded, nrow(frame))
  places <- c(0L, match(names(trend_members(blueprint)), labels(terms(object))))
  structure(
    h, dimnames = list(rownames(frame), blueprint$trend_names),
    assign = places[(attr(h, "assign") %||% integer(ncol(h))) + 1L]
  )
}

#' The trend's variables in the complete rows of a table, which may be a model frame
#' @noRd
trend_frame <- function(blueprint, data) {
  labels <- blueprint$trend_labels
  evaluated <- !is.null(attr(data, "terms")) && all(labels %in% names(data))
  columns <- if (evaluated) data[labels] else new_columns(blueprint, data, labels, "data")$columns
  frame <- as_frame(as.list(columns), NROW(data))
  rownames(frame) <- rownames(data)
  frame[complete_rows(frame, nrow(frame)), , drop = FALSE]
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats weights
#' @export
weights.sparse_gp <- function(object, type = c("prior", "working"), ...) {
  check_unused(...)
  fit <- check_fit(object)
  weights <- training_data(fit)$weights
  if (check_choice(type, c("prior", "working")) == "working") {
    part <- modelled_fit(fit)
    likelihood <- likelihood_of(part)
    fitted <- fitted_rows(part)
    noise <- regression_noise(likelihood, take_data(training_data(part), fitted), fit$latent)
    if (likelihood$conjugate) noise <- rep_len(noise, length(fitted))
    working <- conventions(revise(likelihood, zeros = "none"))$residual_scale^2 / noise
    weights <- among_all_rows(part, take_rows(working, match(seq_len(part$n), fitted)))
    weights[is.na(weights)] <- 0 # rows outside a subset
  }
  if (!is.null(weights)) pad_rows(fit, weights, 0)
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats na.action
#' @export
na.action.sparse_gp <- function(object, ...) {
  check_unused(...)
  omitted <- check_fit(object)$data$na_action
  if (!is.null(omitted)) names(omitted) <- object$data[["omitted"]][seq_along(omitted)]
  omitted
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats hatvalues
#' @export
hatvalues.sparse_gp <- function(model, ...) {
  check_unused(..., .only = c(no_new_rows, list(infl = NULL)))
  name_rows(model, pad_rows(model, leverages(check_fit(model)), 0))
}

leverages <- function(fit) {
  fit <- modelled_fit(fit)
  fit$data <- training_data(fit)
  fitted <- fitted_rows(fit)
  data <- take_data(fit$data, fitted)
  noise <- regression_noise(likelihood_of(fit), data, fit$latent)
  placement <- fit$model$placement
  by_latent <- function(work) do.call(cbind, lapply(latent_fits(fit), work))
  shares <- if (placement$scheme %in% c("blocks", "neighbours")) {
    variance <- by_latent(function(one) pmax(leave_out_rows(one)$variance[fitted], 0))
    1 - noise / (noise + variance)
  } else {
    # The variance that the inducing points miss is not in a fitted value, but may count as noise.
    h <- trend_columns(fit$trend, data$h)
    variance <- function(scheme) {
      by_latent(function(one) {
        model <- placing(model_of(one), scheme = scheme)
        engine_predict(one, model, data$x, h, NULL, "variance")$variance
      })
    }
    own <- variance("none")
    if (placement$residual %in% c("diagonal", "blocks")) {
      noise <- noise + (placement[["power"]] %||% 1) * (variance("full") - own)
    }
    pmin(own / noise, 1)
  }
  shares[is.na(shares)] <- 1 # such a row alone determines part of the fit
  among_all_rows(fit, replace(numeric(fit$n), fitted, rowSums(shares)), 0)
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats rstandard
#' @export
rstandard.sparse_gp <- function(model, type = c("deviance", "pearson"), ..., sd = NULL) {
  check_unused(..., .only = c(no_new_rows, list(infl = NULL)))
  types <- c("deviance", "pearson")
  if (identical(type, types) || identical(type, "p")) type <- check_choice(type, types)
  type <- check_choice(type, c(types, "sd.1", "predictive"))
  errors <- residuals(model, if (type == "pearson") type else "deviance")
  likelihood <- likelihood_of(check_fit(model))
  left <- 1 - hatvalues(model) / likelihood$latents
  left[left <= 0] <- NA
  scale <- if (is.null(sd)) conventions(likelihood)$residual_scale else check_positive(sd)
  errors / if (type == "predictive") left else scale * sqrt(left)
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats df.residual
#' @export
df.residual.sparse_gp <- function(object, ...) {
  check_unused(...)
  nobs(object) - sum(leverages(check_fit(object)))
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats deviance
#' @export
deviance.sparse_gp <- function(object, ...) {
  check_unused(..., .only = no_new_rows)
  if (likelihood_of(open_fit(object))$zeros != "none") {
    abort("unsupported", "A fit with a part for the zeros has no deviance. Use `logLik()`.")
  }
  sum(residuals(object, "deviance")^2, na.rm = TRUE)
}

trend_formula <- function(fit) as.call(as.list(fit$blueprint$trend_terms))

# A side's trend together with the terms of its kernel.
side_formula <- function(side) {
  parts <- list(trend_formula(side)[[2L]], side$blueprint$formula[[3L]])
  call("~", add_calls(Filter(function(part) !identical(part, 1), parts)))
}
