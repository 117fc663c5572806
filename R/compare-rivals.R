#' Fit and score one of the user's own models on a split
#' @param entry List with the `rival`, a function of the training and test rows.
#' @return As `run_fit()`.
#' @noRd
run_rival <- function(study, entry, split) {
  arguments <- study$arguments
  train <- arguments$data[split$train, , drop = FALSE]
  test <- test_table(study, split)
  y <- study_response(study, test)
  seen <- study_response(study, train)
  censored <- inherits(y, "Surv")
  if (censored) y <- seen <- numeric(nrow(test)) # only its `log_density` can score a rival
  takes <- argument_names(entry$rival)
  given <- list()
  if (!is.null(entry[["m"]])) given[[c(intersect(c("m", "size"), takes), "m")[[1L]]]] <- entry$m
  shared <- if (entry$shared && "hyperparameters" %in% takes) check_shared(split)
  given$hyperparameters <- shared$hyperparameters
  time <- seconds(found <- do.call(function(...) entry$rival(train, test, ...), given))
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
  if (classes) {
    columns <- list(probability = rival_shares(mean[known, , drop = FALSE], seen))
    scores <- rival_class_scores(take_rows(y, known), columns$probability, seen)
  } else {
    columns <- list(mean = mean[known, 1L])
    columns$sd <- per_test_row(found[["sd"]], "sd", nrow(test))[known]
    if (any(columns$sd <= 0, na.rm = TRUE)) abort("argument", "A rival's `sd` must be positive.")
    sd <- columns$sd %||% NA_real_
    scores <- row_scores(y[known], columns$mean, sd, study$level, stats::na.omit(seen))
  }
  densities <- per_test_row(found[["log_density"]], "log_density", nrow(test))
  if (censored) scores[] <- NA
  if (!is.null(densities)) scores[, "nlpd"] <- -densities[known]
  list(
    scores = scores, predictions = predictions_at(study, split, known, columns), fit_time = time,
    predict_time = 0, pilot_time = shared$time %||% 0, hyperparameters = shared$hyperparameters
  )
}

per_test_row <- function(values, name, n) {
  if (!is.null(values) && (!is.numeric(values) || !length(values) %in% c(1L, n))) {
    abort("argument", "A rival's `", name, "` must be one number, or one for each test row.")
  }
  if (!is.null(values)) rep_len(as.double(values), n)
}

check_rival <- function(entry) {
  if (!is.function(entry$rival)) reject("rival", "a function", entry$rival)
  takes <- formals(args(entry$rival))
  if (!is.null(entry[["m"]]) && !any(c("m", "size", "...") %in% names(takes))) {
    abort("argument", "A rival with a size must have an argument `m`.")
  }
  if (!entry$shared && identical(deparse1(takes$hyperparameters), "")) {
    abort("argument", "A rival can receive `hyperparameters` only with `shared = TRUE`.")
  }
}

# Probabilities in the order of the training rows' classes.
rival_shares <- function(shares, training) {
  if (ncol(shares) == 1L) {
    return(cbind(1 - shares, shares, deparse.level = 0L))
  }
  levels <- if (!is.matrix(training)) levels(factor(training))
  if (length(levels) == 0L || !all(levels %in% colnames(shares))) {
    return(shares)
  }
  shares[, union(levels, colnames(shares)), drop = FALSE]
}

rival_class_scores <- function(y, shares, training) {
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

is_rival <- function(entry) !is.null(entry[["rival"]])

is_sized_rival <- function(given) {
  is.list(given) && is.function(given[["rival"]]) && is.numeric(given[["m"]] %||% given[["size"]])
}
