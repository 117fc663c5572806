# A normal likelihood prefers to explain one wild response by a spiky curve. So the default learns
# its kernel without such rows, and then fits all rows, learning only the noise.

#' Fit a frame by the default, guarding against a few wild responses
#' @param refit Function of a frame, and perhaps a `start` and what to `learn`, which fits it.
#' @return A fit.
#' @noRd
resist_outliers <- function(frame, refit) {
  held <- list()
  fit <- withCallingHandlers(refit(frame), leangp_warning = function(warning) {
    held <<- c(held, list(warning))
    invokeRestart("muffleWarning")
  })
  on.exit(for (condition in held) warning(condition))
  suspects <- wild_rows(outlier_errors(fit), fit$scales$noise)
  fields <- c("x", "y", "h", "weights", "offset", "rows")
  some <- function(rows) replace(frame, fields, lapply(frame[fields], take_rows, rows))
  if (length(suspects) == 0L || !all(determined_columns(some(-suspects)$h))) {
    return(fit)
  }
  # A spike also spoils its neighbours' predictions, so a fit without any of them is the judge.
  tame <- quietly(refit(some(-suspects)))
  judged <- some(suspects)
  judged$x <- derive_inputs(tame$blueprint$derived, judged$x)
  found <- predict_encoded(tame, judged, "variance")
  variance <- found$variance + sigma(tame)^2 / (frame$weights[suspects] %||% 1)
  errors <- frame$y[suspects] - found$mean
  wild <- frame$rows[suspects[errors^2 > 36 * variance & abs(errors) > fit$scales$response]]
  if (length(wild) == 0L) {
    return(fit)
  }
  held <- list() # those warnings were of the fit that is dropped
  warn(
    "outlier", "The response in row ", enumerate(wild, ""), " lies far from what the other rows ",
    "predict, and inflates the noise. Check it, or use `family = family_student()`.",
    fields = list(rows = wild)
  )
  fit <- quietly(refit(frame, tame, "noise"))
  fit$model <- stored_model(learning(fit$model, tame$learned))
  fit$model$df <- tame$model[["df"]]
  replace(fit, c("learned", "df", "trace"), tame[c("learned", "df", "trace")])
}

quietly <- function(work) suppressWarnings(suppressMessages(work), classes = "leangp_warning")

# Leaving rows out of a large fit is slow, and there only a response far from all others matters.
outlier_errors <- function(fit) {
  data <- training_data(fit)
  errors <- if (is_dense(fit$model) && fit$n <= 2000L) {
    data$y - leave_out_latent(fit)$mean
  } else {
    detrended(fit$trend, data, trend_columns(fit$trend, data$h))
  }
  errors * sqrt(data$weights %||% 1)
}

#' The few rows whose errors dwarf all the others', and are not small beside the response's `spread`
#' @noRd
wild_rows <- function(errors, spread) {
  squares <- replace(errors^2, is.na(errors), 0)
  n <- length(squares)
  if (n < 15L) {
    return(integer())
  }
  largest <- utils::head(order(squares, decreasing = TRUE), clamp(n %/% 40L, 1L, 5L))
  rest <- sum(squares[-largest])
  sort(largest[squares[largest] > max(rest * max(49 / n, 0.3), 4 * spread^2)])
}
