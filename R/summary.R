#' Summarise a fit
#'
#' An input's relevance is its standard deviation over its length-scale: about how many
#' length-scales the data span in that direction. Near zero, the input hardly matters.
#'
#' The summary also asks whether the approximation, rather than the data, limits the fit. At up to
#' 100 training rows it compares the fit's predictive variance with that of an exact GP on the 300
#' nearest other rows. If the fit's is over 10% larger, it says what to raise.
#'
#' @param object A fit from [sparse_gp()].
#' @param x A fit, or its summary.
#' @param digits Integer: significant digits to print.
#' @param ... Not used.
#' @return A list of class `summary.sparse_gp`, with
#'   * `call`, `approx`, `kernel`, `n`, `hyperparameters` and `log_lik`;
#'   * `omitted`: how many rows had missing values or no weight;
#'   * `choice`: why [approx_auto()] chose as it did, or `NULL`;
#'   * `coefficients`: a matrix of the trend's estimates and standard errors;
#'   * `relevance`: a named vector, largest first;
#'   * `variance_ratio` and `advice`, the result of the comparison above; `advice` may be `NULL`;
#'   * `family`, which is `NULL` for a normal response, and the range of any noise sd that varies,
#'     `noise_range`; or else perhaps `noise_advice`, if the residuals suggest that it does;
#'   * `converged`, and the number of `evaluations` of the objective.
#' @examples
#' summary(sparse_gp(depth ~ lat + long + mag, quakes, approx_vfe(10)))
#' @export
summary.sparse_gp <- function(object, ...) {
  fit <- check_fit(object)
  ratio <- variance_ratio(fit)
  parts <- list(
    call = fit$call, approx = fit$approx, choice = fit$choice, kernel = fit$model$kernel$source,
    n = fit$n, omitted = omitted_count(fit),
    hyperparameters = hyperparameters(fit), log_lik = logLik(fit),
    coefficients = cbind(Estimate = coef(fit), "Std. Error" = sqrt(diag(vcov(fit)))),
    relevance = sort(input_relevance(fit), decreasing = TRUE),
    variance_ratio = ratio, advice = if (isTRUE(ratio > 1.1)) size_advice(fit, ratio),
    family = fit$model$family, noise_range = noise_range(fit), noise_advice = dispersion_advice(fit),
    converged = fit$converged, evaluations = NROW(fit$trace)
  )
  structure(parts, class = "summary.sparse_gp")
}

input_relevance <- function(fit) {
  x <- training_data(fit, sample = TRUE)$x
  varies <- apply(x[spaced_rows(nrow(x), 1e5), , drop = FALSE], 2L, function(column) {
    any(column != column[[1L]])
  })
  relevance <- kernel_metric(fit_model(check_fit(fit)))$scale * fit$scales$spread
  stats::setNames(relevance * varies, fit$scales$inputs)
}

#' @rdname summary.sparse_gp
#' @export
print.summary.sparse_gp <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_heading(x$call, x$approx, x$choice, x$kernel, x$n, x$omitted)
  print_response(x$family, x$noise_range, digits)
  cat("\nHyperparameters:\n")
  print(noquote(vapply(x$hyperparameters, format, "", digits = digits)), right = TRUE)
  if (length(x$relevance) > 1L) {
    cat("\nRelevance (sd / length-scale):\n")
    print(round(x$relevance, digits - 1L))
  }
  if (nrow(x$coefficients) > 0L) {
    cat("\nTrend:\n")
    print(x$coefficients, digits = digits)
  }
  cat("\n", format_log_lik(x$approx, x$log_lik, x$family), "\n", sep = "")
  if (x$evaluations > 0L) {
    outcome <- if (x$converged) "Converged after" else "Not converged after"
    cat(outcome, x$evaluations, "evaluations\n")
  }
  for (advice in c(x$advice, x$noise_advice)) cat("", strwrap(advice), sep = "\n")
  invisible(x)
}

#' @rdname summary.sparse_gp
#' @export
print.sparse_gp <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  fit <- check_fit(x)
  omitted <- omitted_count(fit)
  print_heading(fit$call, fit$approx, fit$choice, fit$model$kernel$source, fit$n, omitted)
  family <- fit$model$family
  if (is.null(family)) cat("Noise sd: ", format(sigma(x), digits = digits), "\n", sep = "")
  print_response(family, noise_range(fit), digits)
  cat(format_log_lik(fit$approx, fit$log_lik, family), "\n", sep = "")
  invisible(x)
}

print_heading <- function(call, approx, choice, kernel, n, omitted) {
  lines <- deparse(call, nlines = 5L) # a call made by do.call() holds the data
  left_out <- if (omitted > 0L) paste0(" (", format_count(omitted), " more were left out)")
  cat("Gaussian process regression on ", format_count(n), " rows", left_out, "\n", sep = "")
  cat(
    "Call: ", paste(c(utils::head(lines, 4L), if (length(lines) > 4L) "    ..."), collapse = "\n"),
    "\n",
    sep = ""
  )
  print(approx)
  if (!is.null(choice)) cat(strwrap(choice, indent = 2L, exdent = 2L), sep = "\n")
  print(kernel)
}

format_log_lik <- function(approx, log_lik, family = NULL) {
  sprintf("%s: %.2f", if (is.null(family)) approx$objective else "Bound on the log likelihood", log_lik)
}

omitted_count <- function(fit) length(fit$data$na_action) + length(fit$data[["idle"]]$places)

print_response <- function(family, noise_range, digits) {
  if (!is.null(family)) print(family)
  if (!is.null(noise_range)) {
    ends <- vapply(noise_range, format, "", digits = digits)
    cat("The noise sd varies from ", ends[[1L]], " to ", ends[[2L]], "\n", sep = "")
  }
}
