# Other packages' terms and arguments. Each is rewritten as this package's if it has a plain meaning
# here, and is otherwise refused.

smooth_names <- c("s", "te", "ti", "t2")

# These bases, and these arguments, only say how mgcv represents a smooth function.
smooth_bases <- c("tp", "ts", "cr", "cs", "ps", "bs", "ds", "gp", "ad")
basis_arguments <- c("k", "m", "d", "np", "mc", "full")

has_bar <- function(node) length(node) > 1L && called(node[[2L]]) %in% c("|", "||")

# glmmTMB's unstructured and diagonal covariances are those of the two bars.
translate_special <- function(call, data, env) {
  if (called(call) %in% smooth_names) {
    return(translate_smooth(call, data, env))
  }
  bar <- call[[2L]]
  if (called(call) == "diag") bar[[1L]] <- as.name("||")
  call("(", bar)
}

#' Refuse a term that would be misread as a predictor
#' @noRd
refuse_foreign_term <- function(term) {
  name <- sub("^frailty[.].*", "frailty", called(term))
  inner <- if (length(term) > 1L) deparse1(term[[2L]]) else "x"
  structures <- c(
    "ar1", "hetar1", "ou", "exp", "gau", "mat", "cs", "homcs", "toep", "homtoep", "homdiag", "rr",
    "propto", "equalto", "us", "diag"
  )
  advice <- switch(name,
    cluster = ,
    frailty = ,
    Error = paste0("For rows that are alike in groups, put `(1 | ", inner, ")` in the formula."),
    strata = paste0("For a scale in each stratum, give `dispersion = ~ factor(", inner, ")`."),
    pspline = ,
    lo = paste0("Put `s(", inner, ")` in the formula."),
    ridge = "Put those predictors in the formula, with `kernel = kernel_linear()`.",
    tt = "An effect cannot change with the response's own time.",
    if (name %in% structures && has_bar(term)) {
      paste(
        "Write `(x | g)` or `(x || g)` for effects, `(1 | g) + (1 | g:f)` for a common",
        "correlation, or `s(t, by = g, kernel = kernel_matern(nu = 1 / 2))` for autocorrelation."
      )
    }
  )
  if (!is.null(advice)) abort("formula", "`", deparse1(term), "` has no meaning here. ", advice)
}

#' @param call A call to one of `smooth_names`.
#' @param data Named list of columns, or `NULL`.
#' @return A call to `s()` with at most `by` and `kernel` named, or a bar in brackets.
#' @noRd
translate_smooth <- function(call, data, env) {
  arguments <- as.list(call)[-1L]
  named <- names(arguments) %||% character(length(arguments))
  inputs <- unname(arguments[named == ""])
  own <- arguments[named %in% c("by", "kernel")]
  plain <- as.call(c(quote(s), inputs, own))
  unknown <- setdiff(named, c("", "by", "kernel", "bs", basis_arguments))
  basis <- if ("bs" %in% named) unique(term_value(arguments[["bs"]], NULL, env)) else "tp"
  if (length(unknown) > 0L && !identical(basis, "mrf")) {
    abort(
      "formula", "`", called(call), "()` has no argument ", enumerate(unknown), ". The smoothness ",
      "is estimated from the data, so write `", deparse1(plain), "`."
    )
  }
  if (length(inputs) == 0L || (is.character(basis) && all(basis %in% smooth_bases))) {
    return(plain)
  }
  basis_term(basis, inputs, lapply(inputs, term_value, data, env), own) %||% abort(
    "formula", "`", deparse1(call), "` has no equivalent here. Write `", deparse1(plain), "` ",
    "for a smooth function, with `kernel = kernel_periodic()` for a cycle or `kernel = ",
    "kernel_table(K)` for neighbouring areas. Write `(1 | g)` for a random effect."
  )
}

# The term that a basis of another kind than a plain smooth means, or `NULL`.
basis_term <- function(basis, inputs, values, own) {
  plain <- as.call(c(quote(s), inputs, own))
  factors <- vapply(values, is_labels, NA)
  switch(if (is_string(basis)) basis else "other",
    re = random_smooth(inputs, factors, own),
    fs = if (sum(factors) == 1L && length(inputs) > 1L && length(own) == 0L) {
      as.call(c(quote(s), inputs[!factors], by = inputs[factors]))
    },
    cc = ,
    cp = if (length(inputs) == 1L && is.numeric(values[[1L]])) cyclic_smooth(plain, values[[1L]]),
    sos = if (length(inputs) == 2L) {
      as.call(c(quote(s), as.call(c(quote(lonlat), rev(inputs))), own))
    }
  )
}

random_smooth <- function(inputs, factors, own) {
  slopes <- c(inputs[!factors], unname(own[names(own) == "by"]))
  if (!any(factors) && length(inputs) == 1L) {
    abort(
      "formula", "`", deparse1(inputs[[1L]]), "` is not a factor. If its values are groups, write ",
      "`(1 | ", deparse1(inputs[[1L]]), ")`."
    )
  }
  if (any(factors) && length(slopes) <= 1L && !"kernel" %in% names(own)) {
    effect <- if (length(slopes) == 0L) 1 else call("+", 0, slopes[[1L]])
    groups <- Reduce(function(left, right) call(":", left, right), inputs[factors])
    call("(", call(if (length(slopes) == 0L) "|" else "||", effect, groups))
  }
}

# As in mgcv, the cycle joins the ends of the data.
cyclic_smooth <- function(plain, values) {
  period <- diff(range(values[is.finite(values)]))
  plain$kernel <- bquote(leangp::kernel_periodic(period = .(period), fix = "period"))
  inform(
    "formula", "The cycle's period is the range of `", deparse1(plain[[2L]]), "`, so its ends ",
    "count as the same point. For another period, edit `", deparse1(plain), "`."
  )
  plain
}

#' A formula with the `offset` argument as one of its terms
#' @param offset An expression, or `NULL`.
#' @noRd
with_offset <- function(formula, offset) {
  if (is.null(offset)) {
    return(formula)
  }
  formula <- stats::as.formula(formula)
  last <- length(formula)
  formula[[last]] <- call("+", formula[[last]], call("offset", offset))
  formula
}

#' Refuse the arguments of mgcv and lme4 that mean something else here, saying what to type
#' @param names Character: the names of a call's unknown arguments.
#' @noRd
refuse_foreign <- function(names) {
  likelihood <- "The likelihood is the restricted one, unless you give `prior = \"none\"`."
  advice <- c(
    method = likelihood, REML = likelihood, nAGQ = "The approximation to the likelihood is fixed.",
    knots = "For a cycle, write `s(x, kernel = kernel_periodic(period = 12, fix = \"period\"))`.",
    select = "A term that does nothing shrinks to zero by itself.",
    random = "Write random effects in the formula, as in `y ~ x + (1 | g)`.",
    offset = "Give a formula with `offset()` in it."
  )
  known <- intersect(names, names(advice))
  if (length(known) > 0L) {
    abort("argument", "Leave out `", known[[1L]], "`. ", advice[[known[[1L]]]])
  }
}
