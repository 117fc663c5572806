# Fits whose zeros have a latent function of their own. Such a fit's `zero` has that function's
# `fit`; the `log_lik` that it adds; and under inflation the `marks` with which the counts were
# fitted.

# The likelihood is a product of the two parts', so each is fitted once.
#' @export
fit_likelihood.family_hurdle <- function(likelihood, request, frame) {
  zeros <- zero_problem(likelihood, request, frame, -1)
  rows <- frame$y > 0
  positive <- frame_rows(frame, rows)
  check_positive_trend(positive$h)
  noise_frame <- request$noise_frame
  if (!is.null(noise_frame)) request$noise_frame <- frame_rows(noise_frame, rows)
  fit <- fit_likelihood(likelihood$part, request, positive)
  if (!is.null(noise_frame)) {
    fit$dispersion$rows <- relative_noise(fit, noise_frame)
    frame$weights <- (frame$weights %||% 1) / fit$dispersion$rows
  }
  frame <- with_plan(frame, fit$blueprint$derived)
  fit <- revise(fit, data = only_fields(frame, c(data_fields, kept_frame_fields)), n = length(rows))
  side <- fit_frame(binomial_family("logit"), zeros$request, zeros$frame)
  with_zero_part(revise(fit, df = fit$df + side$df), likelihood, side)
}

check_positive_trend <- function(h) {
  if (!all(determined_columns(h))) {
    abort(
      "data", "The rows that are not zero say nothing of the trend's ",
      enumerate(colnames(h)[!determined_columns(h)]), ". Merge that level with another, or move ",
      "it from `trend` to the formula."
    )
  }
}

#' @export
fit_likelihood.family_inflated_counts <- function(likelihood, request, frame) {
  zeros <- zero_problem(likelihood, request, frame, 0)
  counts <- revise(likelihood$part, moves_odds = "(Intercept)" %in% colnames(zeros$frame$h))
  exact <- ncol(frame$x) + ncol(zeros$frame$x) == 0L
  odds <- rep(stats::qlogis(mean(frame$y == 0) / 2), length(frame$y))
  rounds <- if (exact) 200L else clamp(request$control$max_iter %/% 4L, 2L, 8L)
  for (round in seq_len(rounds)) {
    request$start <- without_odds(as_start(request$start))
    fit <- quietly(fit_frame(counts, request, revise(frame, y = with_marks(frame$y, cbind(odds)))))
    side <- fit_excess(fit, zeros)
    # A prior on the zero part keeps it a little apart from the odds that the counts would choose.
    before <- list(odds, odds + odds_shift(likelihood_of(fit)))
    odds <- latent_at(side, side$data, "mean")$mean
    change <- vapply(before, function(at) mean(abs(stats::plogis(odds) - stats::plogis(at))), 0)
    if (min(change) < if (exact) 1e-6 else 5e-3) break
    request$start <- fit
    zeros$request$start <- side
  }
  report_outcome(fit, if (fit$converged) "converged" else "max_iter", request$control)
  marks <- marks_of(fit$data$y)
  fit$data$y <- frame$y
  fit$df <- fit$df + side$df - (counts$moves_odds && "noise" %in% fit$learned)
  with_zero_part(fit, likelihood, side, marks)
}

# The marks already include the last round's change in the odds, so `zero_odds` starts afresh.
without_odds <- function(start) {
  values <- start$family$values
  if (!is.null(values)) start$family$values <- values[names(values) != "zero_odds"]
  start
}

#' Fit the extra zeros, given a fit to the counts
#' @param zeros List from `zero_problem()`.
#' @noRd
fit_excess <- function(fit, zeros) {
  marks <- count_zero_chances(fit, fit$data)
  frame <- revise(zeros$frame, y = with_marks(zeros$frame$y, marks))
  quietly(fit_frame(excess_family(), zeros$request, frame))
}

#' The log chance that the counts give a zero at some encoded rows, as a matrix of one column
#' @noRd
count_zero_chances <- function(fit, rows) {
  counts <- uninflated(likelihood_of(fit))
  kernel <- !lacks_kernel(fit$scales)
  latent <- latent_at(fit, rows, if (kernel) "variance" else "mean")
  sd <- if (kernel) sqrt(latent$variance) else 0 * latent$mean
  chances <- normal_average(latent$mean, sd, function(rows, link, z) {
    exp(log_zero_chance(counts, link, 1)[, 1L, drop = FALSE])
  })
  log(clamp(chances, 1e-100, 1))
}

#' The `frame` and the `request` for the zeros, or an error
#' @param multiple Number: the zero part's offset as a multiple of the mean's, if the parts share
#'   their terms.
#' @noRd
zero_problem <- function(likelihood, request, frame, multiple) {
  check_two_parts(likelihood, request, frame)
  twin <- is.null(likelihood$zero)
  side <- if (twin) {
    twin_frame(frame, "is_zero", multiple)
  } else {
    linear <- ncol(frame$x) == 0L
    read <- side_frame(likelihood$zero, "zero", "is_zero", request$data, frame, linear)
    aligned_frame(read, frame)
  }
  if (any(side[["idle"]]$usable)) side$idle$y <- as.double(side$idle$y == 0)
  side[c("y", "weights")] <- list(as.double(frame$y == 0), if (likelihood$discrete) frame$weights)
  control <- revise(request$control, cluster = NULL, restarts = 0L)
  own <- ncol(side$x) > 0L && !twin
  list(frame = side, request = new_request(
    request$call, open_rows(NULL, control), if (twin) request$approx else approx_auto(),
    if (twin) request$kernel else if (own && !is.null(request$kernel)) kernel_matern(5 / 2),
    noise_sd = NULL, start = as_start(request$start)[["zero"]], prior = request$prior,
    learn = if (twin) request$learn else setdiff(request$learn, "inducing"), control = control
  ))
}

check_two_parts <- function(likelihood, request, frame) {
  refuse <- function(bad, ...) {
    if (bad) abort("unsupported", "The ", likelihood$label, " family ", ...)
  }
  refuse(!is.null(request$objective), "has two fits, and so no single objective.")
  refuse(inherits(request$source, "rows_shards"), "needs the rows in memory, and not in shards.")
  refuse(inherits(request$approx, "approx_subset"), "takes no subset. Give `subset` instead.")
  name <- frame$blueprint$response
  if (all(frame$y == 0)) refuse_all_zero(name)
  if (all(frame$y > 0)) {
    abort("data", "`", name, "` is never 0, so the zeros need no part of their own.")
  }
}

#' Join a fit to the other values and the `side` that is fitted to the zeros
#' @param whole As in `with_zeros()`.
#' @noRd
with_zero_part <- function(fit, whole, side, marks = NULL) {
  log_lik <- side$log_lik
  if (!is.null(marks)) { # the counts' likelihood has the data's term, which leaves the prior's
    data <- training_data(side)
    odds <- latent_at(side, data, "mean")$mean
    found <- expected_density(excess_family(), data$y, data$weights %||% 1, odds, 0)
    log_lik <- log_lik - sum(found$value)
  }
  fit$model$spec$likelihood <- with_zeros(likelihood_of(fit), whole)
  fit$converged <- fit$converged && side$converged
  replace(fit, "zero", list(list(fit = side, log_lik = log_lik, marks = marks)))
}
