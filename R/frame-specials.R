#' Terms and groups in a formula
#'
#' Predictors written on their own, as in `y ~ x + z`, enter one smooth function of them all, in
#' which they may interact. Printed output calls this function the joint term. Its kernel is the
#' `kernel` argument of [sparse_gp()]. The following terms can be added, with any approximation and
#' family:
#'
#' * `s(x)`, `s(x, z)`: a smooth function of those predictors. Its kernel is a Matern 5/2, unless
#'   you give `kernel =` inside `s()`. In [hyperparameters()], its parameters' names start with
#'   `s(x).`.
#' * `s(x, by = f)`: for a factor, ordered or not, a separate function for each level, all equally
#'   smooth. For a numeric `f`, a function of `x` multiplied by `f` (a varying coefficient). Its
#'   parameters' names start with `s(x):f.`. If the factor has at most eight levels and you name no
#'   kernel, the levels' differences in intercept and slope are not shrunk towards zero, as in mgcv.
#'   They are shrunk if the factor also has random effects, and are left out of this term if `trend`
#'   includes them.
#' * `(1 | g)`: a random intercept for each value of `g`, whatever its type, with standard deviation
#'   `g.sd`.
#' * `(x | g)`: a random intercept, and a random slope with standard deviation `g.slope_sd.x`. Their
#'   correlation is `g.cor.x`. The intercept refers to `x = 0`, but adding a constant to `x` does
#'   not change the fit.
#' * `(x || g)`: an intercept and slope that are independent at `x = 0`, which suits only a
#'   predictor whose zero means something. `(0 + x | g)` is the slope alone.
#' * `(0 + f | g)`, `(f | g)`: for an unordered factor `f`, correlated random effects. The first
#'   form has one for each level of `f`, and the second has an intercept and differences from the
#'   first level.
#' * `(1 | a/b)`, `(1 | a:b)`: random intercepts for `b` nested within `a`. The first form also has
#'   intercepts for `a` itself.
#'
#' `s()` is read by leangp and never called, so it does not matter whether mgcv is attached. Linear
#' terms belong in the `trend` argument, and `- 1` removes the trend's intercept. `.` stands for the
#' columns that are not in an `s()` or a group. Write a logical OR as `I(a | b)`.
#'
#' @section Groups:
#' The terms with a bar are random effects, which this manual also calls groups. A formula with only
#' such terms is a mixed model. It is fitted to all the rows by restricted maximum likelihood with
#' no prior, as in `lme4::lmer()`. Under a family other than the normal, log-normal or Box-Cox,
#' the likelihood is maximised as [families] describes. [ranef()], [fixef()], [VarCorr()] and
#' `re.form` in [predict()][predict.sparse_gp] all apply to the fit.
#'
#' With many rows, [approx_auto()] solves for the random effects exactly through one sparse Cholesky
#' factorisation, however the groups are crossed, and approximates any other terms with inducing
#' points. Several grouping factors with many levels, crossed at random, can make the Cholesky
#' factor dense. The fit is refused if it would then exceed the memory limit.
#'
#' With groups and a normal response, the tests and intervals of trend coefficients and of emmeans
#' contrasts have Satterthwaite's degrees of freedom.
#'
#' @section mgcv's smooths:
#' `te()`, `ti()` and `t2()` are read as `s()`. The arguments that describe a basis, such as `k`,
#' `m` and `bs = "cr"`, are ignored, because there is no basis. `bs = "re"` is a random intercept or
#' slope, `"fs"` is read as `by`, `"sos"` as [lonlat()], and `"cc"` as a cycle whose period is the
#' predictor's range.
#'
#' @section A trend with no kernel:
#' `y ~ 1, trend = ~ a * b` has no Gaussian process. It is the linear model or the GLM, and serves
#' as a baseline. Its fitting time is proportional to the number of rows, whatever `approx` says. A
#' `.` in its `trend` stands for all the other columns. A model for several responses needs a
#' kernel.
#'
#' The coefficients, standard errors, predictions, intervals and log likelihood are those of [lm()],
#' [glm()] or `MASS::glm.nb()`. Under a family the intervals are Wald intervals, as from
#' [confint.default()]. A Gamma's shape is estimated by maximum likelihood, as in
#' `MASS::gamma.shape()`, so its standard errors and log likelihood differ a little from those of
#' `glm()`. The ordinal, multinomial, beta and Student families also give the maximum likelihood
#' estimates, but their standard errors are approximate.
#'
#' The baseline's [AIC()] can be compared with that of `lm()` or `glm()` for the same response on
#' the same rows. So can the AIC of an exact GP with a normal response. Its likelihood is marginal:
#' the Gaussian process is integrated out, like a mixed model's random effects. With a kernel and a
#' non-normal [family][families], or under [approx_vfe()], the log likelihood is a lower bound, so
#' the comparison favours the baseline. Under other approximations, compare models with
#' [compare_approx()]. The AIC of `mgcv::gam()` is conditional on its smooths, and cannot be
#' compared with any of these.
#'
#' @seealso [predict.sparse_gp()] for `type = "terms"` and `allow_new_levels`.
#' @examples
#' fit <- sparse_gp(weight ~ s(Time) + s(Time, by = Diet) + (Time | Chick), ChickWeight)
#' hyperparameters(fit)
#'
#' line <- sparse_gp(mpg ~ 1, mtcars, trend = ~hp)
#' anova(line, update(line, . ~ hp))
#' @name leangp-formula
NULL

