# The user's own models. What one returns becomes a predictive distribution, which is then scored
# as a fit's is.

#' Fit and score a rival on a split
#' @param entry List with the `rival`, a function of the training and test rows.
#' @return As `run_fit()`.
#' @noRd
run_rival <- function(study, entry, split) {
  train <- study$arguments$data[split$train, , drop = FALSE]
  test <- test_table(study, split)
  takes <- argument_names(entry$rival)
  shared <- if (entry$shared && any(shared_arguments %in% takes)) check_shared(split)
  given <- list()
  if (!is.null(entry[["m"]])) given[[c(intersect(c("m", "size"), takes), "m")[[1L]]]] <- entry$m
  if ("hyperparameters" %in% takes) given$hyperparameters <- shared$hyperparameters
  if ("reference" %in% takes && entry$shared) {
    approx <- approx_subset(min(2000L, nrow(train)))
    given$reference <- fit_split(study, split, approx, shared_settings(shared$start, character()))
  }
  tables <- setdiff(takes, c("m", "size", shared_arguments))
  tested <- length(tables) > 1L || "..." %in% tables
  ask <- function(...) if (tested) entry$rival(train, test, ...) else entry$rival(train, ...)
  fit_time <- seconds_within(study, found <- do.call(ask, given))
  if (is.function(found)) found <- list(predict = found)
  log_lik <- if (is.list(found)) found[["log_lik"]]
  predicts <- is.list(found) && is.function(found[["predict"]])
  predict_time <- if (predicts) seconds(found <- found$predict(test)) else 0
  c(score_rival(study, split, rival_predictions(found, nrow(test))), list(
    fit_time = fit_time, predict_time = predict_time, pilot_time = shared$time %||% 0,
    hyperparameters = shared$hyperparameters,
    log_lik = if (!is.null(log_lik)) check_number(c(log_lik), name = "log_lik")
  ))
}

shared_arguments <- c("hyperparameters", "reference")

#' What a rival returned, as a list of the matrix `mean`, and any `sd` and `log_density`
#' @noRd
rival_predictions <- function(found, n) {
  if (!is.list(found) || is.data.frame(found) && is.null(found[["mean"]] %||% found[["fit"]])) {
    found <- list(mean = found)
  }
  mean <- as.matrix(found[["mean"]] %||% found[["fit"]] %||% NA)
  if (!is.numeric(mean) || nrow(mean) != n) {
    abort("argument", "A rival must return a number, or class probabilities, for each test row.")
  }
  others <- lapply(c(sd = "sd", log_density = "log_density"), function(name) {
    values <- found[[name]]
    if (!is.null(values) && (!is.numeric(values) || !length(values) %in% c(1L, n))) {
      abort("argument", "A rival's `", name, "` must be one number, or one for each test row.")
    }
    if (!is.null(values)) rep_len(as.double(values), n)
  })
  if (any(others$sd <= 0, na.rm = TRUE)) abort("argument", "A rival's `sd` must be positive.")
  c(list(mean = mean), others)
}

#' @param found List from `rival_predictions()`.
#' @return A list of the rows' `scores` and `predictions`.
#' @noRd
score_rival <- function(study, split, found) {
  reader <- response_reader(study, split)
  likelihood <- likelihood_of(reader)
  weights <- test_weights(revise(study, arguments = study$arguments["weights"]), split, reader)
  rows <- scored_rows(reader, test_table(study, split), weights)
  kept <- stats::complete.cases(found$mean)[rows$rows]
  if (!any(kept)) abort("data", "No test row has both a response and a prediction.")
  places <- rows$rows[kept]
  latent <- latent_rows(rows$latent, kept)
  rows <- list(y = rows$y[kept], copies = rows$copies[kept], latent = latent)
  found <- lapply(found, take_rows, places)
  if (is_classifier(likelihood)) {
    columns <- list(probability = rival_shares(found$mean, likelihood$levels))
    logs <- log(pmax(columns$probability, 1e-300))
    rows$latent$mean <- if (has_classes(likelihood)) logs else logs[, 2L] - logs[, 1L]
    rows$latent$variance <- 0 * rows$latent$mean
    scores <- score_fitted_rows(reader, rows, study$level)
  } else {
    columns <- Filter(length, list(mean = found$mean[, 1L], sd = found$sd))
    scores <- normal_rival_scores(reader, rows, columns, study$level)
  }
  if (!is.null(found$log_density)) {
    nlpd <- -found$log_density * rows$copies / mean(rows$copies)
    if ("msll" %in% colnames(scores)) scores[, "msll"] <- scores[, "msll"] + nlpd - scores[, "nlpd"]
    scores[, "nlpd"] <- nlpd
  }
  list(scores = scores, predictions = predictions_at(study, split, places, columns))
}

