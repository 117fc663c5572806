# The series in a fit's rows, their future rows, and their one-step predictions.

#' A fit's rows as one or more series
#' @return A list: the `table` of its variables; the name of its `time`; the `keys`, which are the
#'   variables that are fixed within a series; the `namers`, which leave out those only in the trend
#'   or offset; each row's `series`, and its place among the `places` of the `clock`; and the `last`
#'   place. If the times have no clock, `fault` says why.
#' @noRd
read_panel <- function(fit) {
  training_data(fit) # refuses if the rows are in shards
  table <- whole_variables(fit)
  time <- forecast_time(fit, table)
  if (anyNA(table[[time]])) {
    abort("unsupported", "Some rows have no `", time, "`. Fit without them, or use `predict()`.")
  }
  series <- series_numbers(table, time)
  inputs <- predictor_variables(fit$blueprint, unique(input_owners(fit$blueprint)))
  namers <- c(attr(series, "by"), inputs)
  fixed <- function(codes) identical(codes, codes[match(series, series)])
  keys <- if (max(series) > 1L) names(Filter(fixed, lapply(table[names(table) != time], as_codes)))
  times <- sort(table[[time]][!duplicated(table[[time]])]) # unique() would lose a difftime's class
  panel <- list(table = table, time = time, keys = keys, namers = namers, series = c(series))
  clock <- tryCatch(read_clock(times), leangp_error_unsupported = identity)
  if (inherits(clock, "condition")) {
    places <- match(table[[time]], times)
    return(c(panel, list(fault = clock, places = places, last = length(times))))
  }
  latest <- times[[length(times)]]
  latest <- latest + max(fit$data[["latest"]][[time]] - as.double(latest), 0)
  c(panel, list(clock = clock, places = clock$place(table[[time]]), last = clock$place(latest)))
}

# The kernel's time if it has one. Otherwise a date, or the number that counts off the rows.
forecast_time <- function(fit, table) {
  columns <- table[intersect(names(table), smooth_variables(fit$blueprint))]
  owners <- if (!is.null(fit$scales$time)) {
    predictor_variables(fit$blueprint, input_owners(fit$blueprint)[[fit$scales$time]])
  }
  smooths <- unlist(lapply(fit$blueprint$specials, smoothed_input, fit$blueprint))
  steps <- function(least) Filter(function(column) counts_off(as.double(column), least), columns)
  guesses <- list(
    if (is_dated(fit$scales) || has_feature(fit$model, "series")) owners,
    names(Filter(function(column) inherits(column, c("Date", "POSIXct")), columns)),
    intersect(c(owners, smooths), names(steps(8L))), names(steps(24L)), names(columns), owners
  )
  Find(function(names) length(names) == 1L, guesses) %||% abort(
    "unsupported", "`forecast()` cannot tell which predictor is time. Make it a date, or use ",
    "`predict()` with the future rows."
  )
}

#' Number the series of a table, `by` the fewest variables that tell apart the rows at each time
#' @noRd
series_numbers <- function(table, time) {
  codes <- lapply(table, as_codes)
  counts <- vapply(codes, max, 0)
  # A measured predictor would tell any rows apart, and so has too many values to name a series.
  labels <- vapply(table[names(codes)], is_labels, NA)
  few <- counts <= nrow(table) / 4 | labels
  candidates <- setdiff(names(codes)[order(!labels, -counts)], c(time, names(codes)[!few]))
  # A label that changes within a series, such as a stage, would cut it in two.
  alone <- as.list(candidates[order(!labels[candidates], counts[candidates])])
  for (by in c(list(NULL), alone, lapply(seq_along(candidates), utils::head, x = candidates))) {
    keys <- do.call(cbind, c(list(rep(1, nrow(table))), codes[by]))
    if (is.null(find_repeats(cbind(codes[[time]], keys)))) {
      return(structure(find_repeats(keys) %||% seq_len(nrow(table)), by = by))
    }
  }
  abort(
    "unsupported", "Several rows have the same `", time, "`, and no predictor says which ",
    "series each belongs to. Use `predict()` with the future rows."
  )
}

as_codes <- function(column) {
  if (NCOL(column) > 1L || is.list(column)) column <- as_text(column)
  as.double(match(column, unique(column)))
}

# A string for each row of a vector, of a matrix, or of a list of points.
as_text <- function(column) {
  if (is.list(column)) column <- do.call(rbind, lapply(column, as.double))
  if (is.matrix(column)) do.call(paste, asplit(unclass(column), 2L)) else as.character(column)
}