#' Take the smooth terms and groups out of a formula
#'
#' @param data Named list of columns, or `NULL`.
#' @return A list: the `formula` of the rest; the `calls` taken out; the `terms` that they need
#'   evaluated, by label; and the `specials`, each a list of its `label` and the labels of its
#'   `inputs`, `by` and `groups`, with perhaps an unevaluated `kernel`. Correlated effects have the
#'   same `tied` key. A factor's slopes are for all but its first level, unless it has
#'   `every_level`.
#' @noRd
split_specials <- function(formula, data) {
  calls <- list()
  strip <- function(node) {
    if (is_special(node)) {
      if (called(node) != "(") node <- translate_smooth(node, data, environment(formula))
      calls <<- c(calls, node)
      return(NULL)
    }
    adds <- which(c(FALSE, TRUE, called(node) == "+") & called(node) %in% c("+", "-", "("))
    for (i in intersect(adds[called(node) != "-" || length(node) == 3L], seq_along(node))) {
      node[i] <- list(strip(node[[i]]))
    }
    without_nulls(node)
  }
  formula[[3L]] <- strip(formula[[3L]]) %||% 1
  refuse_specials(formula[[3L]])
  terms <- list()
  note <- function(expressions) {
    terms[names(expressions)] <<- expressions
    names(expressions)
  }
  specials <- unlist(recursive = FALSE, lapply(calls, function(call) {
    if (called(call) == "s") {
      read_smooth(call, note, data, formula)
    } else {
      read_bar(call[[2L]], note, data, formula)
    }
  }))
  list(formula = formula, calls = calls, terms = terms, specials = unique(specials))
}

# What is left of a sum, a difference or a bracket whose terms may have been taken out.
without_nulls <- function(node) {
  if (!called(node) %in% c("+", "-", "(")) {
    return(node)
  }
  left <- Filter(Negate(is.null), as.list(node)[-1L])
  if (length(left) == length(node) - 1L) {
    node
  } else if (called(node) == "-") {
    call("-", left[[1L]])
  } else if (length(left) > 0L) {
    left[[1L]]
  }
}

is_special <- function(node) {
  called(node) %in% smooth_names ||
    (called(node) == "(" && called(node[[2L]]) %in% c("|", "||"))
}

