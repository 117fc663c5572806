#' The data and the leverages of a fit
#'
#' These answer as they do for [lm()]. `model.frame()` and `terms()` cover the response and every
#' variable of the formula and the trend, and `model.matrix()` is the trend's, to match `coef()`.
#'
#' A row's hat value is the slope of its fitted value by its own response, at the fitted
#' hyperparameters. Their sum is the effective degrees of freedom, and `df.residual()` is the number
#' of rows less that sum. With a [family][families] they are those of the last weighted regression.
#' They cost as much as [loo_predict()], and are approximate for PITC and Vecchia.
#'
#' @param formula,object,x,model A fit from [sparse_gp()].
#' @param type String: `"deviance"` or `"pearson"`, the residuals to divide by their sd.
#' @param ... Not used.
#' @return As for [lm()].
#' @examples
#' fit <- sparse_gp(Ozone ~ Temp, airquality)
#' head(model.frame(fit))
#' sum(hatvalues(fit))
#' plot(fitted(fit), rstandard(fit))
#' @importFrom stats model.frame
#' @export
model.frame.sparse_gp <- function(formula, ...) {
  fit <- check_fit(formula)
  blueprint <- fit$blueprint
  rows <- shown_rows(fit)
  labels <- names(written_terms(blueprint))
  columns <- new_columns(blueprint, decode_variables(blueprint, rows), labels[-1L], "data")$columns
  weights <- rows$weights[rows$complete]
  y <- decode_response(likelihood_of(fit), rows$y[rows$complete], blueprint)
  type <- blueprint$types[[1L]]
  if (type$kind == "matrix") {
    y <- `colnames<-`(cbind(y, 1 - y) * weights, type$labels)
    weights <- NULL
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

# Fits of format 1 have only the frozen terms.
written_terms <- function(blueprint) blueprint$written %||% blueprint$terms

#' @rdname model.frame.sparse_gp
#' @importFrom stats terms
#' @export
terms.sparse_gp <- function(x, ...) {
  blueprint <- check_fit(x)$blueprint
  written <- unname(written_terms(blueprint))
  formula <- stats::as.formula(
    call("~", written[[1L]], add_calls(written[-1L])), captured_environment(blueprint$captured)
  )
  frozen <- unname(blueprint$terms[names(written_terms(blueprint))])
  structure(stats::terms(formula), predvars = as.call(c(quote(list), frozen)))
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats model.matrix
#' @export
model.matrix.sparse_gp <- function(object, ...) {
  frame <- model.frame(object)
  h <- encode_columns(object$blueprint, with_flags(object$blueprint, frame), seq_len(nrow(frame)))$h
  structure(h, dimnames = list(rownames(frame), object$blueprint$trend_names))
}

with_flags <- function(blueprint, columns) {
  columns <- as.list(columns)
  columns[sprintf("is.na(%s)", blueprint$flagged)] <- lapply(columns[blueprint$flagged], is.na)
  columns
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats weights
#' @export
weights.sparse_gp <- function(object, ...) {
  weights <- training_data(check_fit(object))$weights
  if (!is.null(weights)) pad_rows(object, weights, 0)
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats na.action
#' @export
na.action.sparse_gp <- function(object, ...) {
  omitted <- check_fit(object)$data$na_action
  if (!is.null(omitted)) names(omitted) <- object$data[["omitted"]][seq_along(omitted)]
  omitted
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats hatvalues
#' @export
hatvalues.sparse_gp <- function(model, ...) {
  name_rows(model, pad_rows(model, leverages(check_fit(model)), 0))
}

leverages <- function(fit) {
  data <- fit$data <- training_data(fit)
  noise <- regression_noise(likelihood_of(fit), data$weights, fit$latent)
  placement <- fit$model$placement
  shares <- if (placement$scheme %in% c("blocks", "neighbours")) {
    1 - noise / (noise + leave_out_latent(fit)$variance)
  } else {
    # What the inducing points leave is no part of a fitted value, but may count as noise.
    variance <- function(scheme) {
      over_latent_fits(fit, function(one) {
        model <- placing(model_of(one), scheme = scheme)
        engine_predict(one, model, data$x, trend_columns(fit$trend, data$h), NULL, "variance")
      })$variance
    }
    own <- variance("none")
    if (placement$residual %in% c("diagonal", "blocks")) noise <- noise + variance("full") - own
    own / noise
  }
  shares[is.na(shares)] <- 1 # such a row alone determines part of the fit
  unused <- !seq_len(fit$n) %in% (placement$subset %||% seq_len(fit$n))
  replace(rowSums(as.matrix(shares)), unused, 0)
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats rstandard
#' @export
rstandard.sparse_gp <- function(model, type = c("deviance", "pearson"), ...) {
  errors <- residuals(model, check_choice(type, c("deviance", "pearson")))
  likelihood <- likelihood_of(check_fit(model))
  left <- 1 - hatvalues(model) / likelihood$latents
  errors / (conventions(likelihood)$residual_scale * sqrt(replace(left, left <= 0, NA)))
}

#' @rdname model.frame.sparse_gp
#' @importFrom stats df.residual
#' @export
df.residual.sparse_gp <- function(object, ...) nobs(object) - sum(leverages(check_fit(object)))

#' @rdname model.frame.sparse_gp
#' @importFrom stats deviance
#' @export
deviance.sparse_gp <- function(object, ...) sum(residuals(object, "deviance")^2, na.rm = TRUE)