#' The rows to forecast
#' @return A list of their `table`; each one's `series`, which is numbered as in the `panel` or
#'   after those; and the `rows` of `newdata` that they came from.
#' @noRd
future_rows <- function(panel, fit, h, newdata) {
  known <- panel$table[!duplicated(panel$series), panel$keys, drop = FALSE]
  varying <- setdiff(names(panel$table), c(panel$keys, panel$time))
  table <- as.data.frame(check_future(newdata, varying) %||% known)
  given <- intersect(panel$keys, names(table))
  naming <- if (any(given %in% panel$namers)) intersect(given, panel$namers) else given
  label <- function(table) {
    do.call(paste, c(list(character(nrow(table))), unname(lapply(table[naming], as_text))))
  }
  if (anyDuplicated(label(known)) > 0L) {
    abort("argument", "`newdata` must name each row's series, by ", enumerate(panel$keys), ".")
  }
  series <- match(label(table), union(label(known), label(table)))
  for (name in setdiff(panel$keys, given)) table[[name]] <- known[[name]][series]
  timed <- panel$time %in% names(table)
  rows <- seq_along(series)
  if (!timed && length(varying) == 0L && !anyDuplicated(series)) {
    rows <- rep(seq_along(series), each = h %||% 10L)
    table <- table[rows, , drop = FALSE]
    series <- series[rows]
  }
  steps <- stats::ave(series, series, FUN = seq_along)
  if (!is.null(h) && any(tabulate(series)[series] != h)) {
    abort("argument", "`h` is ", h, ", but `newdata` does not have that many rows for each series.")
  }
  if (!timed) {
    if (is.null(panel$clock)) stop(panel$fault)
    table[[panel$time]] <- panel$clock$after(panel$last, max(steps))[steps]
  }
  list(table = table, series = series, rows = rows)
}

#' @param varying Character: the predictors whose future values must be given.
#' @noRd
check_future <- function(newdata, varying) {
  if (is.null(newdata) && length(varying) > 0L) {
    abort("argument", "Give the future values of ", enumerate(varying), " in `newdata`.")
  }
  if (!is.null(newdata) && (!is.data.frame(newdata) || nrow(newdata) == 0L)) {
    reject("newdata", "a data frame with some rows", newdata)
  }
  newdata
}

#' The mean of each row of some series, given the earlier rows of its own series
#' @return Numeric, with a value for each of the fit's rows.
#' @noRd
one_step_means <- function(fit, panel, series) {
  rows <- which(panel$series %in% series)
  if (length(rows) == 0L) {
    return(numeric())
  }
  rows <- rows[order(panel$series[rows], panel$places[rows])]
  data <- take_data(training_data(fit), rows)
  own <- function(part, ...) one_step_latent(part, rows, panel$series[rows])
  latent <- own(fit)
  means <- expected_response(likelihood_of(fit), with_row_values(fit, latent[1:2], data, own))$mean
  replace(rep(NA_real_, fit$n), rows, replace(means, latent$vague, NA))
}

#' One latent function's `mean` and `variance` at some `rows`, which are in order within each
#' `series`, and which of them are `vague` for lack of earlier rows
#' @noRd
one_step_latent <- function(fit, rows, series) {
  data <- take_data(training_data(fit), rows)
  h <- trend_columns(fit$trend, data$h)
  trend <- drop(h %*% trend_weights(fit))
  # A row that this function does not explain, such as a hurdle's zero, says nothing of it.
  part <- modelled_fit(fit)
  part$model$placement["merged"] <- list(NULL)
  model <- unplaced(training_model(part))
  places <- match(rows, which(attr(part, "rows") %||% rep(TRUE, fit$n))[fitted_rows(part)])
  noise <- rep_len(row_noise(model, places), length(rows))
  noise[is.na(places)] <- 1e8 * model$spec$scales$response^2
  y <- replace(model_response(model)[places] - trend, is.na(places), 0)
  found <- lapply(unname(split(seq_along(rows), series)), function(own) {
    weights <- floored_noise(model$spec$likelihood)^2 / noise[own]
    model$rows <- new_rows(take_rows(data$x, own), matrix(y[own]), weights)
    found <- sequential_predictions(model, threads_of(fit))
    # The first predictions rest on the prior and on the estimated trend.
    total <- found$variance + stats::median(noise[own])
    c(found, list(vague = total > 3 * stats::median(total) & seq_along(own) <= length(own) / 2))
  })
  base <- trend + drop(h %*% fit$trend$removed) + (data$offset %||% 0)
  list(
    mean = base + join_field(found, "mean"), variance = pmax(join_field(found, "variance"), 0),
    vague = join_field(found, "vague")
  )
}

#' The latent `mean` and `variance` of each of a model's rows, given those before it
#'
#' A Kalman filter finds them if it can. Otherwise rows over a thousand places back are ignored.
#' @noRd
sequential_predictions <- function(model, threads) {
  y <- model_response(model)
  chain <- choose_chain(model)
  if (!is.null(chain) && split_chain(model$spec$kernel, chain)$alone) {
    chained <- with_chain(model, chain)
    if (!is.unsorted(chained$placement$chain$order)) {
      found <- call_core(core_chain_innovations(core_model(chained), threads))
      return(list(mean = y - found$errors[1L, ], variance = 1 / found$precision - row_noise(model)))
    }
  }
  found <- lapply(row_chunks(length(y), 1000L), function(own) {
    rows <- seq(max(own[[1L]] - 1000L, 1L), max(own))
    x <- inputs_at(model, rows)
    covariance <- kernel_between(model$spec$kernel, x, x, threads)
    factor <- factor_with_jitter(covariance, row_noise(model, rows), threads)
    kept <- rows %in% own
    sds <- diag(factor)[kept]
    errors <- sds * forwardsolve(factor, y[rows])[kept]
    list(mean = y[own] - errors, variance = sds^2 - row_noise(model, own))
  })
  list(mean = join_field(found, "mean"), variance = join_field(found, "variance"))
}
