#' emmeans, marginaleffects, car and lmtest
#'
#' These packages accept a fit. An argument that would change their answer for `glm()`, lme4,
#' glmmTMB, pscl or `survreg()` does so here too, or gives an error. Standard errors include the
#' uncertainty of the whole function, and of a family's own parameters such as cut-points.
#'
#' @section emmeans:
#' emmeans gets the exact joint covariance of its reference grid, on the link's scale. Groups such
#' as `(1 | g)` are left out of the grid, so the means are at the population level. With normal
#' errors they have Satterthwaite's degrees of freedom, unless `mode = "asymptotic"`. An offset is
#' taken at the grid's values unless `offset` gives another, so `offset = 0` turns counts into
#' rates. Predictors in the same kernel interact, and emmeans prints a note about this unless the
#' other predictors are named in `by`. `vcov.` and `counterfactuals` need a fit with no kernel, or
#' with only groups.
#'
#' * An ordinal fit takes the values of `mode` that `MASS::polr()` does, by default `"latent"`.
#' * A multinomial fit takes those of `nnet::multinom()`: `"prob"`, the default, and `"latent"`.
#' * A fit with a part for zeros takes pscl's: `"count"`, `"response"`, `"prob0"`, and for extra
#'   zeros `"zero"`.
#' * glmmTMB's `component` may be `"cond"`, `"cmean"`, `"response"`, `"zi"` or `"disp"`.
#'
#' An ordinal fit's `"latent"` is on the scale of `predict(type = "link")`, where the first
#' cut-point is zero. By default a fit with a part for zeros describes its count or amount, and
#' `"response"` gives the overall mean. `"disp"` is on the scale of `predict(type = "dispersion")`.
#'
#' @section marginaleffects:
#' `type` may be `"response"`, `"link"`, `"conditional"`, `"zero"`, `"dispersion"`, `"quantile"`
#' with one `p`, or `"survival"` with one value of `times`, as in [predict()][predict.sparse_gp].
#' pscl's `"count"` and glmmTMB's `"zprob"`, `"zlink"` and `"disp"` work too, as do `re.form` and
#' `allow.new.levels`. `hypotheses()` on a fit tests the coefficients in `coef()`, and only it takes
#' another covariance as `vcov`. For a hurdle, `"zero"` is the chance of a zero, and not pscl's
#' ratio. The fit keeps only the columns that it uses, so give `newdata` to average `by` any other.
#'
#' marginaleffects finds standard errors by changing a model's coefficients. For predictions and
#' comparisons it is given the trend's coefficients and each function's values at up to 300 rows,
#' which are chosen to determine the rest. These carry nearly all the uncertainty of an average. If
#' they do not carry that of single rows, `predictions()` has the standard errors of `predict()`,
#' which cannot be combined further, and comparisons or slopes for single rows are refused.
#'
#' @section car and lmtest:
#' These describe the trend's coefficients. Judge the kernel's terms by
#' [drop1()][anova.sparse_gp]. `car::Anova()`, `car::linearHypothesis()`, `lmtest::coeftest()`,
#' `lmtest::coefci()` and `lmtest::waldtest()` give the Wald tests and intervals of [summary()],
#' [anova()][anova.sparse_gp] and [confint()][confint.sparse_gp]. Under normal errors they are F or
#' t tests by default, with Satterthwaite's degrees of freedom if there are groups.
#' `car::Anova(component = "zi")` tests the part for zeros. `lmtest::lrtest()` compares maximised
#' likelihoods. It and `waldtest()` take further fits, formulas or terms' labels. `car::vif()` works
#' too. lmtest's diagnostics, such as `dwtest()` and `bptest()`, fit their own straight line to any
#' model's variables. Give them the residuals, as in `dwtest(resid(fit) ~ 1)`.
#'
#' @examplesIf requireNamespace("emmeans", quietly = TRUE)
#' fit <- sparse_gp(len ~ supp + dose, ToothGrowth)
#' pairs(emmeans::emmeans(fit, "supp", by = "dose", at = list(dose = 1:2)))
#' @name leangp-effects
NULL