#' Refuse terms and groups where they would be misread
#' @noRd
refuse_specials <- function(node, bars = TRUE) {
  name <- called(node)
  if (name %in% smooth_names || (bars && name %in% c("|", "||"))) {
    abort(
      "formula", "`", deparse1(node), "` must be a term of its own in the model's formula, as in ",
      "`y ~ x + s(z) + (1 | g)`. Write an interaction as `s(x, z)` or `s(x, by = f)`, and a ",
      "logical OR as `I(a | b)`."
    )
  }
  operators <- c("+", "-", "*", ":", "/", "^", "(", "%in%")
  for (i in seq_along(node)[-1L][name != ""]) {
    if (is.call(node[[i]])) refuse_specials(node[[i]], bars && name %in% operators)
  }
}

read_smooth <- function(call, note, data, formula) {
  arguments <- as.list(call)[-1L]
  named <- names(arguments) %||% character(length(arguments))
  inputs <- arguments[named == ""]
  if (length(inputs) == 0L || !all(lengths(lapply(inputs, all.vars)) > 0L)) {
    abort("formula", "`", deparse1(call), "` must list its inputs, as in `s(x, z)`.")
  }
  lapply(c(inputs, arguments[["by"]]), refuse_specials)
  inputs <- note(label_terms(unname(inputs)))
  given <- unname(arguments[named == "by"])
  by <- if (!is.null(arguments[["by"]])) note(as_by(given[[1L]], data, environment(formula)))
  shown <- if (!is.null(by)) names(label_terms(given))
  label <- paste(c(paste0("s(", toString(inputs), ")"), shown), collapse = ":")
  list(list(label = label, inputs = inputs, by = by, kernel = arguments[["kernel"]]))
}

# The operators mean on each side of the bar what they do in any formula.
read_bar <- function(bar, note, data, formula) {
  sides <- lapply(as.list(bar)[-1L], function(side) {
    refuse_specials(side)
    expand_formula(stats::as.formula(call("~", side), baseenv()), NULL)
  })
  slopes <- used_variables(sides[[1L]])
  members <- attr(sides[[2L]], "factors") > 0
  intercept <- attr(sides[[1L]], "intercept") == 1L
  if (length(members) == 0L || any(attr(sides[[1L]], "order") > 1L) ||
    length(slopes) + intercept == 0L) {
    abort("formula", "`(", deparse1(bar), ")` cannot be read. Write `(1 | g)` or `(x | g)`.")
  }
  factors <- vapply(lapply(slopes, term_value, data, environment(formula)), is_labels, NA)
  first_factor <- factors & cumsum(factors) == 1L
  variables <- term_variables(sides[[2L]])
  unlist(recursive = FALSE, lapply(seq_len(ncol(members)), function(k) {
    own <- variables[members[, k]]
    groups <- note(do.call(c, lapply(unname(own), as_grouping, data, environment(formula))))
    name <- paste(names(own), collapse = ":")
    effects <- c(if (intercept) "1", note(slopes))
    Map(function(effect, every_level) {
      label <- paste0("(", if (effect != "1") "0 + ", effect, " | ", name, ")")
      special <- list(label = label, name = name, inputs = setdiff(effect, "1"), groups = groups)
      special$tied <- if (called(bar) == "|") paste(c(effects, name), collapse = " ")
      special$every_level <- if (every_level) TRUE
      special
    }, effects, c(FALSE[intercept], first_factor & !intercept), USE.NAMES = FALSE)
  }))
}

as_grouping <- function(term, data, env) {
  value <- term_value(term, data, env)
  if (inherits(value, "integer64") && any(abs(plain_column(value, "")) >= 2^53, na.rm = TRUE)) {
    abort("column", "`", deparse1(term), "` has more digits than a number holds. Make it text.")
  }
  as_it_is <- column_kind(value) %in% c("factor", "other", "matrix")
  if (as_it_is) label_terms(list(term)) else labels_term(term)
}

# An ordered factor would otherwise be its ranks, and multiply one curve.
as_by <- function(term, data, env) {
  if (is.ordered(term_value(term, data, env))) labels_term(term) else label_terms(list(term))
}
