#' emmeans and marginaleffects
#'
#' Both packages accept a fit, and their standard errors allow for the uncertainty of the whole
#' function and not just of the trend.
#'
#' emmeans gets the exact joint covariance of its grid, on the link's scale. Groups such as
#' `(1 | g)` are left out of the grid, so its means are the population's.
#'
#' marginaleffects needs coefficients. It gets the function's values at up to 150 of the training
#' rows, chosen to determine the rest, and whitened. With few inputs these carry nearly all the
#' uncertainty, and they always carry most of an average's. A warning says when the standard errors
#' of single rows would be much too small: use [predict()][predict.sparse_gp] for those.
#'
#' @examplesIf requireNamespace("emmeans", quietly = TRUE)
#' fit <- sparse_gp(len ~ supp + dose, ToothGrowth)
#' pairs(emmeans::emmeans(fit, "supp", by = "dose", at = list(dose = 1:2)))
#' @name leangp-effects
NULL

# The variables that serve only as groups.
group_variables <- function(blueprint) {
  specials <- blueprint$specials
  groups <- unlist(lapply(specials, `[[`, "groups"))
  others <- c(
    blueprint$inputs[blueprint$bare], blueprint$trend_labels,
    unlist(lapply(specials, `[`, c("inputs", "by")))
  )
  groups <- setdiff(groups, others)
  rest <- setdiff(names(blueprint$terms)[-1L], groups)
  variables <- setdiff(predictor_variables(blueprint, groups), predictor_variables(blueprint, rest))
  list(inputs = groups, variables = variables)
}

#' @exportS3Method emmeans::recover_data
recover_data.sparse_gp <- function(object, data = NULL, ...) {
  fit <- check_fit(object)
  table <- training_variables(fit)
  names <- setdiff(names(table), group_variables(fit$blueprint)$variables)
  formula <- stats::as.formula(call("~", add_calls(lapply(names, as.name))), baseenv())
  call <- call("sparse_gp", fit$blueprint$formula %||% formula)
  emmeans::recover_data(call, stats::terms(formula), NULL, data = data %||% table, ...)
}

#' @exportS3Method emmeans::emm_basis
emm_basis.sparse_gp <- function(object, trms, xlev, grid, ...) {
  fit <- check_one_latent(object, "mean. Use `predict()`.")
  check_memory(3 * nrow(grid)^2, "The covariance of the grid", "fewer values in `at`", fit$control)
  groups <- group_variables(fit$blueprint)
  grid[groups$variables] <- lapply(training_variables(fit)[groups$variables], `[`, 1L)
  rows <- encode_new(fit$blueprint, grid)
  rows$x[, match(groups$inputs, fit$blueprint$inputs)] <- 0 # no level
  found <- lapply(predict_encoded(fit, rows, "covariance"), fill_incomplete, rows$complete)
  link <- likelihood_of(fit)$link
  known <- link %in% c("log", "logit", "probit", "cloglog")
  label <- if (is_classifier(likelihood_of(fit))) "prob" else "response"
  list(
    X = diag(nrow(grid)), bhat = found$mean, V = found$covariance, nbasis = matrix(NA),
    dffun = function(k, dfargs) dfargs$df, dfargs = list(df = interval_df(fit)),
    misc = if (known) list(tran = link, inv.lbl = label) else list()
  )
}
