#' emmeans, marginaleffects and car
#'
#' emmeans and marginaleffects accept a fit, and their standard errors allow for the uncertainty of
#' the whole function and not just of the trend.
#'
#' emmeans gets the exact joint covariance of its reference grid, on the link's scale. Groups such
#' as `(1 | g)` are left out of the grid, so the means are at the population level. An offset is
#' taken at the grid's values unless `offset` gives another, so `offset = 0` turns counts into
#' rates. An ordinal fit accepts the same values of emmeans' `mode` as a `MASS::polr()` fit. The
#' default, `"latent"`, is on the scale of `predict(type = "link")`, where the first cut-point is
#' zero. A multinomial fit takes the modes of `nnet::multinom()`, `"prob"` and `"latent"`. If the
#' model has a separate part for zeros, the means describe the count or amount, and not that part.
#' Predictors in the same kernel interact, and emmeans prints a note about this unless the other
#' predictors are named in `by`.
#'
#' marginaleffects computes standard errors from a model's coefficients. It is given the trend's
#' coefficients and the function's values at up to 200 rows, chosen to determine the rest of the
#' function. All are transformed to be uncorrelated, with unit variance. These values capture nearly
#' all the uncertainty if there are few predictors. For an average over rows, they always capture
#' most of it. A warning says when the standard errors of single rows would be much too small: use
#' [predict()][predict.sparse_gp] for those. These coefficients differ from `coef()`, so
#' `hypotheses()` gives no standard errors for the values in `coef()`.
#'
#' Neither package can be given another covariance, such as a sandwich estimate. In both,
#' standard errors include the uncertainty of a family's own parameters, such as cut-points.
#'
#' `car::Anova()`, `car::vif()` and `car::linearHypothesis()` describe the trend's coefficients, and
#' their tests are Wald's. Judge the kernel's terms by [drop1()][anova.sparse_gp].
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

#' The terms from which emmeans lays out its grid
#'
#' They name the raw variables, which of them act together, and the offsets.
#' @param table Data frame from `training_variables()`.
#' @noRd
grid_terms <- function(blueprint, table) {
  groups <- group_variables(blueprint)
  names <- setdiff(names(table), groups$variables)
  variables <- lapply(stats::setNames(nm = names), as.name)
  for (label in setdiff(names(blueprint$terms)[-1L], groups$inputs)) {
    name <- predictor_variables(blueprint, label)
    if (length(name) == 1L && codes_levels(table[[name]], blueprint$types[[label]])) {
      variables[[name]] <- call("factor", as.name(name))
    }
  }
  owners <- rep(blueprint$input_terms, lengths(lapply(
    blueprint$types[blueprint$input_terms], input_names, ""
  )))
  joint <- c(
    list(owners[blueprint$bare]), trend_members(blueprint), as.list(blueprint$trend_labels),
    lapply(blueprint$specials, function(special) {
      if (is.null(special$groups)) owners[blueprint$inputs %in% c(special$inputs, special$by)]
    })
  )
  joint <- lapply(joint, function(labels) {
    cross_calls(variables[intersect(predictor_variables(blueprint, labels), names)])
  })
  # emmeans evaluates an offset without the formula's environment.
  constants <- Filter(is.atomic, blueprint$captured$values)
  offsets <- lapply(blueprint$terms[blueprint$offsets], function(term) {
    do.call(substitute, list(term, constants[names(constants) %in% all.vars(term)]))
  })
  right <- add_calls(c(variables, Filter(is.call, joint), offsets))
  stats::terms(stats::as.formula(call("~", right), captured_environment(blueprint$captured)))
}

# Whether each of a column's numbers stands for one level of a term, as in `factor(cyl)`.
codes_levels <- function(column, type) {
  count <- function(values) sum(!is.na(unique(values)))
  column_kind(column) %in% c("numeric", "Date") && count(column) == count(type$levels)
}

#' @exportS3Method emmeans::recover_data
recover_data.sparse_gp <- function(object, data = NULL, ...) {
  fit <- check_fit(object)
  table <- training_variables(fit)
  terms <- grid_terms(fit$blueprint, table)
  call <- call("sparse_gp", fit$blueprint$formula %||% quote(y ~ x))
  found <- emmeans::recover_data(call, terms, NULL, data = data %||% table, ...)
  if (is.null(data) && !is.null(fit$call$weights)) {
    found[["(weights)"]] <- training_data(fit, sample = TRUE)$weights[as.integer(rownames(found))]
  }
  found
}

#' @exportS3Method emmeans::emm_basis
emm_basis.sparse_gp <- function(object, trms, xlev, grid, ..., mode = "latent") {
  check_unused(..., .only = list(vcov. = NULL, rescale = c(0, 1)), .idle = ...names())
  fit <- check_fit(object)
  size <- nrow(grid) * likelihood_of(fit)$latents
  check_memory(3 * size^2, "The covariance of the grid", "fewer values in `at`", fit$control)
  rows <- encode_grid(fit, grid)
  if (likelihood_of(fit)$latents > 1L) {
    mode <- if (missing(mode)) "prob" else check_choice(mode, c("prob", "latent"))
    return(multinomial_basis(fit, rows, mode))
  }
  basis <- latent_basis(fit, rows)
  modes <- c("latent", "linear.predictor", "cum.prob", "exc.prob", "prob", "mean.class")
  mode <- if (has_classes(likelihood_of(fit))) check_choice(mode, modes) else "latent"
  if (mode == "latent") basis else with_cut_points(basis, fit, rows, mode)
}

