# A normal likelihood prefers to explain one wild response by a spiky curve. So the default learns
# its kernel without such rows, and then fits all rows, learning only the noise.

#' @export
fit_likelihood.family_normal <- function(likelihood, request, frame) {
  given <- c(request[c("noise_sd", "learn", "start", "objective")], request$source$pool)
  automatic <- is.null(request$kernel) || identical(request$kernel, kernel_auto())
  automatic <- automatic && likelihood$conjugate && !likelihood$varies
  if (inherits(request$approx, "approx_auto") && automatic && all(vapply(given, is.null, NA))) {
    resist_outliers(frame, function(frame, ...) fit_frame(likelihood, revise(request, ...), frame))
  } else {
    NextMethod()
  }
}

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
  some <- function(rows) frame_rows(frame, rows)
  if (length(suspects) == 0L || !all(determined_columns(some(-suspects)$h))) {
    return(fit)
  }
  # An outlier also spoils its neighbours' predictions, so judge by a fit without any suspects.
  tame <- quietly(refit(some(-suspects)))
  judged <- working_data(likelihood_of(fit), some(suspects))
  judged$x <- derive_inputs(tame$blueprint$derived, judged$x)
  found <- predict_encoded(tame, judged, "variance")
  found$weights <- (judged$weights %||% 1) / noise_factor(tame, judged, found)
  sd <- predictive_sd(likelihood_of(tame), found)
  least <- pmax(tuning$outliers[["wild_sds"]] * sd, fit$scales$response)
  wild <- judged$rows[abs(judged$y - found$mean) > least]
  if (length(wild) == 0L) {
    return(fit)
  }
  held <- list() # those warnings were of the fit that is dropped
  warn(
    "outlier", "The response in row ", enumerate(wild, ""), " lies far from what the other rows ",
    "predict, and inflates the noise. Check it, or ", outlier_remedy(likelihood_of(fit)),
    fields = list(rows = wild)
  )
  fit <- quietly(refit(frame, start = tame, learn = "noise"))
  fit$model <- saved_model(learning(model_of(fit), tame$learned))
  fit$model$spec$likelihood$interval_df <- interval_df(tame)
  fit[c("learned", "df", "trace")] <- tame[c("learned", "df", "trace")]
  revise(fit, calibration = tame$calibration["factor"])
}

outlier_remedy <- function(likelihood) {
  robust <- is_normal(likelihood) && !inherits(likelihood, "family_responses")
  if (robust) "use `family = family_student()`." else "leave it out with `subset`."
}

# Leaving rows out of a large fit is slow, and there only a response far from all others matters.
outlier_errors <- function(fit) {
  data <- regression_data(fit)
  errors <- if (is_dense(fit$model) && fit$n <= 2 * auto_sizes(1)$pilot) {
    data$y - leave_out_latent(fit)$mean
  } else {
    detrended(fit$trend, data, trend_columns(fit$trend, data$h))
  }
  errors * sqrt(data$weights %||% 1)
}

#' The few rows whose errors dwarf all the others', and are not small beside the response's `scale`
#' @noRd
wild_rows <- function(errors, scale) {
  by <- as.list(tuning$outliers)
  squares <- replace(errors^2, is.na(errors), 0)
  n <- length(squares)
  largest <- utils::head(order(squares, decreasing = TRUE), clamp(n %/% by$rows, 1L, by$most))
  least <- max(sum(squares[-largest]) * max(by$suspect_sds^2 / n, 0.3), 4 * scale^2)
  sort(largest[n >= by$fewest & squares[largest] > least])
}
