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
  errors <- outlier_errors(fit)
  wild <- wild_rows(errors, fit$scales$noise)
  if (length(wild) == 0L) {
    return(fit)
  }
  fields <- c("x", "y", "h", "weights", "offset", "rows")
  others <- replace(frame, fields, lapply(frame[fields], take_rows, -wild))
  if (!all(determined_columns(others$h))) {
    return(fit)
  }
  tame <- quietly(refit(others))
  calm <- quietly(refit(frame, tame, "noise"))
  calm$model <- stored_model(learning(calm$model, tame$learned))
  calm[c("learned", "df", "trace")] <- tame[c("learned", "df", "trace")]
  warn(
    "outlier", "The response in row ", enumerate(frame$rows[wild], ""), " lies far from what the ",
    "other rows predict, and inflates the noise. Check it, or use `family = family_student()`.",
    fields = list(rows = frame$rows[wild])
  )
  # The row may be a true, sharp feature, which the first fit serves better.
  loss <- function(errors) sum(errors[-wild]^2, na.rm = TRUE)
  if (loss(outlier_errors(calm)) > loss(errors)) {
    return(fit)
  }
  held <- list() # those warnings were of the fit that is dropped
  calm
}

quietly <- function(work) suppressWarnings(suppressMessages(work), classes = "leangp_warning")

# Leaving rows out of a large fit is slow, and there only a response far from all others matters.
outlier_errors <- function(fit) {
  data <- training_data(fit)
  errors <- if (fit$approx$name == "exact" && fit$n <= 2000L) {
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
