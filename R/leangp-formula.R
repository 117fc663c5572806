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
#'   predictor whose zero means something. As in glmmTMB, it makes a factor's effects independent
#'   too. `(0 + x | g)` is the slope alone.
#' * `(0 + f | g)`, `(f | g)`: for a factor `f`, correlated random effects. The first form has one
#'   for each level of `f`. The second has an intercept and differences from the first level, even
#'   if `f` is ordered.
#' * `(x * f | g)`: a slope for each column that those terms would have in [lm()].
#' * `(1 | a/b)`, `(1 | a:b)`: random intercepts for `b` nested within `a`. The first form also has
#'   intercepts for `a` itself.
#'
#' `s()` is read by leangp and never called, so it does not matter whether mgcv is attached. Linear
#' terms belong in the `trend` argument, and `- 1` removes the trend's intercept. `.` stands for the
#' columns that are not in an `s()` or a group. Write a logical OR as `I(a | b)`.
#'
#' Beside `s()` or groups, a term made only of factors with at most eight levels joins the trend.
#' Its effects are then not shrunk, as in lme4 and mgcv, and [coef()] reports them. The term stays
#' in the kernel if you name a `kernel`, or if a factor comes from `.` or has missing values.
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
#' @section Other packages' terms:
#' mgcv's `te()`, `ti()` and `t2()` are read as `s()`. The arguments that describe a basis, such as
#' `k`, `m` and `bs = "cr"`, are ignored, because there is no basis. `bs = "re"` is a random
#' intercept or slope, `"fs"` is read as `by`, `"sos"` as [lonlat()], and `"cc"` as a cycle whose
#' period is the predictor's range. glmmTMB's `us(x | g)` and `diag(x | g)` are `(x | g)` and
#' `(x || g)`.
#'
#' Other special terms are errors that say what to write instead. They include glmmTMB's other
#' structures, such as `ar1()`, and survival's `strata()`, `cluster()`, `frailty()` and `pspline()`.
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
#' estimates.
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
