# Fitting an entry to a split's training rows, and predicting its test rows.

study_response <- function(study, rows) {
  formula <- study$arguments$formula
  env <- environment(formula)
  tryCatch(suppressWarnings(eval(formula[[2L]], rows, env)), error = function(error) {
    abort("column", "The response cannot be found: ", conditionMessage(error))
  })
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
  weights <- study[["test_weights"]]
  if (is.null(study[["test"]])) weights <- study$arguments$weights[split$test]
  known <- is.null(study[["test"]]) && length(noise_sd) > 1L
  if (known) (weights %||% 1) * (sigma(fit) / noise_sd[split$test])^2 else weights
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
    return(list(mean = rows$latent$mean, sd = density_sd(likelihood, rows$latent)))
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

#' The seconds that some work takes, or an error once it has passed the study's `time_limit`
#' @noRd
seconds_within <- function(study, work) {
  limit <- study[["time_limit"]]
  if (is.null(limit)) {
    return(seconds(work))
  }
  on.exit(setTimeLimit())
  time <- seconds(failure <- tryCatch(error = identity, {
    setTimeLimit(elapsed = limit)
    force(work)
    setTimeLimit()
    NULL
  }))
  # Compiled code may not have looked at the clock, and a rival may have caught R's error.
  if (time > limit) abort("size", "The fit passed its `time_limit` of ", limit, " seconds.")
  if (!is.null(failure)) stop(failure)
  time
}
