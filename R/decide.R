#' Predictions with the least expected loss
#'
#' Finds for each row the guess that minimises the loss, averaged over a predictive distribution
#' with mean \eqn{\mu} and standard deviation \eqn{\sigma}. With \eqn{d} the guess less the truth:
#'
#' | Loss | Value | Best guess |
#' |---|---|---|
#' | `loss_squared()` | \eqn{d^2} | \eqn{\mu} |
#' | `loss_absolute()` | \eqn{abs(d)} | \eqn{\mu} |
#' | `loss_pinball(tau)` | \eqn{\max(-\tau d, (1 - \tau) d)} | \eqn{\mu + \sigma \Phi^{-1}(\tau)} |
#' | `loss_linex(a)` | \eqn{e^{a d} - a d - 1} | \eqn{\mu - a \sigma^2 / 2} |
#'
#' Any other function is integrated and minimised numerically, row by row.
#'
#' With a [family][families] the guesses come from its own predictive distribution. For a factor
#' response, a function is given two classes, and the class with the least expected loss is
#' returned. The `loss_*()` values count two classes as 0 and 1, ordered classes by their places,
#' and unordered classes as right or wrong.
#'
#' @inheritParams predict.sparse_gp
#' @param fit A fit from [sparse_gp()].
#' @param loss A `loss_*()` value, or a function of the truth and the guess, in that order.
#' @param noise Logical: whether the truth is a new observation, or with `FALSE` the function.
#' @param tau Number between 0 and 1: the quantile.
#' @param a Number other than zero. If positive, guessing too high costs exponentially.
#' @return `decide()`: a numeric vector, or a factor.
#'   `loss_*()`: a function of `truth` and `guess`.
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars)
#' speeds <- data.frame(speed = c(10, 20))
#' decide(fit, speeds, loss_pinball(0.99))
#' decide(fit, speeds, function(truth, guess) guess + 500 * (truth > guess))
#' @export
decide <- function(fit, newdata = NULL, loss = loss_squared(), noise = TRUE, weights = NULL) {
  if (!is.function(loss) || length(formals(args(loss))) < 2L) {
    reject("loss", "a `loss_*()` value, or a function of the truth and the guess", loss)
  }
  if (!is.null(check_fit(fit)$model$family)) {
    return(decide_family(fit, newdata, loss, check_flag(noise), weights))
  }
  moments <- predictive_moments(fit, newdata, check_flag(noise), weights)
  if (inherits(loss, "gp_loss")) {
    return(attr(loss, "best")(moments$mean, moments$sd))
  }
  guesses <- moments$mean + 0 * moments$sd
  known <- which(!is.na(guesses))
  if (length(known) > 0L) loss <- vectorised_loss(loss, moments$mean[[known[[1L]]]], sigma(fit))
  guesses[known] <- vapply(known, function(row) {
    least_risk(loss, moments$mean[[row]], max(moments$sd[[row]], 1e-8 * fit$scales$response))
  }, 0)
  guesses
}

#' @rdname decide
#' @export
loss_squared <- function() {
  new_loss("squared", function(truth, guess) (guess - truth)^2, function(mean, sd) mean)
}

#' @rdname decide
#' @export
loss_absolute <- function() {
  new_loss("absolute", function(truth, guess) abs(guess - truth), function(mean, sd) mean, 0.5)
}

#' @rdname decide
#' @export
loss_pinball <- function(tau) {
  tau <- check_probability(tau)
  new_loss(
    paste("pinball, tau =", tau),
    function(truth, guess) pmax(tau * (truth - guess), (1 - tau) * (guess - truth)),
    function(mean, sd) mean + sd * stats::qnorm(tau), tau
  )
}

#' @rdname decide
#' @export
loss_linex <- function(a) {
  if (check_number(a) == 0) reject("a", "a number other than zero", a)
  new_loss(
    paste("linex, a =", a), function(truth, guess) expm1(a * (guess - truth)) - a * (guess - truth),
    function(mean, sd) mean - a * sd^2 / 2
  )
}

# `best` is for a normal distribution. Under any, the best guess is the quantile at any `level`.
new_loss <- function(label, loss, best, level = NULL) {
  structure(loss, label = label, best = best, level = level, class = c("gp_loss", "function"))
}

#' @export
print.gp_loss <- function(x, ...) {
  cat("Loss: ", attr(x, "label"), "\n", sep = "")
  invisible(x)
}

# A function written with `if` or max() takes one pair at a time.
vectorised_loss <- function(loss, centre, spread) {
  one_by_one <- function(truth, guess) mapply(loss, truth, guess)
  truth <- centre + spread * c(-0.5, 0, 0.5)
  together <- tryCatch(loss(truth, rev(truth)), condition = function(condition) NULL)
  if (identical(together, one_by_one(truth, rev(truth)))) loss else one_by_one
}

# Most losses bend or jump where the truth equals the guess. So the midpoint rule's cells move with
# the guess and have an edge there, which keeps the risk smooth.
expected_loss <- function(loss, centre, sd, z) {
  width <- 1 / 64
  nodes <- z %% width + width * (seq(-640L, 639L) + 0.5)
  values <- loss(centre + sd * nodes, rep(centre + sd * z, length(nodes)))
  if (!(is_numeric_like(values) && length(values) == length(nodes)) || anyNA(values)) {
    abort(
      "argument", "`loss` must give a number for each truth and guess, near ", format(centre), "."
    )
  }
  min(sum(values * stats::dnorm(nodes)), .Machine$double.xmax)
}

# Scans for the lowest basin, wider while that lies at an end, and then refines it.
least_risk <- function(loss, centre, sd) {
  risk <- function(z) expected_loss(loss, centre, sd, z)
  for (reach in 5 * 8^(0:9)) {
    grid <- seq(-reach, reach, length.out = 21L)
    risks <- vapply(grid, risk, 0)
    best <- order(risks, abs(grid))[[1L]]
    if (best > 1L && best < length(grid)) {
      return(centre + sd * stats::optimize(risk, grid[best + c(-1L, 1L)], tol = 1e-7)$minimum)
    }
  }
  abort("argument", "`loss` has no best guess: its expected value falls without end.")
}
