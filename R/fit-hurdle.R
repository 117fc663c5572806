# A hurdle's likelihood is a product of one factor for the zeros and one for the other responses.
# So its objective is maximised, and its posterior found, one factor at a time.

fit_hurdle <- function(likelihood, request, frame) {
  rows <- frame$y > 0
  positive <- frame_rows(frame, rows)
  check_positive_trend(frame, rows)
  fit <- fit_likelihood(likelihood, revise(request, side_rows = which(rows)), positive)
  side <- fit$sides[["dispersion"]]
  if (!is.null(side)) {
    relative <- relative_variance(side, latent_at(side, side$data, "variance"))
    frame$relative <- replace(relative, rows, fit$data$relative)
  }
  zeros <- zero_frame(likelihood, request, frame, exposure_offset(fit, frame))
  frame <- with_plan(frame, fit$blueprint$derived)
  fit <- revise(fit, data = only_fields(frame, c(data_fields, kept_frame_fields)), n = length(rows))
  side <- fit_frame(binomial_family("logit"), zero_request(likelihood, request, zeros), zeros)
  fit$sides$zero <- side
  revise(fit, df = fit$df + side$df, converged = fit$converged && side$converged)
}

check_positive_trend <- function(frame, rows) {
  h <- frame$h[rows, , drop = FALSE]
  lost <- which(!determined_columns(h))
  if (length(lost) > 0L) {
    others <- qr.coef(qr(h[, -lost, drop = FALSE]), h[, lost[[1L]]])
    apart <- abs(frame$h[, lost[[1L]]] - frame$h[, -lost, drop = FALSE] %*% others)
    abort(
      "data", "The rows that are not zero say nothing of the trend in row ",
      enumerate(frame$rows[apart > max(apart) / 2], ""), ", as when a level has only zeros. Merge ",
      "that level with another, or move it from `trend` to the formula."
    )
  }
}

#' How the mean's offset enters the log odds of a zero, so that the mean is proportional to exposure
#'
#' An amount is proportional to exposure already. A truncated count's mean is the count's own mean
#' over its chance of being positive. So at the typical rate, the hurdle is crossed with a fixed
#' share of that chance.
#' @param fit The fit to the positive responses.
#' @return A function of an offset or of its expression, or `NULL` if it does not enter.
#' @noRd
exposure_offset <- function(fit, frame) {
  likelihood <- likelihood_of(fit)
  data <- fit$data
  if (is.null(data$offset) || !likelihood$truncated) {
    return(NULL)
  }
  average <- function(values, rows) stats::weighted.mean(values, rows$weights %||% (0 * values + 1))
  rate <- exp(average(predict_encoded(fit, data, "mean")$mean - data$offset, data))
  size <- c(likelihood$values, 1e7)[[1L]] # a Poisson has none, and is the limit of a large one
  positive <- function(offset) bquote(-expm1(.(-size) * log1p(.(rate / size) * exp(.(offset)))))
  share <- average(frame$y > 0, frame) / average(eval(positive(frame$offset)), frame)
  function(offset) bquote(log(1 / (.(min(share, 0.999)) * .(positive(offset))) - 1))
}

zero_request <- function(likelihood, request, frame) {
  twin <- is.null(likelihood$zero)
  control <- revise(request$control, cluster = NULL, restarts = 0L)
  named <- !is.null(request$kernel) && ncol(frame$x) > 0L && any(frame$blueprint$bare)
  new_request(
    request$call, open_rows(NULL, control), if (twin) request$approx else approx_auto(),
    if (twin) request$kernel else if (named) kernel_matern(5 / 2),
    noise_sd = NULL, start = as_start(request$start)$sides[["zero"]], prior = request$prior,
    learn = if (twin) request$learn else setdiff(request$learn, "inducing"), control = control
  )
}

check_two_parts <- function(likelihood, request, frame) {
  refuse <- function(bad, ...) {
    if (bad) abort("unsupported", "The ", likelihood$label, " family ", ...)
  }
  refuse(!is.null(request$objective), "has no objective for `gp_objective()`.")
  refuse(inherits(request$source, "rows_shards"), "needs the rows in memory, and not in shards.")
  refuse(inherits(request$approx, "approx_subset"), "takes no subset. Give `subset` instead.")
  name <- frame$blueprint$response
  if (all(frame$y == 0)) refuse_all_zero(name)
  if (all(frame$y > 0)) {
    abort("data", "`", name, "` is never 0, so the zeros need no part of their own.")
  }
}
