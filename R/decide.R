#' Predictions with the least expected loss
#'
#' Finds for each row the guess that minimises the loss, averaged over the distribution from which
#' [predict()][predict.sparse_gp] takes its intervals. In the table, \eqn{d} is the guess minus
#' the true value.
#'
#' | Loss | Value | Best guess |
#' |---|---|---|
#' | `loss_squared()` | \eqn{d^2} | the mean |
#' | `loss_absolute()` | \eqn{abs(d)} | the median |
#' | `loss_pinball(tau)` | \eqn{\max(-\tau d, (1 - \tau) d)} | the quantile at \eqn{\tau} |
#' | `loss_linex(a)` | \eqn{e^{a d} - a d - 1} | \eqn{\mu - a \sigma^2 / 2} |
#'
#' The last is for a normal distribution of mean \eqn{\mu} and scale \eqn{\sigma}. It serves for
#' Student's too, whose far tails would make that loss infinite. Any other loss function is
#' integrated and minimised numerically, row by row.
#'
#' For a factor response,
#' your own loss function receives the true and the guessed class, and the class
#' with the least expected loss is returned. The `loss_*()` values count two classes as 0 and 1,
#' ordered classes by their positions in the order, and unordered classes as right or wrong.
#'
#' @inheritParams predict.sparse_gp
#' @param fit A fit from [sparse_gp()].
#' @param loss A `loss_*()` value, or a function of the truth and the guess, in that order.
#' @param noise Logical: whether the truth is a new observation, or with `FALSE` the underlying
#'   function, without noise.
#' @param tau Number between 0 and 1: the quantile.
#' @param a Number other than zero. If it is positive, the loss grows exponentially for guesses that
#'   are too high.
#' @param ... If `newdata` is a raster, values of variables that are the same in every cell.
#' @return `decide()`: a numeric vector or a factor, or for a raster the layer `decision`.
#'   `loss_*()`: a function of `truth` and `guess`.
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars)
#' speeds <- data.frame(speed = c(10, 20))
#' decide(fit, speeds, loss_pinball(0.99))
#' decide(fit, speeds, function(truth, guess) guess + 500 * (truth > guess))
#' @export
decide <- function(fit, newdata = NULL, loss = loss_squared(), noise = TRUE, weights = NULL, ...,
                   allow_new_levels = FALSE, re.form = NULL, allow.new.levels = allow_new_levels) {
  if (!is.function(loss) || length(formals(args(loss))) < 2L) {
    reject("loss", "a `loss_*()` value, or a function of the truth and the guess", loss)
  }
  fit <- asked_fit(check_fit(fit), re.form, allow.new.levels)
  if (is_raster(newdata)) {
    work <- function(table, weights) list(decision = decide(fit, table, loss, noise, weights))
    return(over_cells(fit, newdata, list(...), check_flag(noise), weights, work))
  }
  check_dots_empty(...)
  asked <- read_rows(fit, newdata, "variance", weights, check_flag(noise))
  if (!noise) asked$latent$df <- row_df(fit, newdata)
  best_guesses(likelihood_of(fit), loss, noise, asked$latent, fit)
}

#' @rdname decide
#' @export
loss_squared <- function() {
  new_loss("squared", function(truth, guess) (guess - truth)^2, function(mean, sd) mean)
}

#' @rdname decide
#' @export
loss_absolute <- function() {
  new_loss("absolute", function(truth, guess) abs(guess - truth), level = 0.5)
}

#' @rdname decide
#' @export
loss_pinball <- function(tau) {
  tau <- check_probability(tau)
  new_loss(
    paste("pinball, tau =", tau),
    function(truth, guess) pmax(tau * (truth - guess), (1 - tau) * (guess - truth)),
    level = tau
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

# The best guess is the quantile at `level`, or under a normal distribution `best(mean, sd)`.
new_loss <- function(label, loss, best = NULL, level = NULL) {
  structure(loss, label = label, best = best, level = level, class = c("gp_loss", "function"))
}

#' @export
print.gp_loss <- function(x, ...) {
  cat("Loss: ", attr(x, "label"), "\n", sep = "")
  invisible(x)
}
