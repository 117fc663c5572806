# Noise that varies. Two fits take turns. The mean's has each row's precision as its weight. The
# noise's is a Gamma fit to the squared residuals, each divided by one less its leverage and
# weighted by the same, as restricted maximum likelihood has it.

#' The frame of the noise's inputs for the rows of `frame`, or `NULL` if the noise is constant
#' @param data The user's data, or `x`.
#' @noRd
dispersion_frame <- function(dispersion, data, frame) {
  if (!noise_varies(dispersion)) {
    return(NULL)
  }
  check_responses(refused = !is.null(frame$responses))
  if (inherits(data, "gp_shards")) {
    abort("unsupported", "`dispersion` needs the rows in memory. With shards, give `weights`.")
  }
  env <- if (is.environment(data)) data else environment(dispersion)
  if (is.atomic(data) && is.null(dim(data)) && !is.null(data)) data <- list(x = data)
  columns <- if (!is.null(data) && !is.environment(data)) table_columns(data, "data")
  inputs <- predictor_variables(frame$blueprint, frame$blueprint$input_terms)
  columns <- columns[names(columns) %in% c(inputs, all.vars(dispersion))]
  name <- make.unique(c(names(columns), all.vars(dispersion), "noise_variance"))
  name <- name[[length(name)]]
  columns[[name]] <- numeric(frame$n_given)
  formula <- stats::as.formula(call("~", as.name(name), dispersion[[2L]]), env)
  spread <- frame_from_formula(formula, as.list(columns), ~1, NULL, frame$rows, stats::na.omit)
  if (length(spread$rows) < length(frame$rows)) {
    abort(
      "data", "`dispersion` has missing values in row ",
      enumerate(setdiff(frame$rows, spread$rows), ""),
      ". Leave those rows out with `subset`."
    )
  }
  spread
}

noise_varies <- function(dispersion) {
  if (!is.null(dispersion) && !(inherits(dispersion, "formula") && length(dispersion) == 2L)) {
    reject("dispersion", "a one-sided formula, such as `~ x`", dispersion)
  }
  !is.null(dispersion) && !identical(dispersion[[2L]], 1)
}

check_dispersion <- function(family, noise_sd, objective) {
  if (objective) {
    abort(
      "unsupported",
      "With `dispersion` two fits take turns, and have no one objective. Give `weights`."
    )
  }
  if (!is.null(family)) {
    abort(
      "unsupported", "`dispersion` is for a normal response. Leave `family` out, or for extra ",
      "spread use `family_negbin()`, `family_beta()` or `family_student()` alone."
    )
  }
  if (length(noise_sd) > 1L) {
    abort("argument", "Give each row's `noise_sd` or a `dispersion` to learn it from, not both.")
  }
}

#' Fit a mean and a noise that varies
#' @param spread List from `dispersion_frame()`.
#' @param refit Function of a frame and perhaps a `start`, which fits the mean.
#' @return The mean's fit. Its `dispersion` has the noise's `fit`, and the `unit` by which that
#'   fit's mean is divided to give a variance relative to `sigma()`'s; and the `range` of the
#'   relative sd.
#' @noRd
fit_dispersion <- function(frame, spread, refit, control) {
  control[c("cluster", "restarts")] <- list(NULL, 0L)
  fit <- quietly(refit(frame))
  given <- frame$weights %||% 1
  relative <- 1
  noise <- NULL
  for (round in seq_len(dispersion_rounds)) {
    spread[c("y", "weights")] <- squared_residuals(fit, given)
    noise <- quietly(run_call(
      quote(sparse_gp()), spread, open_rows(NULL, control), approx_auto(0.3),
      kernel = kernel_matern(3 / 2), noise_sd = NULL, learn = NULL, start = noise,
      prior = "weak", control = control, family = gamma_family()
    ))
    variance <- as.vector(predict(noise))
    dispersion <- list(fit = noise, unit = mean(variance))
    before <- relative
    relative <- bounded_variance(variance, dispersion)
    frame$weights <- given / relative
    if (round == dispersion_rounds || stats::sd(log(relative / before)) < 0.1) break
    fit <- quietly(refit(frame, fit))
  }
  fit <- refit(frame, fit)
  fit$df <- fit$df + noise$df - 2L # the level is the noise sd, and the shape is not the data's
  dispersion$range <- sqrt(range(relative))
  replace(fit, "dispersion", list(dispersion))
}

dispersion_rounds <- 5L

noise_range <- function(fit) if (!is.null(fit[["dispersion"]])) sigma(fit) * fit$dispersion$range

# A stretch of equal responses would drive its variance to zero.
bounded_variance <- function(variance, dispersion) pmax(variance / dispersion$unit, 1e-6)

#' Each row's estimate of the noise variance at a weight of one, and how much it counts
#' @noRd
squared_residuals <- function(fit, given) {
  data <- training_data(fit)
  left_out <- leave_out_latent(fit)
  noise <- fit_noise(fit, data$weights)
  share <- noise / (noise + left_out$variance)
  squares <- pmax((data$y - left_out$mean)^2 * share, 1e-6 * noise)
  lost <- is.na(squares)
  list(given * ifelse(lost, noise, squares), ifelse(lost, 1e-3, pmax(share, 1e-3)))
}

#' The noise variance at new rows, relative to `sigma()`'s
#' @noRd
relative_variance <- function(fit, newdata) {
  dispersion <- fit[["dispersion"]]
  if (is.null(dispersion)) {
    return(1)
  }
  variance <- bounded_variance(predict(dispersion$fit, newdata), dispersion)
  if (!is.null(newdata)) {
    return(variance)
  }
  if (length(variance) < fit$n) {
    abort("unsupported", "Rows have been added to this fit. Give `newdata` with `weights`.")
  }
  pad_rows(fit, variance)
}

#' A sentence that suggests `dispersion` if the residuals clearly call for it, or `NULL`
#'
#' It compares the sizes of residuals in fifths of each input's range, by their ranks, so that a few
#' outliers do not count.
#' @noRd
dispersion_advice <- function(fit) {
  if (!is.null(fit$model$family %||% fit[["dispersion"]]) || fit$n < 50L || fit$scales$flat) {
    return(NULL)
  }
  data <- training_data(fit, sample = TRUE)
  rows <- spaced_rows(length(data$y), 1000L)
  data <- lapply(data[c("x", "h", "y", "offset", "weights")], take_rows, rows)
  sizes <- abs(data$y - predict_encoded(fit, data, "mean")$mean) * sqrt(data$weights %||% 1)
  ratios <- vapply(seq_along(fit$blueprint$inputs), function(k) {
    column <- data$x[, k]
    groups <- if (fit$scales$categorical[[k]]) column else ceiling(5 * rank(column) / length(rows))
    kept <- groups %in% which(tabulate(groups) >= 10L)
    medians <- tapply(sizes[kept], groups[kept], stats::median)
    clear <- length(medians) > 1L &&
      isTRUE(stats::kruskal.test(sizes[kept], groups[kept])$p.value < 1e-4 / ncol(data$x))
    if (clear) max(medians) / min(medians) else 1
  }, 0)
  if (fit$model$noise_sd > 1e-3 * fit$scales$noise && isTRUE(max(ratios) > 2.5)) {
    name <- fit$blueprint$inputs[[which.max(ratios)]]
    paste0(
      "The residuals' size changes with `", name, "`, so prediction intervals are too wide in ",
      "some places and too narrow in others. Try `dispersion = ~ ", name, "`."
    )
  }
}