#' A fit with no predictors, which reads responses and weights as the study's fits do
#' @noRd
response_reader <- function(study, split) {
  arguments <- only_fields(study$arguments, c("formula", "data", "control", "weights", "family"))
  arguments$formula[[3L]] <- 1
  y <- study_response(study, arguments$data)
  asked <- if (!identical(arguments$family, "auto")) arguments$family
  asked <- suppressMessages(as_likelihood(asked))
  arguments$family <- if (is_labels(y) || has_classes(asked)) {
    if (nlevels(factor(y[split$train])) > 2L) family_multinomial() else stats::binomial()
  } else if (inherits(y, "Surv")) {
    stats::gaussian()
  } else if (is_classifier(asked) || is_successes(y) || is.logical(y)) {
    stats::binomial()
  } else if (!asked$conjugate) {
    asked
  }
  if (inherits(arguments$data, "sf")) arguments$data <- as.data.frame(arguments$data)
  quietly(fit_split(list(arguments = arguments), split, "auto"))
}

is_successes <- function(y) is.matrix(y) && ncol(y) == 2L && !inherits(y, "Surv")

#' The scores of normal distributions with these `columns`, whose `sd` may be unknown
#'
#' Beside the probabilities of counts, such a distribution is rounded to a count.
#' @noRd
normal_rival_scores <- function(reader, rows, columns, level) {
  likelihood <- likelihood_of(reader)
  if (likelihood$censored) {
    weights <- (sigma(reader) / (columns$sd %||% sigma(reader)))^2 + 0 * columns$mean
    rows$latent <- list(mean = columns$mean, variance = 0 * columns$mean, weights = weights)
    scores <- score_fitted_rows(reader, rows, level)
    if (is.null(columns$sd)) scores[, colnames(scores) != "concordance"] <- NA
    return(scores)
  }
  y <- unmarked(rows$y)
  baseline <- unmarked(training_data(reader)$y)
  scores <- row_scores(y, columns$mean, columns$sd %||% NA_real_, level, baseline, rows$copies)
  if (likelihood$discrete && !is.null(columns$sd)) {
    gap <- ifelse(y == 0, columns$mean, abs(y - columns$mean))
    tails <- lapply(c(0.5, -0.5), stats::pnorm, gap, columns$sd, log.p = TRUE)
    chances <- tails[[1L]] + log1p(-exp(tails[[2L]] - tails[[1L]]) * (y > 0))
    scores[, "nlpd"] <- -chances * rows$copies / mean(rows$copies)
    scores[, "msll"] <- NA
  }
  scores
}

check_rival <- function(entry) {
  if (!is.function(entry$rival)) reject("rival", "a function", entry$rival)
  takes <- formals(args(entry$rival))
  if (!is.null(entry[["m"]]) && !any(c("m", "size", "...") %in% names(takes))) {
    abort("argument", "A rival with a size must have an argument `m`.")
  }
  for (name in shared_arguments[!entry$shared]) {
    if (identical(deparse1(takes[[name]]), "")) {
      abort("argument", "A rival can receive `", name, "` only with `shared = TRUE`.")
    }
  }
}

# Probabilities in the order of the training rows' classes.
rival_shares <- function(shares, levels) {
  if (ncol(shares) == 1L) shares <- cbind(1 - shares, shares, deparse.level = 0L)
  if (length(levels) > 0L && all(levels %in% colnames(shares))) {
    shares <- shares[, as.character(levels), drop = FALSE]
  }
  if (ncol(shares) != max(length(levels), 2L) || any(shares < 0 | shares > 1)) {
    abort("argument", "For classes, a rival must return a probability for each class.")
  }
  shares
}

is_rival <- function(entry) !is.null(entry[["rival"]])

is_sized_rival <- function(given) {
  is.list(given) && is.function(given[["rival"]]) && is.numeric(given[["m"]] %||% given[["size"]])
}
