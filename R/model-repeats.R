# Readings at one place act as one row with more weight, so that they cannot fill a block or a set
# of neighbours. The likelihood is unchanged: src/engine/repeats.h adds back their scatter.

#' Number the distinct rows of a matrix, in order of first appearance
#' @return An integer for each row, or `NULL` if all differ.
#' @noRd
find_sites <- function(x) {
  if (!anyDuplicated(x[, 1L])) {
    return(NULL)
  }
  columns <- lapply(seq_len(ncol(x)), function(k) x[, k])
  ordering <- do.call(order, c(columns, method = "radix"))
  tied <- seq_len(nrow(x))[-1L]
  for (column in columns) tied <- tied[column[ordering[tied]] == column[ordering[tied - 1L]]]
  if (length(tied) > 0L) {
    sites <- cumsum(!replace(logical(nrow(x)), tied, TRUE))[order(ordering)]
    match(sites, unique(sites))
  }
}

#' Merge the rows of a normal model that have the same inputs
#' @param most Number: with more rows than this, a random sample of them is merged.
#' @return The model with a row for each site, the `sites` of its former rows, and `repeats`.
#' @noRd
merge_repeats <- function(model, most = Inf) {
  if (!is.null(model$family) || !is.null(model$repeats)) {
    return(model)
  }
  if (nrow(model$x) > most) model <- model_rows(model, sort(random_rows(nrow(model$x), most)))
  merge_sites(model, find_sites(model$x))
}

merge_sites <- function(model, sites) {
  if (is.null(sites)) {
    return(model)
  }
  weights <- model$weights %||% rep(1, length(sites))
  total <- as.vector(rowsum(weights, sites))
  means <- unname(rowsum(model$targets * weights, sites)) / total
  model$repeats <- list(
    scatter = crossprod((model$targets - means[sites, , drop = FALSE]) * sqrt(weights)),
    rows = as.double(length(sites) - length(total)),
    log_weights = sum(log(weights)) - sum(log(total))
  )
  model$x <- model$x[!duplicated(sites), , drop = FALSE]
  model[c("targets", "weights", "sites")] <- list(means, total, sites)
  model
}

#' A merged model's targets, with rows that stand for the scatter within its sites
#' @noRd
spanning_targets <- function(model) {
  if (is.null(model$repeats)) {
    return(model$targets)
  }
  own <- seq_len(ncol(model$targets) - 1L)
  scatter <- model$repeats$scatter
  rbind(model$targets, scatter[own, , drop = FALSE] / (model$repeats$rows * mean(model$weights)))
}

# Whether the scatter within sites bears on the trend's coefficients.
trend_varies_within <- function(model) {
  scatter <- model$repeats$scatter
  !is.null(scatter) && any(diag(scatter)[-nrow(scatter)] > 1e-12 * sum(model$weights))
}

#' Leave out each row of a fit whose rows may be merged
#'
#' A row with company leaves its site behind, so its own share is taken out of the posterior there.
#' @return As `leave_out_approx()`.
#' @noRd
leave_out_rows <- function(fit) {
  found <- leave_out_approx(fit$approx, fit)
  sites <- fit$model$sites
  if (is.null(sites)) {
    return(found)
  }
  found <- lapply(found, `[`, sites)
  rows <- which(tabulate(sites)[sites] > 1L)
  data <- lapply(fit$data[c("x", "h", "y", "offset", "weights")], take_rows, rows)
  h <- trend_columns(fit$trend, data$h)
  distinct <- find_sites(cbind(sites[rows], h)) %||% seq_along(rows)
  first <- !duplicated(distinct)
  whole <- predict_approx(
    fit$approx, fit, data$x[first, , drop = FALSE], h[first, , drop = FALSE], "variance"
  )
  whole <- lapply(whole, `[`, distinct)
  rest <- 1 - whole$variance / fit_noise(fit, data$weights)
  rest[rest < 1e-9] <- NA
  y <- detrended(fit$trend, data, h)
  found$mean[rows] <- y - (y - whole$mean) / rest
  found$variance[rows] <- whole$variance / rest
  found
}
