#' Fit and score one entry on one split
#' @return Its row of the study's table, as a list.
#' @noRd
run_job <- function(study, entry, split) {
  row <- blank_row()
  sizes <- approx_sizes(entry$approx %||% entry)
  row[c("shared", names(sizes))] <- c(list(entry$shared), sizes)
  attempt <- collect_conditions({
    found <- (if (is_rival(entry)) run_rival else run_fit)(study, entry, split)
    predicted <- found$predictions
    reference <- if (is_reference(study, entry, split)) predicted else split[["exact"]]$predictions
    places <- if (is.null(study[["test"]])) match(predicted$row, split$test) else predicted$row
    own <- metric_scores(study, split, places, predicted)
    scores <- cbind(found$scores, exact_scores(reference, predicted), own)
    means <- replace(colMeans(scores), colnames(own), attr(own, "values"))
    found[c("scores", "predictions")] <- list(NULL)
    found <- c(as.list(means), found[lengths(found) > 0L], list(
      row_scores = kept_scores(scores, predicted$row, places %in% spaced_rows(split$n_test, 5000L)),
      predictions = if (study$predictions) predicted
    ))
    row[names(found)] <- found
  })
  row[names(attempt)] <- attempt
  row
}

# A split's exact GP runs first, so a job that finds none stored is that exact GP.
is_reference <- function(study, entry, split) {
  is.null(split[["exact"]]) && wants_exact(study, split)
}

#' @return A list of each test row's `scores` and `predictions`, and other columns of the table.
#' @noRd
run_fit <- function(study, entry, split) {
  shared <- if (entry$shared) check_shared(split)
  study$arguments[setdiff(names(entry), "shared")] <- entry[names(entry) != "shared"]
  settings <- if (entry$shared) shared_settings(shared$start, points_learned(entry, study))
  piloted <- pilot_seconds()
  time <- seconds_within(study, fit <- fit_split(study, split, entry$approx, settings))
  piloted <- pilot_seconds() - piloted
  table <- test_table(study, split)
  fit <- asked_fit(fit, open = TRUE)
  predict_time <- seconds({
    rows <- scored_rows(fit, table, test_weights(study, split, fit))
    scores <- score_fitted_rows(fit, rows, study$level)
  })
  likelihood <- likelihood_of(fit)
  predictions <- predictions_at(study, split, rows$rows, predictive_summary(likelihood, rows))
  c(approx_sizes(fit$approx), list(
    scores = scores, predictions = predictions, fit_time = time - piloted,
    pilot_time = piloted + (shared$time %||% 0), predict_time = predict_time,
    log_lik = c(logLik(fit)), hyperparameters = hyperparameters(fit),
    bound = startsWith(objective_name(fit), "Bound"),
    learned = if (length(fit$learned) > 0L) paste(fit$learned, collapse = " + ") else "none",
    exact_distance = own_exact_distance(study, entry, split, fit, predictions)
  ))
}

approx_sizes <- function(approx) {
  sizes <- only_fields(unclass(approx), size_names)
  lapply(Filter(function(size) isTRUE(size > 0), sizes), as.double)
}
