#' Inducing-point approximations
#'
#' These summarise the function by its values at `m` locations, called inducing points. The
#' covariance \eqn{K} of the rows is replaced by \eqn{Q = K_{nm} K_m^{-1} K_{mn}}, the part that
#' those values explain. Fitting takes \eqn{O(nm^2)} time, and \eqn{O(m^2)} memory for each thread.
#' Each predicted mean costs \eqn{O(m)}, and each variance \eqn{O(m^2)}.
#'
#' The names stand for subset of regressors (SoR), deterministic training conditional (DTC),
#' variational free energy (VFE), fully independent training conditional (FITC) and power
#' expectation propagation (PEP). Below, \eqn{d} is the diagonal of \eqn{K - Q}.
#'
#' | | Covariance of `y` | Learned by default |
#' |---|---|---|
#' | `approx_sor()` | \eqn{Q + \sigma^2 I}; new points use \eqn{Q} too | kernel, noise |
#' | `approx_dtc()` | \eqn{Q + \sigma^2 I} | kernel, noise |
#' | `approx_vfe()` | as DTC, with a penalty \eqn{\sum d_i / 2\sigma^2} | kernel, noise, inducing |
#' | `approx_pep()` | \eqn{Q + \alpha diag(d) + \sigma^2 I}, with a penalty | as VFE |
#' | `approx_fitc()` | \eqn{Q + diag(d) + \sigma^2 I} | kernel, inducing |
#'
#' VFE's objective is a lower bound on the exact log likelihood. With `bound = "tight"` its penalty
#' is \eqn{\sum \log(1 + d_i / \sigma^2) / 2}, which gives a higher bound and overstates the noise
#' less. Power EP's penalty is \eqn{(1 - \alpha) / (2 \alpha) \sum \log(1 + \alpha d_i / \sigma^2)}.
#' It becomes VFE as \eqn{\alpha} nears 0, and FITC at 1. The tight bound and power EP need a
#' normal, log-normal or Box-Cox family, with no `dispersion`. [gp_bounds()] gives an upper bound
#' too.
#'
#' The defaults avoid two known faults. Under DTC and SoR, optimisation tends to leave inducing
#' points in poor locations, so the points are held fixed. FITC underestimates the noise when it
#' also optimises its points, so its noise is held at the value from `start`, or else from an exact
#' GP on a sample of rows. `learn` in [sparse_gp()] overrides both defaults. SoR's variances wrongly
#' vanish far from the inducing points.
#'
#' @section Rules:
#' These rules choose the inducing points. Distances are scaled by the starting length-scales.
#' Optimisation never changes a point's level of a factor.
#'
#' | Rule | Chooses |
#' |---|---|
#' | `"kmeans"` | cluster centres |
#' | `"random"` | distinct rows at random |
#' | `"variance"` | the row least explained by those before it: a pivoted Cholesky factor |
#' | `"info_gain"` | the row that most changes the posterior, with the noise re-estimated by DTC |
#' | `"smola_bartlett"` | the row, from a random few, that most improves the penalised fit |
#' | `"matching_pursuit"` | the same, but with the earlier points' weights held fixed |
#' | `"entropy"` | the row with most posterior variance: the informative vector machine |
#' | `"variational"` | the row that most raises VFE's bound, alternating with learning |
#'
#' Points from the last five rules stay at the chosen rows unless `learn` includes `"inducing"`. All
#' but the first two rules store up to three \eqn{n \times m} matrices. If one such matrix would
#' exceed 160 MB, they choose among a random sample of rows.
#'
#' @param m Integer: the number of inducing points. `NULL` is 200, or half the rows if that is
#'   fewer, or the number given in `inducing`.
#' @param inducing String naming a rule; a data frame or matrix of locations, with columns named
#'   like the predictors; row numbers of the data; or your own rule, `function(x, m)`, which gets a
#'   data frame of the training rows' predictors and returns row numbers in that data frame, or
#'   locations. With only one predictor, a vector is read as locations, so give rows as
#'   `data[rows, ]`.
#' @param bound String: `"standard"` or `"tight"`.
#' @param alpha Number: the power, above 0 and at most 1.
#' @param joint String: whether new points keep their whole residual covariance \eqn{K - Q}
#'   (`"fitc"`) or only its diagonal (`"fic"`). Means and standard errors are the same.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @references Snelson, E. and Ghahramani, Z. (2006) Sparse Gaussian processes using pseudo-inputs.
#'   *Advances in Neural Information Processing Systems*. For FITC.
#'
#'   Titsias, M. (2009) Variational learning of inducing variables in sparse Gaussian processes.
#'   *Artificial Intelligence and Statistics*. For VFE.
#'
#'   Titsias, M. (2025) New bounds for sparse variational Gaussian processes. *International
#'   Conference on Machine Learning*. For the tight bound.
#'
#'   Bui, T. D., Yan, J. and Turner, R. E. (2017) A unifying framework for Gaussian process
#'   pseudo-point approximations using power expectation propagation. *Journal of Machine Learning
#'   Research*, 18(104), 1-72.
#'
#'   Seeger, M., Williams, C. K. I. and Lawrence, N. D. (2003) Fast forward selection to speed up
#'   sparse Gaussian process regression. *Artificial Intelligence and Statistics*. For DTC.
#'
#'   Smola, A. J. and Bartlett, P. (2001) Sparse greedy Gaussian process regression. *Advances in
#'   Neural Information Processing Systems*. For SoR.
#'
#'   Quinonero-Candela, J. and Rasmussen, C. E. (2005) A unifying view of sparse approximate
#'   Gaussian process regression. *Journal of Machine Learning Research*, 6, 1939-1959.
#' @examples
#' fit <- sparse_gp(waiting ~ eruptions, faithful, approx_vfe(6))
#' inducing_points(fit)
#' sparse_gp(waiting ~ eruptions, faithful, approx_fitc(inducing = data.frame(eruptions = 2:5)))
#' @family approximations
#' @export
approx_vfe <- function(m = NULL, inducing = "kmeans", bound = c("standard", "tight")) {
  approx <- new_inducing_approx(
    "vfe", "VFE", "variational", "full", m, inducing,
    learn = c("kernel", "noise", "inducing"), objective = "Bound on the log likelihood"
  )
  if (check_choice(bound, c("standard", "tight")) == "tight") {
    approx[c("label", "residual", "power")] <- list("Tight VFE", "diagonal", 0)
  }
  approx
}

