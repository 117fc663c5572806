#' Summarise a fit
#'
#' The summary describes the model in words, and then gives its leave-one-out accuracy, each
#' predictor's [importance][gp_importance], the trend's coefficients, and the advice of each check
#' in [gp_check()] that fails. It ends with how the model was fitted, and with its hyperparameters
#' if they are few. [hyperparameters()] gives them all.
#'
#' @param object A fit from [sparse_gp()].
#' @param x A fit, or its summary.
#' @param digits Integer: significant digits to print.
#' @param ... Not used.
#' @return A list of class `summary.sparse_gp`, with
#'   * `call`, `approx`, `kernel`, `n`, `hyperparameters`, `log_lik` and its name, `objective`;
#'   * `omitted`: how many rows had missing values or no weight;
#'   * `accuracy`: the leave-one-out `rmse`, `r_squared` and `coverage` of 95% prediction intervals,
#'     or for classes the share that are `correct` and the `log_loss`, and the number of `rows` that
#'     these are from. A large fit is judged by a sample, or not at all if it has classes;
#'   * `folds`: whether that accuracy is from folds instead, as [gp_scores()] describes;
#'   * `choice`: why [approx_auto()] and `family = "auto"` chose as they did, or `NULL`;
#'   * `coefficients`: a matrix of the trend's estimates and standard errors;
#'   * `structure`: the lines that describe the kernel; `held`: the names of the hyperparameters
#'     that were not learned; and `points`: a line on the inducing points, or `NULL`;
#'   * `anisotropy`: for a kernel with a `projection` of two predictors, the `major` and `minor`
#'     length-scales, and the `angle` of the first in degrees, anticlockwise from the first
#'     predictor's axis;
#'   * `importance`, from [gp_importance()];
#'   * `relevance`: each predictor's standard deviation divided by its length-scale. This says how
#'     quickly the function bends along the predictor, not how much the predictor matters: a steep
#'     straight line has a relevance near zero;
#'   * `checks`, from [gp_check()]. `variance_ratio` and `advice` come from the check
#'     `approximation`, and `noise_advice` from `constant_noise`. Advice is `NULL` if the check
#'     passes;
#'   * `family`, which is `NULL` for a normal response;
#'   * `noise_range` and `noise_name`: the range and name of the noise parameter, if it varies;
#'   * `zero` and `dispersion`: the `structure` and `coefficients` of any part for the zeros, and of
#'     the logarithm of a varying noise parameter;
#'   * `components`: with groups, the random effects' covariances, as from `VarCorr()`; and `notes`:
#'     sentences on any predictor that has a random slope but no fixed one;
#'   * `converged`, and the number of `evaluations` of the objective.
#' @examples
#' summary(sparse_gp(depth ~ lat + long + mag, quakes, approx_vfe(10)))
#' @export
summary.sparse_gp <- function(object, ...) {
  check_unused(..., .only = list(dispersion = NULL))
  fit <- check_fit(object)
  evidence <- new_evidence(fit)
  checks <- check_evidence(evidence)
  advice <- as.list(stats::setNames(checks$advice, checks$check)[!checks$ok])
  parts <- list(
    call = fit$call, approx = fit$approx, choice = fit$choice,
    kernel = fit$model$spec$kernel$source, n = fit$n, omitted = omitted_count(fit),
    hyperparameters = hyperparameters(fit), log_lik = logLik(fit), objective = objective_name(fit),
    coefficients = coefficient_table(fit),
    structure = describe_structure(fit), points = describe_points(fit),
    held = held_names(fit),
    anisotropy = kernel_anisotropy(fit$model$spec$kernel), importance = gp_importance(fit),
    relevance = sort(input_relevance(fit), decreasing = TRUE),
    variance_ratio = checks$value[match("approximation", checks$check)],
    advice = advice[["approximation"]],
    family = conventions(likelihood_of(fit))$family, noise_range = noise_range(fit),
    noise_name = scale_name(fit), zero = describe_side(fit, "zero"),
    dispersion = describe_side(fit, "dispersion"),
    noise_advice = advice[["constant_noise"]],
    converged = fit$converged, evaluations = NROW(fit$trace), checks = checks,
    components = variance_components(fit), notes = slope_notes(fit),
    accuracy = left_out_accuracy(evidence, checks), folds = evidence$folds
  )
  structure(parts, class = "summary.sparse_gp")
}

# A constant whose place a side has taken is estimated through that side's trend.
held_names <- function(fit) {
  table <- fit$model$spec$parameters
  likelihood <- likelihood_of(fit)
  estimated <- likelihood$varies && "noise" %in% fit$learned &&
    is.null(likelihood[[likelihood$scale$name]])
  setdiff(table$name[!table$free], c("zero_odds", if (estimated) likelihood$scale$name))
}

input_relevance <- function(fit) {
  x <- training_data(fit, sample = TRUE)$x
  varies <- apply(x[spaced_rows(nrow(x), 1e5), , drop = FALSE], 2L, function(column) {
    any(column != column[[1L]])
  })
  relevance <- ifelse(varies, kernel_metric(spec_of(fit))$scale * fit$scales$spread, 0)
  relevance <- onto_inputs(relevance, fit$scales, function(own, copy) sqrt(own^2 + copy^2))
  for (i in seq_along(fit$scales$derived$steps)) {
    own <- c(fit$scales$derived$steps[[i]]$column, which(fit$scales$kind == "step")[[i]])
    relevance[[own[[1L]]]] <- sqrt(sum(relevance[own]^2))
  }
  stats::setNames(relevance, fit$scales$inputs)[fit$scales$kind == "input"]
}

