# Several responses, as the one long table of frame-stack.R. The likelihood has their `labels` and
# `units`, and each one's `relative` noise variance. `by_code` maps each code of the `stacked`
# factor to its response.

# The fit has the further class `sparse_gp_responses`, and the user's rows as its `responses`.
#' @export
fit_likelihood.family_responses <- function(likelihood, request, frame) {
  if (!is.null(request$objective)) refuse_for_responses()
  whose <- whose_rows(likelihood, frame$blueprint, frame$x)
  earlier <- if (inherits(request$start, "sparse_gp")) likelihood_of(open_fit(request$start))
  if (identical(earlier[["labels"]], likelihood$labels)) { # the start's values are in its units
    frame$y <- frame$y * (likelihood$units / earlier$units)[whose]
    likelihood <- revise(likelihood, units = earlier$units, relative = earlier$relative)
  }
  learn <- request$learn %||% c(request$approx$learn, request$approx$pilot)
  known <- read_noise(request$noise_sd, frame, request$learn)$known
  learns <- "noise" %in% learn && !known && request$control$max_iter > 0L
  frame$weights <- (frame$weights %||% 1) / likelihood$relative[whose]
  if (learns) {
    fit <- fit_response_noise(likelihood, request, frame, whose)
    frame$weights <- fit$data$weights
    likelihood$relative <- likelihood_of(fit)$relative
    request$start <- fit
  }
  if (!learns || likelihood$varies) fit <- fit_frame(likelihood, request, frame)
  if (learns && likelihood$varies) fit$df <- fit$df + length(likelihood$labels) - 1L
  as_responses(fit, frame$responses[!names(frame$responses) %in% c("labels", "units")])
}

# Each response's noise is a dispersion whose trend has a level for each response. A new row's
# weight can say as much, so the fit keeps no side.
fit_response_noise <- function(likelihood, request, frame, whose) {
  levels <- list(level = factor(whose), noise = numeric(length(whose)))
  side <- frame_from_formula(noise ~ 1, levels, ~level, NULL, NULL, NULL)
  fit <- fit_frame(revise(likelihood, varies = FALSE), request, frame, list(dispersion = side))
  relative <- fit$data$relative
  fit$data[c("weights", "relative")] <- list(frame$weights / relative, NULL)
  by_response <- relative[match(seq_along(likelihood$labels), whose)]
  fit$model$spec$likelihood$relative <- likelihood$relative * by_response
  revise(fit, sides = list(), moves = NULL)
}

as_responses <- function(fit, responses) {
  structure(revise(fit, responses = responses), class = c("sparse_gp_responses", "sparse_gp"))
}

#' @export
sigma_of.family_responses <- function(likelihood) {
  sds <- likelihood$values * sqrt(likelihood$relative) * likelihood$units
  stats::setNames(sds, likelihood$labels)
}

#' @export
reported_values.family_responses <- function(likelihood, spec) {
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
    named(sigma_of(likelihood), "noise_sd", labels)
  )
}

# The long table's trend has each term for each response in turn.
#' @export
reported_trend.family_responses <- function(likelihood, terms) {
  labels <- rep_len(likelihood$labels, length(terms))
  terms <- substring(terms, nchar(paste0(likelihood$stacked, labels)) + 2L)
  names <- sprintf("%s:%s", labels, replace(terms, terms == "", "(Intercept)"))
  `rownames<-`(diag(rep_len(likelihood$units, length(terms)), length(terms)), names)
}
