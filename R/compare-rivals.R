#' Fit and score one of the user's own models on a split
#' @param entry List with the `rival`, a function of the training and test rows.
#' @return As `run_fit()`.
#' @noRd
run_rival <- function(study, entry, split) {
  arguments <- study$arguments
  train <- arguments$data[split$train, , drop = FALSE]
  test <- test_table(study, split)
  response <- function(rows) eval(arguments$formula[[2L]], rows, environment(arguments$formula))
  y <- response(test)
  time <- seconds(found <- entry$rival(train, test))
  if (!is.list(found) || is.data.frame(found) && is.null(found[["mean"]] %||% found[["fit"]])) {
    found <- list(mean = found)
  }
  mean <- as.matrix(found[["mean"]] %||% found[["fit"]] %||% NA)
  if (!is.numeric(mean) || nrow(mean) != nrow(test)) {
    abort("argument", "A rival must return a number, or class probabilities, for each test row.")
  }
  known <- which(stats::complete.cases(y, mean))
  if (length(known) == 0L) abort("data", "No test row has both a response and a prediction.")
  classes <- is_labels(y) || is_classifier(suppressMessages(as_likelihood(arguments[["family"]])))
  scores <- if (classes) {
    rival_class_scores(take_rows(y, known), mean[known, , drop = FALSE], response(train))
  } else {
    sd <- rep_len(found[["sd"]] %||% NA_real_, nrow(test))[known]
    row_scores(y[known], mean[known, 1L], sd, study$level, stats::na.omit(response(train)))
  }
  if (!is.null(found[["log_density"]])) scores[, "nlpd"] <- -found$log_density[known]
  list(scores = `rownames<-`(scores, known), fit_time = time, predict_time = 0)
}

rival_class_scores <- function(y, shares, training) {
  if (ncol(shares) == 1L) shares <- cbind(1 - shares, shares, deparse.level = 0L)
  if (is.matrix(y)) y <- y[, 1L] / rowSums(y)
  seen <- if (is_numeric_like(y) && ncol(shares) == 2L) {
    cbind(1 - y, y)
  } else {
    levels <- levels(factor(training))
    if (all(levels %in% colnames(shares))) levels <- colnames(shares)
    outer(as.character(y), levels, `==`)
  }
  if (!identical(dim(seen), dim(shares)) || any(shares < 0 | shares > 1)) {
    abort("argument", "For classes, a rival must return a probability for each class.")
  }
  class_scores(seen, shares, -rowSums(seen * log(pmax(shares, 1e-300))))
}
