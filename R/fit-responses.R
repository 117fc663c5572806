# Several responses, as the one long table of frame-stack.R. The likelihood has their `labels` and
# `units`, and each one's `relative` noise variance. `by_code` maps each code of the `stacked`
# factor to its response.

# The fit has the further class `sparse_gp_responses`, and the user's rows as its `responses`.
#' @export
fit_likelihood.likelihood_responses <- function(likelihood, request, frame) {
  if (!is.null(request$objective)) refuse_for_responses()
  whose <- whose_rows(likelihood, frame$blueprint, frame$x)
  earlier <- if (inherits(request$start, "sparse_gp")) likelihood_of(open_fit(request$start))
  if (identical(earlier[["labels"]], likelihood$labels)) { # the start's values are in its units
    frame$y <- frame$y * (likelihood$units / earlier$units)[whose]
    likelihood <- revise(likelihood, units = earlier$units, relative = earlier$relative)
  }
  learn <- request$learn %||% c(request$approx$learn, request$approx$pilot)
  known <- read_noise(request$noise_sd, frame, request$learn)$known
  rounds <- if ("noise" %in% learn && !known && request$control$max_iter > 0L) 8L else 0L
  relative <- likelihood$relative
  constant <- revise(without_class(likelihood, "likelihood_varying"), sides = character())
  fit <- take_turns(constant, request, frame, relative[whose], rounds, function(fit, squares) {
    variances <- c(rowsum(squares$y * squares$weights, whose) / rowsum(squares$weights, whose))
    before <- relative
    relative <<- clamp(variances / noise_of(likelihood_of(fit))^2, 1e-6, 1e6)
    list(relative = relative[whose], settled = diff(range(log(relative / before))) < 0.05)
  })
  if (varies(likelihood)) {
    frame$weights <- (frame$weights %||% 1) / relative[whose]
    fit <- fit_likelihood.likelihood_varying(likelihood, revise(request, start = fit), frame)
  }
  fit$model$spec$likelihood$relative <- relative
  if (rounds > 0L) fit$df <- fit$df + length(relative) - 1L
  as_responses(fit, frame$responses[!names(frame$responses) %in% c("labels", "units")])
}

whose_rows <- function(likelihood, blueprint, x) {
  likelihood$by_code[x[, match(likelihood$stacked, blueprint$inputs)]]
}

as_responses <- function(fit, responses) {
  structure(revise(fit, responses = responses), class = c("sparse_gp_responses", "sparse_gp"))
}

#' @export
noise_weights.likelihood_responses <- function(likelihood, fit, newdata, weights) {
  whose <- match(newdata[[likelihood$stacked]], likelihood$labels)
  (NextMethod() %||% 1) / likelihood$relative[whose]
}

#' @export
conventions.likelihood_responses <- function(likelihood) {
  sds <- likelihood$values * sqrt(likelihood$relative) * likelihood$units
  revise(NextMethod(), sigma = stats::setNames(sds, likelihood$labels), constant_normal = FALSE)
}

#' @export
reported_values.likelihood_responses <- function(likelihood, spec) {
  labels <- likelihood$labels
  values <- parameter_values(spec, "kernel")
  codes <- order(likelihood$by_code)
  covariance <- coregion_matrix(spec$kernel, length(labels))[codes, codes]
  pairs <- lower.tri(covariance)
  named <- function(values, ...) stats::setNames(values, paste(..., sep = "."))
  c(
    values[!startsWith(names(values), "responses.")],
    named(sqrt(diag(covariance)) * likelihood$units, "scale", labels)[-1L],
    named(
      stats::cov2cor(covariance)[pairs], "correlation", labels[col(pairs)[pairs]],
      labels[row(pairs)[pairs]]
    ),
    named(conventions(likelihood)$sigma, "noise_sd", labels)
  )
}

# The long table's trend has each term for each response in turn.
#' @export
reported_trend.likelihood_responses <- function(likelihood, trends) {
  trend <- trends[[1L]]
  labels <- rep_len(likelihood$labels, length(trend$estimate))
  units <- rep_len(likelihood$units, length(labels))
  terms <- substring(names(trend$estimate), nchar(paste0(likelihood$stacked, labels)) + 2L)
  names <- sprintf("%s:%s", labels, replace(terms, terms == "", "(Intercept)"))
  list(
    estimate = stats::setNames(units * trend$estimate, names),
    covariance = outer(units, units) * trend$covariance
  )
}

#' @export
whole_log_lik.likelihood_responses <- function(likelihood, fit) {
  whose <- whose_rows(likelihood, fit$blueprint, training_data(fit)$x)
  fit$log_lik - sum(log(likelihood$units[whose[fit$model$placement$subset %||% TRUE]]))
}