#' @rdname approx_vfe
#' @export
approx_pep <- function(m = NULL, inducing = "kmeans", alpha = 0.5) {
  if (!is_number(alpha) || alpha <= 0 || alpha > 1) reject("alpha", "above 0 and at most 1", alpha)
  new_inducing_approx(
    "pep", "Power EP", "diagonal", "full", m, inducing,
    learn = c("kernel", "noise", "inducing"), power = as.double(alpha)
  )
}

#' @rdname approx_vfe
#' @export
approx_fitc <- function(m = NULL, inducing = "kmeans", joint = c("fitc", "fic")) {
  joint <- check_choice(joint, c("fitc", "fic"))
  new_inducing_approx(
    "fitc", toupper(joint), "diagonal", if (joint == "fic") "diagonal" else "full", m, inducing,
    learn = c("kernel", "inducing"), pilot = "noise", joint = joint
  )
}

#' @rdname approx_vfe
#' @export
approx_dtc <- function(m = NULL, inducing = "kmeans") {
  new_inducing_approx("dtc", "DTC", "noise", "full", m, inducing)
}

#' @rdname approx_vfe
#' @export
approx_sor <- function(m = NULL, inducing = "kmeans") {
  new_inducing_approx("sor", "SoR", "noise", "none", m, inducing)
}

# SoR has DTC's mean but understates its error, so probe with DTC's variance.
#' @export
probe_approx.approx_sor <- function(approx, fit) {
  fit$model$placement$scheme <- "full"
  probe_approx.gp_approx(approx, fit)
}

greedy_rules <- c("info_gain", "smola_bartlett", "matching_pursuit", "entropy", "variational")
inducing_rules <- c("kmeans", "random", "variance", greedy_rules)

new_inducing_approx <- function(name, label, residual, scheme, m, inducing,
                                learn = c("kernel", "noise"), pilot = character(), ...,
                                fewest = 1L) {
  if (!is.null(m)) m <- check_count(m, fewest)
  if (is.character(inducing) && is.null(dim(inducing))) {
    inducing <- check_choice(inducing, inducing_rules)
    if (inducing %in% greedy_rules) {
      learn <- c("kernel", "noise")
      pilot <- character()
    }
  } else if (is.function(inducing)) {
    inducing <- portable_function(inducing)
  } else {
    if (!is_locations(inducing)) reject("inducing", "a rule, rows or a table of points", inducing)
    if (!is.null(m) && m != NROW(inducing)) {
      abort("argument", "`m` is ", m, " but `inducing` has ", NROW(inducing), " rows.")
    }
    m <- NROW(inducing)
  }
  new_approx(name, label, residual, scheme, learn, pilot, m = m, inducing = inducing, ...)
}
