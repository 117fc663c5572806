#' Random effects and variance components
#'
#' These functions extract results from a fit with [groups][leangp-formula], as lme4's functions of
#' the same names do from a mixed model. They also cover the factors that [kernel_auto()] has
#' treated as grouping factors.
#'
#' Intercepts and their correlations refer to the point where each predictor is zero. Nested groups
#' are named with the outer factor first, as in `batch:cask`.
#'
#' @param object,x A fit from [sparse_gp()].
#' @param condVar Logical: whether to find the effects' conditional variances.
#' @param sigma Number: it must be 1.
#' @param ... Not used.
#' @return `fixef()`: the trend's coefficients, as from [coef()].
#'
#'   `ranef()`: a list with a data frame for each grouping factor, which has a row for each level
#'   and a column of posterior means for each effect. The data frame's attribute `postVar` is an
#'   array of each level's covariance matrix, given the trend. `as.data.frame()` makes one long
#'   table of the list.
#'
#'   `VarCorr()`: a list of covariance matrices, one for each set of correlated effects, with the
#'   attributes `stddev` and `correlation`. The list's attribute `sc` is the noise standard
#'   deviation. `as.data.frame()` gives lme4's columns.
#' @examples
#' fit <- sparse_gp(circumference ~ (age | Tree), Orange, trend = ~age)
#' VarCorr(fit)
#' ranef(fit)
#' predict(fit, data.frame(age = 1000), re.form = NA)
#' @aliases ranef fixef VarCorr
#' @importFrom nlme ranef fixef VarCorr
#' @rawNamespace export(ranef, fixef, VarCorr)
#' @export
ranef.sparse_gp <- function(object, condVar = TRUE, ...) { # nolint: object_name_linter.
  check_unused(...)
  fit <- check_one_latent(object, "set of effects.")
  effects <- described_effects(fit)
  found <- with_factor_cache(predict_effects(fit, effects, check_flag(condVar)))
  structure(found, class = "gp_ranef")
}

#' @rdname ranef.sparse_gp
#' @export
fixef.sparse_gp <- function(object, ...) {
  check_unused(..., .only = list(add.dropped = FALSE))
  coef(object, complete = FALSE)
}

#' @rdname ranef.sparse_gp
#' @export
VarCorr.sparse_gp <- function(x, sigma = 1, ...) {
  check_unused(...)
  check_only(sigma, 1, "sigma")
  fit <- check_fit(x)
  variance_components(fit, described_effects(fit))
}

variance_components <- function(fit, effects = described_effects(fit, FALSE)) {
  matrices <- lapply(effects, function(term) {
    covariance <- tcrossprod(effect_root(term))
    dimnames(covariance) <- list(term$names, term$names)
    sds <- sqrt(diag(covariance))
    structure(covariance, stddev = sds, correlation = covariance / outer(sds, sds))
  })
  normal <- likelihood_of(fit)$conjugate
  structure(
    matrices,
    names = make.unique(vapply(effects, `[[`, "", "group")), useSc = normal,
    sc = if (normal) noise_of(likelihood_of(fit)) else 1, class = "gp_varcorr"
  )
}

#' @export
as.data.frame.gp_varcorr <- function(x, ...) {
  tables <- Map(function(covariance, group) {
    names <- rownames(covariance)
    pairs <- which(lower.tri(covariance), arr.ind = TRUE)
    data.frame(
      grp = group, var1 = c(names, names[pairs[, 2L]]), var2 = c(names[NA], names[pairs[, 1L]]),
      vcov = c(diag(covariance), covariance[pairs]),
      sdcor = c(attr(covariance, "stddev"), attr(covariance, "correlation")[pairs])
    )
  }, x, names(x))
  noise <- if (attr(x, "useSc")) list(list("Residual", NA, NA, attr(x, "sc")^2, attr(x, "sc")))
  `rownames<-`(do.call(rbind, c(unname(tables), noise)), NULL)
}

#' @export
print.gp_varcorr <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  table <- as.data.frame(x)
  table <- table[is.na(table$var2), ]
  correlations <- unlist(lapply(x, function(covariance) {
    shown <- format(round(attr(covariance, "correlation"), 2L), nsmall = 2L)
    vapply(seq_len(nrow(shown)), function(k) paste(shown[k, seq_len(k - 1L)], collapse = " "), "")
  }))
  columns <- list(
    Groups = replace(table$grp, duplicated(table$grp), ""),
    Name = replace(table$var1, is.na(table$var1), ""),
    Variance = format(table$vcov, digits = digits), Std.Dev. = format(table$sdcor, digits = digits),
    Corr = if (any(nzchar(correlations))) c(correlations, "")[seq_len(nrow(table))]
  )
  print(as_frame(Filter(length, columns), nrow(table)), row.names = FALSE, right = FALSE)
  invisible(x)
}

#' @export
print.gp_ranef <- function(x, ...) {
  print(unclass(x), ...)
  invisible(x)
}

#' @export
as.data.frame.gp_ranef <- function(x, ...) {
  `rownames<-`(value = NULL, do.call(rbind, unname(Map(function(table, group) {
    long <- data.frame(
      grpvar = group, term = rep(names(table), each = nrow(table)), grp = rownames(table),
      condval = unlist(table, use.names = FALSE)
    )
    variances <- attr(table, "postVar")
    long$condsd <- unlist(lapply(seq_along(table)[!is.null(variances)], function(k) {
      sqrt(variances[k, k, ])
    }))
    long
  }, x, names(x)))))
}

#' A sentence for each predictor whose slope varies by group, but which has no coefficient
#' @noRd
slope_notes <- function(fit) {
  blueprint <- fit$blueprint
  sloped <- Filter(function(special) !is.null(special$groups), blueprint$specials)
  owners <- input_owners(blueprint)
  labels <- unique(owners[blueprint$inputs %in% unlist(lapply(sloped, `[[`, "inputs"))])
  vapply(setdiff(labels, blueprint$trend_labels), function(label) {
    code <- term_code(blueprint, label)
    smooth <- label %in% names(free_inputs(fit))
    paste0(
      "`", code, "` has random slopes, but ",
      if (smooth) "its mean effect is a curve in the kernel" else "their mean is held at zero",
      ", so it has no coefficient. To get one, give `trend = ~ ", code, "`",
      if (smooth) " in place of that curve, or find the curve's slope by `gp_derivatives()`", "."
    )
  }, "", USE.NAMES = FALSE)
}
