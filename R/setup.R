#' Check a call's arguments and gather what every approximation needs
#'
#' @param data List from `training_from_formula()` or `training_from_xy()`.
#' @inheritParams sparse_gp
#' @return A list: `data`, `approx`, `control`, `threads`; the `trend` from `trend_basis()`;
#'   `scales` from `data_scales()`; a `model` (see engine.R) at its starting values, with no
#'   inducing points yet; what to `learn` by the optimiser and what else by the `pilot`; and what
#'   the user gave.
#' @noRd
fit_setup <- function(data, approx, kernel, noise_sd, learn, start, control) {
  approx <- as_approx(approx)
  control <- as_control(control)
  start <- as_start(start)
  if (!is.null(kernel) && !inherits(kernel, "gp_kernel")) {
    reject("kernel", "a `kernel_*()` value", kernel)
  }
  noise <- starting_noise(noise_sd, data)
  if (noise$known && isTRUE(data$sampled)) {
    abort("unsupported", "With shards, give each row's noise through `weights`.")
  }
  if (noise$known) data$weights <- noise$weights
  trend <- trend_basis(data)
  targets <- trend_targets(trend, data)
  scales <- data_scales(data, targets[, ncol(targets)])
  model <- list(
    x = data$x, targets = targets, weights = data$weights,
    kernel = starting_kernel(kernel, start, scales),
    noise_sd = noise$value %||% start$noise_sd %||% (scales$noise / 3),
    jitter = control$jitter, inducing = data$x[0L, , drop = FALSE]
  )
  model$noise_floor <- if (model$noise_sd == 0) 1e-6 * scales$noise else 0
  fixed <- if (noise$known) "noise"
  list(
    data = data, approx = approx, control = control, threads = thread_count(control$threads),
    trend = trend, scales = scales, model = model,
    learn = setdiff(check_learn(learn) %||% approx$learn, fixed),
    pilot = if (is.null(learn) && is.null(start)) setdiff(approx$pilot, fixed) else character(),
    kernel_given = !is.null(kernel) || !is.null(start),
    noise_given = !is.null(noise_sd) || !is.null(start),
    resumed_inducing = resumed_inducing(start, approx, data),
    report = progress_reporter(control$progress)
  )
}

check_learn <- function(learn) {
  choices <- c("kernel", "noise", "inducing")
  if (!is.null(learn) && (!is.character(learn) || !all(learn %in% choices))) {
    reject("learn", paste("any of", enumerate(choices, "\"")), learn)
  }
  learn
}

# Known noise for each row becomes weights, scaled so that a new row has the rows' mean variance.
starting_noise <- function(noise_sd, data) {
  if (length(noise_sd) <= 1L) {
    return(list(value = if (!is.null(noise_sd)) check_number(noise_sd, 0), known = FALSE))
  }
  if (!is.numeric(noise_sd)) reject("noise_sd", "numeric", noise_sd)
  noise_sd <- per_row(noise_sd, data, "noise_sd")
  if (!all(is.finite(noise_sd) & noise_sd > 0)) {
    abort("argument", "A `noise_sd` for each row must be positive and finite.")
  }
  variance <- noise_sd^2 / (data$weights %||% 1)
  list(value = sqrt(mean(variance)), weights = mean(variance) / variance, known = TRUE)
}

# Values in `kernel` come first, then those of `start` that have the same names.
starting_kernel <- function(kernel, start, scales) {
  bound <- bind_kernel(kernel %||% start$kernel %||% kernel_matern(), scales)
  if (is.null(start)) {
    return(bound)
  }
  table <- bound$table
  taken <- table$name %in% names(start$values) & (is.null(kernel) | !table$given)
  if (!any(taken) && !all(table$given)) {
    abort("argument", "`start` has none of this kernel's parameters: ", enumerate(table$name), ".")
  }
  table$value[taken] <- start$values[table$name[taken]]
  if (!is.null(kernel)) table$value <- pmin(pmax(table$value, table$lower), table$upper)
  table$given <- table$given | taken
  table$lower <- pmin(table$lower, table$value)
  table$upper <- pmax(table$upper, table$value)
  bound$table <- table
  set_kernel(bound, table$value)
}