latent_basis <- function(fit, rows) {
  found <- predict_encoded(fit, rows, "mean")
  slopes <- covariance_slopes(fit, function(one) {
    from_first(t(from_first(encoded_covariance(one, rows))))
  })
  link <- likelihood_of(fit)$link
  known <- link %in% c("log", "logit", "probit", "cloglog")
  label <- if (is_classifier(likelihood_of(fit))) "prob" else "response"
  x <- diag(length(found$mean))
  x[, 1L] <- 1
  list(
    X = fill_rows(x, rows$complete), bhat = drop(from_first(cbind(found$mean))),
    V = slopes$covariance, nbasis = matrix(NA), dffun = contrast_df, dfargs = slopes,
    misc = if (known) list(tran = link, inv.lbl = label) else list()
  )
}

# As for nnet::multinom(), the classes' latent values are measured from their mean.
multinomial_basis <- function(fit, rows, mode) {
  classes <- latent_fits(fit)
  count <- length(classes)
  bases <- lapply(classes, latent_basis, rows)
  moves <- do.call(rbind, lapply(classes, grid_moves, rows))
  class <- rep(seq_len(count), each = nrow(rows$x))
  covariance <- tcrossprod(moves %||% numeric(length(class)))
  for (k in seq_len(count)) covariance[class == k, class == k] <- bases[[k]]$V
  misc <- list(ylevs = stats::setNames(list(likelihood_of(fit)$levels), fit$blueprint$response))
  misc <- c(misc, list(tran = "log", inv.lbl = "e^y"))
  if (mode == "prob") misc$postGridHook <- ".multinom.postGrid"
  revise(
    bases[[1L]],
    X = (diag(count) - 1 / count) %x% bases[[1L]]$X, bhat = join_field(bases, "bhat"),
    V = covariance, misc = misc
  )
}

# The coefficients are the first row's mean and the others' differences from it, because emmeans
# averages over a nuisance factor by adding its coefficients to those of other rows.
from_first <- function(values) values - outer(seq_len(nrow(values)) > 1L, values[1L, ])

grid_moves <- function(fit, rows) {
  moves <- encoded_moves(fit, rows)
  if (!is.null(moves)) from_first(moves)
}

#' Turn the basis of an ordinal fit's latent means into that of its cumulative logits
#' @param rows List from `encode_grid()`.
#' @noRd
with_cut_points <- function(basis, fit, rows, mode) {
  likelihood <- likelihood_of(fit)
  cuts <- cut_points(likelihood)
  gaps <- fit$moves$values %||% matrix(0, length(likelihood$values), 0L)
  sums <- outer(seq_along(cuts), seq_along(likelihood$values), ">")
  own <- seq_along(basis$bhat)
  latent <- grid_moves(fit, rows) %||% matrix(0, length(own), ncol(gaps))
  covariance <- tcrossprod(rbind(latent, sums %*% (likelihood$values * gaps)))
  covariance[own, own] <- basis$V
  levels <- likelihood$levels
  misc <- list(
    ylevs = list(cut = paste(levels[-length(levels)], levels[-1L], sep = "|")), tran = "logit",
    inv.lbl = "cumprob", offset.mult = -1, respName = fit$blueprint$response
  )
  if (mode != "linear.predictor") misc[c("mode", "postGridHook")] <- list(mode, ".clm.postGrid")
  x <- cbind(rep(-1, length(cuts)) %x% basis$X, diag(length(cuts)) %x% rep(1, nrow(basis$X)))
  revise(basis, X = x, bhat = c(basis$bhat, cuts), V = covariance, misc = misc)
}

#' Encode emmeans' grid as rows of the population, and without the offset, which emmeans adds
#' @noRd
encode_grid <- function(fit, grid) {
  table <- training_variables(fit)
  # emmeans reduces a date, a time or a measurement to a plain number.
  for (name in intersect(names(grid), names(table))) {
    if (is.numeric(grid[[name]]) && !is.object(grid[[name]]) && is.double(table[[name]])) {
      if (is.object(table[[name]])) attributes(grid[[name]]) <- attributes(table[[name]][1L])
    }
  }
  groups <- group_variables(fit$blueprint)
  grid[groups$variables] <- lapply(table[groups$variables], `[`, 1L)
  rows <- encode_new(fit$blueprint, grid)
  if (!any(rows$complete)) abort("data", "Every row of the grid has a missing value.")
  rows$x[, match(groups$inputs, fit$blueprint$inputs)] <- 0 # no level
  rows[names(rows) != "offset"]
}
