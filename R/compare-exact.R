# How far a study's entries lie from the exact GP.

wants_exact <- function(study, split, shared = study$all_shared) {
  arguments <- study$arguments
  normal <- !is_labels(study_response(study, arguments$data)) &&
    !inherits(study_response(study, arguments$data), "Surv") &&
    suppressMessages(as_likelihood(arguments[["family"]]))$conjugate
  most <- if (!normal) 1000 else if (shared) 12000 else 4000
  study$exact %||% (length(split$train) <= most)
}

#' Each test row's part in `kl_exact` and `rmse_exact`
#' @param exact,own Data frames from `predictions_at()`. The first may be `NULL`.
#' @return A matrix with a row for each of `own`.
#' @noRd
exact_scores <- function(exact, own) {
  scores <- matrix(NA_real_, nrow(own), 2L, dimnames = list(NULL, exact_names))
  places <- match(own$row, exact$row)
  if (all(is.na(places))) {
    return(scores)
  }
  exact <- lapply(exact, take_rows, places)
  if (!is.null(own$probability) && identical(dim(own$probability), dim(exact$probability))) {
    logs <- lapply(list(exact, own), function(side) log(pmax(side$probability, 1e-300)))
    scores[, "kl_exact"] <- rowSums(exact$probability * (logs[[1L]] - logs[[2L]]))
    squares <- rowMeans((exact$probability - own$probability)^2)
  } else if (!is.null(own$mean) && !is.null(exact$mean)) {
    squares <- (exact$mean - own$mean)^2
    if (!is.null(own$sd) && !is.null(exact$sd)) {
      scores[, "kl_exact"] <- log(own$sd / exact$sd) + ((exact$sd^2 + squares) / own$sd^2 - 1) / 2
    }
  } else {
    return(scores)
  }
  # A row that the exact GP could not predict counts as an average one.
  fill <- function(values) replace(values, is.na(places), mean(values[!is.na(places)]))
  scores[, "kl_exact"] <- pmax(fill(scores[, "kl_exact"]), 0)
  scores[, "rmse_exact"] <- error_scores(fill(squares), 1)[, "rmse"]
  scores
}

#' The distance of a fit's means from the exact GP's at the same hyperparameters
#' @return A number, or `NULL`.
#' @noRd
own_exact_distance <- function(study, entry, split, fit, predictions) {
  normal <- conventions(likelihood_of(fit))$constant_normal
  if (!normal || !wants_exact(study, split, entry$shared)) {
    return(NULL)
  }
  if (identical(entry$approx, approx_exact())) {
    return(0)
  }
  exact <- if (study$all_shared && entry$shared) {
    split[["exact"]]$predictions
  } else {
    tryCatch(leangp_error_size = function(error) NULL, {
      fit <- fit_split(study, split, approx_exact(), shared_settings(as_start(fit), character()))
      means <- predict(fit, test_table(study, split), allow_new_levels = TRUE)
      predictions_at(study, split, seq_along(means), list(mean = means))
    })
  }
  mean(exact_scores(exact, predictions)[, "rmse_exact"])
}
