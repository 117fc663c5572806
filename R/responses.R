#' Several responses
#'
#' With normal noise, `cbind(a, b) ~ x` fits the responses together, which is cokriging. They share
#' one kernel, multiplied by a covariance between them that is learned: the intrinsic
#' coregionalisation model. Each has its own trend and noise. Each may be missing in any row, and is
#' then predicted with the others' help. It works under every approximation, with up to 30
#' responses.
#'
#' * `predict()`, `fitted()` and `residuals()` give a column for each response, as does `se.fit`. An
#'   interval is an array whose third dimension is `fit`, `lwr` and `upr`. `cov.fit` runs through
#'   the rows for each response in turn. Each draw of `simulate()` is a matrix.
#' * [hyperparameters()] has the kernel's, in the first response's units; each other response's
#'   `scale.<name>`, which multiplies those sds; `correlation.<a>.<b>`; and `noise_sd.<name>`.
#' * `coef()`, `vcov()` and `confint()` name the trends `<response>:<term>`.
#' * [loo_predict()] leaves out one value, and the others in its row stay.
#' * [gp_average()] has a row for each group and `response`.
#' * `sigma()`, `logLik()`, `nobs()`, `summary()`, `plot()`, [add_rows()] and `start` work as usual.
#'
#' Other verbs give a `leangp_error_unsupported`, as do offsets, shards and `dispersion`.
#'
#' @references Goovaerts, P. (1997) *Geostatistics for Natural Resources Evaluation*. Oxford
#'   University Press.
#' @examples
#' fit <- sparse_gp(cbind(Ozone, Solar.R) ~ Temp + Wind, airquality)
#' hyperparameters(fit)
#' head(fitted(fit))
#' @name leangp-responses
NULL

#' Fit a frame from `read_stacked()`
#'
#' The fit and the responses' relative noise take turns, as they do for `dispersion`.
#' @param refit Function of a frame and perhaps a `start`, which fits it.
#' @param learns Logical: whether the noise is learned.
#' @param earlier The `responses` of the `start`, whose values are in its units, or `NULL`.
#' @return A fit to the long table, with the further class `sparse_gp_responses`.
#' @noRd
fit_responses <- function(frame, refit, learns, earlier = NULL) {
  responses <- frame$responses
  frame$responses <- NULL
  whose <- response_numbers(frame$blueprint, frame$x, responses$labels)
  given <- frame$weights %||% rep(1, length(whose))
  relative <- rep(1, length(responses$labels)) # each noise variance, over `sigma()`'s
  if (identical(earlier$labels, responses$labels)) {
    frame$y <- frame$y * (responses$units / earlier$units)[whose]
    responses$units <- earlier$units
    relative <- earlier$relative
  }
  weighted <- function() replace(frame, "weights", list(given / relative[whose]))
  fit <- if (learns) quietly(refit(weighted())) else refit(weighted())
  for (round in seq_len(8L * learns)) {
    squares <- squared_residuals(fit, given)
    variances <- as.vector(
      rowsum(squares[[1L]] * squares[[2L]], whose) / rowsum(squares[[2L]], whose)
    )
    before <- relative
    relative <- clamp(variances / sigma(fit)^2, 1e-6, 1e6)
    last <- round == 8L || diff(range(log(relative / before))) < 0.05
    fit <- if (last) refit(weighted(), fit) else quietly(refit(weighted(), fit))
    if (last) break
  }
  fit$df <- fit$df + learns * (length(relative) - 1L)
  as_responses(fit, c(responses, list(relative = relative)))
}

response_numbers <- function(blueprint, x, labels) {
  codes <- x[, match(blueprint$stacked, blueprint$inputs)]
  match(blueprint$types[[blueprint$stacked]]$levels, utf8_labels(labels))[codes]
}

check_responses <- function(noise_sd = NULL, refused = FALSE) {
  if (length(noise_sd) > 1L || refused) {
    abort(
      "unsupported", "Several responses take neither `dispersion` nor a `noise_sd` for each row, ",
      "and have no one objective. Give `weights`, or fit each alone."
    )
  }
}

has_responses <- function(fit) inherits(fit, "sparse_gp_responses")

as_responses <- function(fit, responses) {
  fit$responses <- responses
  structure(fit, class = c("sparse_gp_responses", "sparse_gp"))
}

#' The ordinary fit to the long table
#' @noRd
long_fit <- function(fit) {
  responses <- fit[["responses"]]
  if (!is.character(responses$labels) || length(responses$units) != length(responses$labels)) {
    abort("damaged", "The fit is damaged in `responses`. Fit it again.")
  }
  fit$responses <- NULL
  check_fit(structure(fit, class = "sparse_gp"))
}

#' New rows, once for each of the responses `whose` numbers are given
#' @param newdata As in `predict()`.
#' @noRd
long_table <- function(fit, newdata, whose = seq_along(fit$responses$labels)) {
  blueprint <- fit$blueprint
  needed <- setdiff(predictor_variables(blueprint), blueprint$stacked)
  newdata <- with_geometry_name(newdata %||% fit$responses$variables, blueprint, needed)
  columns <- named_columns(newdata, needed, isTRUE(blueprint$by_position), "newdata")
  n <- NROW(columns[[1L]])
  columns <- lapply(columns, take_rows, rep(seq_len(n), length(whose)))
  columns[[blueprint$stacked]] <- rep(fit$responses$labels[whose], each = n)
  as_frame(columns, n * length(whose))
}

#' Values for a long table as a matrix in the responses' own units
#' @noRd
widen <- function(fit, values) {
  units <- fit$responses$units
  n <- length(values) / length(units)
  matrix(
    values * rep(units, each = n), n, length(units), dimnames = list(NULL, fit$responses$labels)
  )
}

# The weights of a long table's new observations.
long_weights <- function(fit, newdata, weights, count) {
  relative <- fit$responses$relative
  n <- count / length(relative)
  own <- if (is.null(newdata)) fit$responses$weights
  weights <- weights %||% if (is.null(own)) 1 else replace(own, which(own == 0), NA)
  rep_len(check_new_weights(weights, n), n) / rep(relative, each = n)
}
