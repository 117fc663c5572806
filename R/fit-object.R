format_version <- 1L

#' Make a fit
#'
#' A fit is a plain list, so it survives `saveRDS()`. It holds the rows once, in `data`.
#'
#' @param setup List from `fit_setup()`.
#' @param run List with the final `model`, and from the optimiser its `trace`, whether it
#'   `converged`, and the `initial_inducing` points.
#' @param posterior List as from `core_posterior()`. The trend's coefficients are minus the entries
#'   of `w` before its last, and the last rows of `root` are a square root of their covariance.
#' @param log_lik Number.
#' @return A `sparse_gp`.
#' @noRd
new_fit <- function(setup, approx, run, posterior, log_lik) {
  model <- run$model
  if (!is.null(approx[["inducing"]])) approx$m <- nrow(model$inducing)
  if (!is.null(model$subset)) approx$m <- length(model$subset)
  data <- setup$data
  learned <- union(setup$learn, setup$pilot)
  fit <- list(
    format_version = format_version, call = NULL, approx = approx, blueprint = data$blueprint,
    data = data[c("x", "y", "h", "weights", "offset", "variables", "rows", "n_given", "na_action")],
    n = nrow(data$x), trend = setup$trend, scales = setup$scales[names(setup$scales) != "sample"],
    model = model[!names(model) %in% c(row_fields, "ordering", "pool")],
    posterior = posterior, log_lik = log_lik, learned = learned,
    df = length(parameter_layout(model, learned, setup$scales)$par) + ncol(data$h),
    converged = run$converged %||% TRUE, trace = run$trace,
    initial_inducing = run$initial_inducing,
    control = setup$control[c("threads", "memory_limit", "jitter")]
  )
  structure(fit, class = "sparse_gp")
}

#' Check that a value is a whole fit in a known format
#'
#' The core checks sizes and indices as it reads them. This checks what R relies on.
#' @noRd
check_fit <- function(fit) {
  if (!inherits(fit, "sparse_gp") || !is.list(fit)) reject("fit", "a fit from `sparse_gp()`", fit)
  version <- fit[["format_version"]]
  if (is_number(version) && version > format_version) {
    abort("version", "This fit was saved by a later version of leangp. Update the package.")
  }
  parts <- c("approx", "blueprint", "data", "trend", "scales", "model", "posterior", "control")
  whole <- vapply(parts, function(part) is.list(fit[[part]]), NA)
  if (all(whole)) whole <- numeric_fields_whole(fit)
  whole[["format_version"]] <- identical(version, format_version)
  if (!all(whole)) {
    abort("damaged", "The fit is damaged in ", enumerate(names(whole)[!whole]), ". Fit it again.")
  }
  fit
}

numeric_fields_whole <- function(fit) {
  finite <- function(value, size = length(value)) {
    is.numeric(value) && length(value) == size && is.finite(sum(value))
  }
  p <- length(fit$trend$centre)
  c(
    approx = inherits(fit$approx, "gp_approx"),
    blueprint = is.character(fit$blueprint$inputs),
    trend = finite(fit$trend$centre) && finite(fit$trend$removed, p) && finite(fit$trend$map, p^2),
    model = finite(fit$model$noise_sd, 1L) && finite(fit$model$inducing) &&
      is.list(fit$model$kernel) && is_string(fit$model$scheme),
    posterior = finite(fit$posterior$w) && length(fit$posterior$w) > p,
    log_lik = is.numeric(fit$log_lik) && length(fit$log_lik) == 1L
  )
}

#' A fit's model with its rows, ready for the core
#' @noRd
training_model <- function(fit) {
  data <- training_data(fit)
  model <- for_core(fit$model)
  model[row_fields] <- list(data$x, trend_targets(fit$trend, data), data$weights)
  if (is.null(model$subset)) model else model_rows(model, checked_rows(model$subset, nrow(data$x)))
}

#' A fit's rows
#' @param sample Logical: whether the few rows that a fit to shards keeps will do.
#' @noRd
training_data <- function(fit, sample = FALSE) {
  if (!sample && !is.null(fit$shards)) {
    abort("unsupported", "This needs the training rows, which a fit to shards does not hold.")
  }
  data <- if (is.null(fit$data$added)) fit$data else join_added_rows(fit$data)
  whole <- is.matrix(data$x) && is.matrix(data$h) && is.numeric(data$y) &&
    all(c(nrow(data$h), length(data$y)) == nrow(data$x)) && ncol(data$h) == length(fit$trend$centre)
  if (!whole) abort("damaged", "The fit is damaged in `data`. Fit it again.")
  data
}

checked_rows <- function(rows, n) {
  if (!is.integer(rows) || anyNA(rows) || any(rows < 1L | rows > n)) {
    abort("damaged", "The fit is damaged: it names rows that it does not have.")
  }
  rows
}

#' A fit's model without rows, for predictions that need only the posterior
#' @noRd
global_model <- function(fit) {
  model <- for_core(fit$model)
  model$x <- matrix(0, 0L, length(fit$blueprint$inputs))
  model$targets <- matrix(0, 0L, length(fit$trend$centre) + 1L)
  model
}

#' The positions of the trend in the posterior, and its coefficients there
#' @noRd
trend_positions <- function(fit) {
  p <- length(fit$trend$centre)
  length(fit$posterior$w) - p - 1L + seq_len(p)
}

trend_weights <- function(fit) -fit$posterior$w[trend_positions(fit)]

fit_threads <- function(fit) thread_count(fit$control$threads)

#' Pad values for the training rows as `na.exclude` asks
#' @noRd
pad_rows <- function(fit, values) stats::napredict(fit$data$na_action, values)

#' Spread values for the complete rows over all rows, with `NA` between
#' @noRd
fill_incomplete <- function(values, complete) {
  if (all(complete)) {
    return(values)
  }
  places <- replace(cumsum(complete), !complete, NA)
  if (is.matrix(values)) values[places, places, drop = FALSE] else values[places]
}
