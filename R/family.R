#' Classes, counts, amounts, proportions and heavy tails
#'
#' Give one of these as the `family` of [sparse_gp()]. The trend, any offset and the Gaussian
#' process add up to a latent value. Like the linear predictor in [glm()], it is related to the
#' response's mean by the link function.
#'
#' | `family` | Response | Link | Estimates |
#' |---|---|---|---|
#' | `binomial()` | two classes, 0/1, proportions, `cbind(yes, no)` | logit, probit, cloglog | |
#' | `poisson()` | counts | log | |
#' | `family_negbin()` | counts with variance \eqn{\mu + \mu^2 / size} | log | `size` |
#' | `Gamma()` | positive values with variance \eqn{\mu^2 / shape} | log | `shape` |
#' | `family_lognormal()` | positive values whose logarithm is normal | log | `noise_sd` |
#' | `family_boxcox()` | positive, normal once transformed | Box-Cox | `lambda`, `noise_sd` |
#' | `family_tweedie()` | amounts and [zeros][leangp-zeros] | log | `dispersion`, `power` |
#' | `family_weibull()` | times, which may be [censored][leangp-censoring] | log | `shape` |
#' | `family_beta()` | proportions strictly between 0 and 1 | logit | `precision` |
#' | `family_student()` | continuous values with outliers | identity | `scale`, `df` |
#' | `family_ordinal()` | ordered classes | cumulative logit | cut-points |
#' | `family_multinomial()` | unordered classes, each with a latent value | softmax | |
#'
#' [hyperparameters()] reports the parameters in the last column. In the `learn` argument of
#' `sparse_gp()`, they count as `"noise"`. `Gamma()` is fitted with the log link, with a message,
#' because its usual inverse link needs a positive latent value.
#'
#' An ordinal model's first cut-point is fixed at zero, and the intercept takes its place. Subtract
#' the intercept from the cut-points to compare them with those of `MASS::polr()`. A multinomial's
#' classes share one kernel, and its [coef()] are differences from the first class.
#'
#' For a binomial proportion, the weights are the numbers of trials. Weights multiply a Gamma's
#' shape, and divide the noise variance of a Student, Tweedie, log-normal, Box-Cox or censored
#' normal response. Otherwise they are frequencies, as they are for `cbind(yes, no)`: a row counts
#' as that many observations. Response levels with no observations are dropped.
#'
#' With no kernel or groups, `quasipoisson` and `quasibinomial` scale their standard errors by
#' Pearson's dispersion, as in `glm()`. With a kernel, `quasipoisson` is fitted as a negative
#' binomial or Tweedie, and `quasibinomial` proportions as a beta, with a message. `quasibinomial`
#' with trials and a kernel is refused. `gaussian("log")` and mgcv's `nb()`, `tw()`, `betar()` and
#' `scat()` are mapped to the nearest family above, also with a message.
#'
#' @section Skewed amounts:
#' The log-normal and Box-Cox families are normal fits to a transformed response, so they are as
#' fast as a normal fit and work with every approximation. Their latent value is the mean of the
#' transformed response. Predicted means, intervals, draws and log densities are on the response's
#' own scale, so they can be compared with any other family's. The Box-Cox power is estimated first,
#' between -2 and 2 and on up to 1,000 rows, and is then held fixed. A Box-Cox fit given as `start`
#' supplies its power instead.
#'
#' A Tweedie response has the variance \eqn{dispersion \times \mu^{power}}, with a power from 1.01
#' to 1.99.
#'
#' @section Choosing a family:
#' `family = "auto"` fits every family that suits the response's values to a few hundred rows, and
#' refits the leading ones to up to 1,000 rows. It keeps the simplest family whose leave-one-out log
#' density is close to the best, and reports its choice. If `start` is a fit, that fit's family is
#' kept. `weights` and `noise_sd` mean different things in different families, so they cannot be
#' used with `"auto"`. For a positive [time series][kernel_auto], other than one of small counts,
#' the candidates are the normal, a square-root transformation and, if the series is seasonal, the
#' log-normal.
#'
#' @section Inference:
#' With no kernel, the fit is by maximum likelihood, as in `glm()`. With one random intercept and
#' nothing else in the kernel, each group is integrated by adaptive quadrature, as in `glmer()`
#' with a large `nAGQ`. In both cases [logLik()] is the log likelihood itself. Other mixed models of
#' binomial, Poisson or negative binomial counts, with no inflation, are fitted by expectation
#' propagation. Its estimates are at least as near to the maximum of the likelihood as those from
#' Laplace's approximation.
#'
#' Otherwise, except under the log-normal and Box-Cox families, the posterior is approximated by the
#' normal distribution that maximises a lower bound on the marginal likelihood, and [logLik()] is
#' that bound. Each iteration is a weighted regression on a working response. So a fit takes a few
#' times as long as a normal one, and a multinomial takes that long for each class. Student noise is
#' treated as a mixture of normals. The multinomial's expected log likelihood is approximated, so
#' its objective is not a strict bound.
#'
#' Standard errors, intervals, draws and tests allow for having estimated the family's own
#' parameters, and the coefficients of any `dispersion` or [zero part][leangp-zeros].
#'
#' Trend coefficients have a very wide normal prior, so their estimates are close to those of
#' [glm()]. The data may leave a coefficient nearly undetermined, as when classes are separable or a
#' level's counts are all zero. The trend then gets a narrower prior, with a standard deviation of
#' about 3 on the link's scale, which keeps the estimates and intervals reasonable. If the trend has
#' terms, a warning says so. [logLik()] is still the value without that prior.
#'
#' A prediction on the response's scale is the posterior mean. Far from the data a wide posterior
#' would make that mean absurdly large under the log link, so uncertainty about the function may
#' raise the mean to at most e (about 2.72) times the posterior median. The cap has no effect where
#' the standard error on the link's scale is under 1.4. It never applies to the noise, or to the
#' variation of a new group. A probability is likewise kept inside its own 95% interval.
#'
#' Families work with every approximation except [approx_gplasso()], [approx_icf()], and
#' [approx_vecchia()] with inducing points. Vecchia's approximation applies to the latent process
#' and needs a sparse Cholesky factor, so it suits up to three predictors. With a computing cluster
#' or [gp_shards()], the choices are VFE, DTC, SoR and FITC.
#'
#' @param size,precision,df,power,lambda Number: the value to fix, or `NULL` to estimate it.
#' @return A `gp_family`, for the `family` argument of [sparse_gp()].
#' @references Khan, M. E. and Lin, W. (2017) Conjugate-computation variational inference.
#'   *Artificial Intelligence and Statistics*.
#' @examples
#' fit <- sparse_gp(stations ~ mag, quakes[1:200, ], family = family_negbin())
#' predict(fit, data.frame(mag = 4:6), interval = "prediction")
#'
#' fit <- sparse_gp(Species ~ Petal.Length + Petal.Width, iris)
#' predict(fit, iris[c(1, 71, 150), ])
#' @name families
NULL

#' @export
format.gp_family <- function(x, ...) {
  power <- as.list(x$settled)[["lambda"]] %||% x[["lambda"]]
  if (x$link == "Box-Cox") {
    return(paste0(x$label, if (!is.null(power)) paste(" with the power", signif(power, 3L))))
  }
  classes <- if (!is.null(x$levels)) paste0(", for ", enumerate(x$levels, "\""))
  paste0(x$label, " with the ", x$link, " link", classes)
}

#' @export
print.gp_family <- function(x, digits = NULL, ...) {
  if (!is_normal(x)) cat("Family: ", format(x), "\n", sep = "")
  if (x$conjugate && length(x$values) > 0L) {
    cat("Noise sd: ", format(x$values, digits = digits), "\n", sep = "")
  }
  if (!is.null(x[["pearson"]])) writeLines(paste("Dispersion:", format(x$pearson, digits = 4L)))
  invisible(x)
}
