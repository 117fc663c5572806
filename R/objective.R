#' The objective and its gradient
#'
#' Gives what [sparse_gp()] minimises, for another optimiser or a sampler. Blocks and neighbours
#' stay as they are at the starting values.
#'
#' @param formula A formula, or the `x` of [sparse_gp()].
#' @param data A data frame, or the `y` of [sparse_gp()].
#' @param ... Other arguments of [sparse_gp()].
#' @return A list of
#'   * `par`: named starting values. These are the logarithms of the hyperparameters that are
#'     learned, then the coordinates of any learned inducing points, in the data's units.
#'   * `fn`: a function of such a vector, giving the negative log marginal likelihood or bound. It
#'     is `Inf` where the covariance is numerically singular.
#'   * `gr`: a function giving the gradient. At one point, `fn` and `gr` share their work.
#' @examples
#' objective <- gp_objective(dist ~ speed, cars, approx_vfe(4))
#' optim(objective$par, objective$fn, objective$gr, method = "BFGS")$value
#' @export
gp_objective <- function(formula, data, ...) {
  call <- sys.call()
  call[[1L]] <- sparse_gp
  call$.setup_only <- TRUE
  setup <- eval(call, parent.frame())
  setup <- resolve_auto(setup)
  if (is.null(setup$approx$residual)) {
    abort("unsupported", setup$approx$label, " has no smooth objective. Try `approx_dtc()`.")
  }
  model <- starting_model(setup$approx, setup)
  objective <- model_objective(model, setup$learn, setup$scales, setup$threads)
  check_par <- function(par) {
    if (!is.numeric(par) || length(par) != length(objective$par) || anyNA(par)) {
      reject("par", paste(length(objective$par), "numbers"), par)
    }
    as.double(par)
  }
  list(
    par = objective$par,
    fn = function(par) objective$value(check_par(par)),
    gr = function(par) {
      objective$gradient(check_par(par)) %||%
        abort("singular", "There is no gradient here: the covariance is numerically singular.")
    }
  )
}

#' A model's negative objective, as a function of the parameters to learn
#'
#' @return A list of `par`, its `lower` and `upper` bounds and natural `step` sizes; `value(par)`;
#'   `gradient(par)`, which is `NULL` where the value is infinite; `model(par)`; and `release()`.
#' @noRd
model_objective <- function(model, learn, scales, threads) {
  layout <- parameter_layout(model, learn, scales)
  at <- evaluation <- gradient <- NULL
  release <- function() {
    if (!is.null(evaluation)) evaluation$release()
    at <<- evaluation <<- gradient <<- NULL
  }
  value <- function(par) {
    if (!identical(par, at)) {
      release()
      trial <- layout$model(par)
      sizes <- c(trial$kernel$table$value, max(trial$noise_sd, trial$noise_floor))^2
      evaluation <<- if (all(is.finite(sizes) & sizes > 0)) {
        tryCatch(evaluate_model(trial, threads), leangp_error_singular = function(error) NULL)
      }
      at <<- par
    }
    evaluation$value %||% Inf
  }
  find_gradient <- function(par) {
    if (is.finite(value(par)) && is.null(gradient)) {
      at <<- NULL # an interrupted second pass has spoilt the first one's factors
      found <- layout$gradient(evaluation$gradient(layout$moves_points), par)
      evaluation$release()
      gradient <<- if (all(is.finite(found))) found
      if (!is.null(gradient)) at <<- par
    }
    gradient
  }
  c(
    layout[c("par", "lower", "upper", "step", "model", "moves_points")],
    list(value = value, gradient = find_gradient, release = release)
  )
}

# The vector holds the kernel's free logarithms, the log noise sd, then the points' coordinates.
parameter_layout <- function(model, learn, scales) {
  table <- model$kernel$table
  free <- table$free & "kernel" %in% learn
  noise <- "noise" %in% learn
  m <- nrow(model$inducing)
  scale <- kernel_metric(model$kernel, scales)$scale
  moving <- which(!scales$categorical & scale > 0 & "inducing" %in% learn & m > 0L)
  hyper <- sum(free) + noise
  coordinates <- m * length(moving)
  least_noise <- max(1e-5 * scales$noise, model$noise_floor)
  noise_sd <- max(model$noise_sd, if (model$noise_sd == 0) least_noise)

  par <- c(log(c(table$value[free], noise_sd[noise])), model$inducing[, moving])
  names(par) <- c(
    sprintf("log_%s", c(table$name[free], "noise_sd"[noise])),
    sprintf("inducing.%s.%d", rep(scales$inputs[moving], each = m), seq_len(m))
  )
  # A point bears on one row in m, and a period on every cycle that the data span. In few
  # dimensions a long step throws points clear of the data, where no gradient brings them back.
  reach <- pmin(1 / scale, 3 * scales$spread)[moving]
  cycles <- max(1, scale * scales$spread)
  list(
    par = par, moves_points = coordinates > 0L,
    lower = c(log(c(table$lower[free], min(least_noise, noise_sd)[noise])), rep(-Inf, coordinates)),
    upper = c(
      log(c(table$upper[free], max(100 * scales$noise, noise_sd)[noise])), rep(Inf, coordinates)
    ),
    step = c(
      ifelse(table$role[free] == "period", 0.05 / cycles, 1), rep(1, noise),
      rep(reach * sqrt(m) * min(1, length(moving) / 8), each = m)
    ),
    model = function(par) {
      model$kernel <- set_kernel(
        model$kernel, replace(table$value, free, exp(par[seq_len(sum(free))]))
      )
      if (noise) model$noise_sd <- exp(par[[hyper]])
      model$inducing[, moving] <- par[hyper + seq_len(coordinates)]
      model
    },
    gradient = function(found, par) {
      by_noise <- if (noise) found$noise * (exp(par[[hyper]]) >= model$noise_floor)
      c(gradient_by_entry(model$kernel, found$kernel)[free], by_noise, found$inducing[, moving])
    }
  )
}
