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
    scores <- cbind(found$scores, exact_scores(reference, predicted))
    found[c("scores", "predictions")] <- list(NULL)
    found <- c(as.list(colMeans(scores)), found[lengths(found) > 0L], list(
      row_scores = kept_scores(scores, predicted$row),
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

#' The rows' scores that a study keeps, for standard errors within one split
#'
#' A sample of a large test set gives their spread well enough.
#' @return A matrix whose first column is the `row`. Its attributes are the `count` of all rows, and
#'   their `means`.
#' @noRd
kept_scores <- function(scores, rows) {
  scores <- scores[, !is.na(colMeans(scores)), drop = FALSE]
  some <- spaced_rows(length(rows), 5000L)
  kept <- `rownames<-`(cbind(row = rows[some], scores[some, , drop = FALSE]), NULL)
  structure(kept, count = length(rows), means = colMeans(scores))
}

#' @return A list of each test row's `scores` and `predictions`, and other columns of the table.
#' @noRd
run_fit <- function(study, entry, split) {
  shared <- if (entry$shared) check_shared(split)
  study$arguments[setdiff(names(entry), "shared")] <- entry[names(entry) != "shared"]
  settings <- if (entry$shared) shared_settings(shared$start, points_learned(entry, study))
  piloted <- pilot_seconds()
  time <- seconds(fit <- fit_split(study, split, entry$approx, settings))
  piloted <- pilot_seconds() - piloted
  table <- test_table(study, split)
  fit <- with_new_levels(fit, table)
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
    bound = startsWith(objective_name(fit$approx, conventions(likelihood)$family), "Bound"),
    learned = if (length(fit$learned) > 0L) paste(fit$learned, collapse = " + ") else "none",
    exact_distance = own_exact_distance(study, entry, split, fit, predictions)
  ))
}

check_shared <- function(split) {
  shared <- split[["shared"]]
  if (length(shared$problem) > 0L) abort("data", "The shared fit failed. ", shared$problem)
  shared
}

#' Columns that describe each row's predictive distribution
#' @param rows List from `scored_rows()`.
#' @noRd
predictive_summary <- function(likelihood, rows) {
  if (is_normal(likelihood)) {
    return(list(mean = rows$latent$mean, sd = density_sd(likelihood, rows$weights, rows$latent)))
  }
  expected <- expected_response(likelihood, rows$latent)$mean
  if (is_classifier(likelihood)) {
    list(probability = unname(class_shares(likelihood, expected)))
  } else {
    list(mean = expected)
  }
}

#' @param places Integer: the rows' places among the split's test rows.
#' @noRd
predictions_at <- function(study, split, places, columns) {
  rows <- if (is.null(study[["test"]])) split$test[places] else places
  as_frame(c(list(row = as.integer(rows)), lapply(columns, unname)), length(places))
}

# The start alone decides the kernel and noise, unless each row's noise is known.
shared_settings <- function(start, learn) list(start = start, learn = learn, kernel = NULL)

fit_split <- function(study, split, approx, settings = NULL) {
  arguments <- study$arguments
  if (!is.null(settings) && length(arguments$noise_sd) == 1L) arguments$noise_sd <- NULL
  if (is.null(settings$start$kernel)) settings$kernel <- NULL # named values need the user's
  settings <- c(list(approx = approx, subset = split$train), settings)
  arguments[names(settings)] <- settings
  do.call(sparse_gp, arguments)
}

test_table <- function(study, split) {
  study[["test"]] %||% study$arguments$data[split$test, , drop = FALSE]
}

#' The weights of a split's test rows, which include any known noise for each row
#' @noRd
test_weights <- function(study, split, fit) {
  noise_sd <- study$arguments$noise_sd
  weights <- if (is.null(study[["test"]])) study$arguments$weights[split$test]
  known <- is.null(study[["test"]]) && length(noise_sd) > 1L
  if (known) (weights %||% 1) * (sigma(fit) / noise_sd[split$test])^2 else weights
}

approx_sizes <- function(approx) {
  sizes <- only_fields(unclass(approx), size_names)
  lapply(Filter(function(size) isTRUE(size > 0), sizes), as.double)
}