#' @rdname summary.sparse_gp
#' @export
print.summary.sparse_gp <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  print_call(x$call, x$n, x$omitted)
  print_structure(x$structure)
  if (!is.null(x$family)) print(x$family)
  print_reason(x$choice, "family")
  print_noise_range(x$noise_range, x$noise_name, digits)
  print_accuracy(x[["accuracy"]], digits, x[["folds"]])
  if (length(x$importance) > 1L) {
    cat("\nImportance (share of the fitted variance):\n")
    print(round(utils::head(x$importance, 20L), digits - 1L))
  }
  if (length(x$components) > 0L) {
    cat("\nVariance components:\n")
    print(x$components, digits = digits)
  }
  print_coefficients(x$coefficients, "Trend", digits)
  print_side(x$zero, digits)
  print_side(x[["dispersion"]], digits)
  for (note in x$notes) writeLines(c("", strwrap(note)))
  if (all(x$checks$ok)) cat("\nAll", nrow(x$checks), "checks of gp_check() pass.\n")
  print_advice(x$checks)
  cat("\n")
  print_method(x$approx, x$choice)
  writeLines(c(x$points, format_log_lik(x$objective, x$log_lik)))
  if (x$evaluations > 0L) {
    outcome <- if (x$converged) "Converged after" else "Not converged after"
    cat(outcome, x$evaluations, ngettext(x$evaluations, "evaluation\n", "evaluations\n"))
  }
  if (length(x$hyperparameters) > 0L) print_hyperparameters(x$hyperparameters, x$held, digits)
  invisible(x)
}

#' @rdname summary.sparse_gp
#' @export
print.sparse_gp <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  fit <- check_fit(x)
  omitted <- omitted_count(fit)
  print_heading(fit$call, fit$approx, fit$choice, describe_structure(fit), fit$n, omitted)
  print(likelihood_of(fit), digits = digits)
  print_reason(fit$choice, "family")
  print_noise_range(noise_range(fit), scale_name(fit), digits)
  for (name in names(fit$sides)) print_side(describe_side(fit, name, FALSE), digits)
  cat(format_log_lik(objective_name(fit), logLik(fit)), "\n", sep = "")
  invisible(x)
}

print_heading <- function(call, approx, choice, structure, n, omitted) {
  print_call(call, n, omitted)
  print_method(approx, choice)
  print_structure(structure)
}

print_call <- function(call, n, omitted) {
  lines <- deparse(call, nlines = 5L) # a call made by do.call() holds the data
  left_out <- if (omitted > 0L) paste0(" (", format_count(omitted), " more were left out)")
  cat("Gaussian process regression on ", format_count(n), " rows", left_out, "\n", sep = "")
  lines[[1L]] <- paste("Call:", lines[[1L]])
  writeLines(c(utils::head(lines, 4L), if (length(lines) > 4L) "    ..."))
}

print_method <- function(approx, choice) {
  print(approx)
  print_reason(choice, "approx")
}

print_reason <- function(choice, topic) {
  writeLines(strwrap(split_choice(choice)[[topic]], indent = 2L, exdent = 2L))
}

print_structure <- function(structure) {
  writeLines(strwrap(paste("Kernel:", structure[[1L]]), exdent = 2L))
  writeLines(strwrap(structure[-1L], indent = 2L, exdent = 4L))
}

# A large kernel has hundreds of hyperparameters, mostly one for each input or loading. Those are
# hidden, kind by kind, while more than ten are left.
print_hyperparameters <- function(values, held, digits) {
  shown <- values
  for (kind in c("loading.", "effect.", "lengthscale.")) {
    if (length(shown) > 10L) shown <- shown[!startsWith(names(shown), kind)]
  }
  text <- paste0(
    vapply(shown, format, "", digits = digits), ifelse(names(shown) %in% held, "*", "")
  )
  cat("\nHyperparameters", if (any(names(shown) %in% held)) " (* held fixed)", ":\n", sep = "")
  print(noquote(stats::setNames(text, names(shown))), right = TRUE)
  if (length(shown) < length(values)) {
    cat("and", length(values) - length(shown), "more: see hyperparameters()\n")
  }
}

format_log_lik <- function(name, log_lik) sprintf("%s: %.2f", name, log_lik)[!is.na(log_lik)]

objective_name <- function(fit) {
  exact <- function(part) {
    if (is_side(part)) {
      return(lacks_kernel(part$scales))
    }
    model <- model_of(part)
    likelihood_of(part)$conjugate || lacks_kernel(part$scales) || has_one_intercept(model) ||
      is_propagated(model)
  }
  exact <- all(vapply(c(list(fit), fit$sides), exact, NA))
  if (exact) fit$approx$objective else "Bound on the log likelihood"
}

omitted_count <- function(fit) length(fit$data$na_action) + length(fit$data[["idle"]]$places)
