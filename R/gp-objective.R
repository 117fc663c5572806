#' The objective and its gradient
#'
#' Returns the function that [sparse_gp()] minimises, for use with another optimiser or a sampler.
#' Any blocks and neighbours are chosen at the starting values, and then stay fixed.
#'
#' @param formula A formula, or the `x` of [sparse_gp()].
#' @param data A data frame, or the `y` of [sparse_gp()].
#' @param ... Other arguments of [sparse_gp()].
#' @return A list of
#'   * `par`: named starting values. These are the logarithms of the hyperparameters that are
#'     estimated, then the coordinates of any estimated inducing points, in the data's units.
#'   * `fn`: a function of such a vector, giving the negative log marginal likelihood or its bound.
#'     It is `Inf` where the covariance is numerically singular.
#'   * `gr`: a function giving the gradient. Called with the same vector, `fn` and `gr` share their
#'     work.
#'   * `start`: a function of such a vector, giving the `start` for [sparse_gp()]. The result
#'     includes any parameters and inducing points that were held fixed. If there are none, the
#'     named vector itself can be the `start`.
#'   * `close`: a function that frees the objective's memory, and the rows held by any workers. If
#'     you do not call it, they are freed after garbage collection, or on a cluster at the next fit
#'     after that.
#' @examples
#' objective <- gp_objective(dist ~ speed, cars, approx_vfe(4))
#' best <- optim(objective$par, objective$fn, objective$gr, method = "BFGS")
#' fit <- sparse_gp(dist ~ speed, cars, approx_vfe(4), start = best$par, learn = character())
#' c(best$value, -logLik(fit))
#' @export
gp_objective <- function(formula, data, ...) {
  call <- sys.call()
  call[[1L]] <- sparse_gp
  call$.objective <- user_objective
  eval(call, parent.frame())
}

user_objective <- function(approx, model, control) {
  model$rows$source$lent <- TRUE
  control$pseudo_tol <- 1e-12 / 5 # the user's optimiser needs a smooth function
  approx <- objective_approx(approx, model, control)
  if (approx$merges) model <- merge_model(model)
  model <- start_model(approx, model, control)
  objective <- model_objective(model, control)
  check_par <- function(par, open = TRUE) {
    if (open && !state$open) abort("argument", "The objective has been closed.")
    if (!is.numeric(par) || length(par) != length(objective$par) || anyNA(par)) {
      reject("par", paste(length(objective$par), "numbers"), par)
    }
    as.double(par)
  }
  state <- new.env(parent = emptyenv())
  state$open <- TRUE
  close <- closer(objective$release, model$rows$source)
  reg.finalizer(state, close)
  list(
    par = objective$par,
    fn = function(par) objective$value(check_par(par)),
    gr = function(par) {
      objective$gradient(check_par(par)) %||%
        abort("singular", "There is no gradient here: the covariance is numerically singular.")
    },
    close = function() close(state, FALSE),
    start = function(par) {
      at <- parameter_layout(model)$model(check_par(par, open = FALSE))
      new_start(at$spec, at$placement$inducing)
    }
  )
}

# A separate function, so that the finalizer's closure does not keep `state` from being collected.
closer <- function(release, source) {
  force(release)
  force(source)
  function(state, collected = TRUE) {
    if (state$open) {
      state$open <- FALSE
      release()
      pool <- source$pool
      if (collected && !is.null(pool$cluster)) close_later(pool) else close_pool(pool)
    }
    invisible()
  }
}
