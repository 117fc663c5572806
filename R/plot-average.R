# A variable's average effect (partial dependence): the variable is set to each value in turn in a
# sample of the rows, and their predictions are averaged.

#' The curves of a variable's average effect: one, or on the response's scale one for each class
#' @noRd
averaged_curves <- function(fit, rows, axis, view) {
  if (on_response(fit, view)) {
    return(response_curves(fit, rows, axis, view))
  }
  if (is_population(fit, view)) fit <- asked_fit(fit, NA)
  slow <- fit$model$placement$scheme == "neighbours"
  means <- average_at(fit, rows, axis, TRUE, if (slow) 25L else 200L, "mean")
  # To save time, the band is computed from fewer rows at fewer values, and then interpolated.
  some <- fewer_values(axis, if (slow) 11L else 21L)
  most <- if (slow) 25L else 50L
  sds <- unlist(lapply(row_chunks(length(some), 400L %/% most), function(own) {
    sqrt(pmax(diag(average_at(fit, rows, axis, some[own], most, "covariance")), 0))
  }))
  middle <- some[[ceiling(length(some) / 2)]]
  df <- each_df(fit, function(one) c(average_at(one, rows, axis, middle, most, "covariance")))
  list(banded_curve(means, between_values(axis, some, sds), curve_level(fit, rows, axis, view), df))
}

fewer_values <- function(axis, most) {
  count <- length(axis$values)
  round(seq(1, count, length.out = if (axis$smooth) min(most, count) else count))
}

between_values <- function(axis, some, values) {
  count <- length(axis$values)
  if (!axis$smooth || sum(!is.na(values)) < 2L) {
    return(rep_len(values, count))
  }
  stats::approx(some, values, seq_len(count))$y
}

#' Up to `most` of the rows, repeated with the variable at each of some values
#' @param values Index into `axis$values`.
#' @return A list of that `table`, and `at`: for each of its rows, which of the values it has.
#' @noRd
crossed_rows <- function(rows, axis, values, most) {
  values <- axis$values[values]
  others <- if (nrow(rows) <= most) seq_len(nrow(rows)) else unique(row_pairs(nrow(rows), most)$own)
  table <- lapply(rows, take_rows, rep(others, length(values)))
  table[[axis$name]] <- rep(values, each = length(others))
  at <- rep(seq_along(values), each = length(others))
  list(table = as_frame(table, length(at)), at = at)
}

#' The latent function's averages at some of an axis's values
#' @param want String: "mean" for the averages, or "covariance" for their joint covariance.
#' @noRd
average_at <- function(fit, rows, axis, values, most, want) {
  crossed <- crossed_rows(rows, axis, values, most)
  found <- predict_latent(fit, crossed$table, want)
  known <- !is.na(found$mean)
  shares <- outer(crossed$at[known], unique(crossed$at), `==`)
  shares <- shares / rep(colSums(shares), each = nrow(shares))
  if (want == "mean") {
    return(colSums(shares * found$mean[known]))
  }
  crossprod(shares, found$covariance[known, known, drop = FALSE] %*% shares)
}

# The pointwise level of an average effect's band.
curve_level <- function(fit, rows, axis, view) {
  if (!view$simultaneous) {
    return(view$level)
  }
  check_simultaneous(fit, if (on_response(fit, view)) "response" else "link")
  covariance <- average_at(fit, rows, axis, fewer_values(axis, 41L), 12L, "covariance")
  simultaneous_level(covariance, view$level, interval_df(fit), threads_of(fit))
}

# Each band is computed on the link scale and transformed back, so that it stays within the possible
# range of the mean.
response_curves <- function(fit, rows, axis, view) {
  likelihood <- likelihood_of(fit)
  rows <- with_side_variables(fit, rows)
  # The posterior's variances are costly, so what they add to the means is interpolated too.
  crossed <- crossed_rows(rows, axis, TRUE, 30L)
  latent <- read_rows(fit, crossed$table, "mean")$latent
  plain <- as.matrix(quantity_at(likelihood, latent, at_known_values(mean_quantity)))
  plain <- rowsum(plain, crossed$at, na.rm = TRUE) / c(rowsum(1 - is.na(plain[, 1L]), crossed$at))
  some <- fewer_values(axis, 9L)
  crossed <- crossed_rows(rows, axis, some, 30L)
  averages <- average_region(fit, list(table = crossed$table, by = list(at = crossed$at)), TRUE)
  link <- if (has_classes(likelihood)) stats::make.link("logit") else link_functions(likelihood)
  level <- curve_level(fit, rows, axis, view)
  averages <- lapply(averages, function(found) found[match(seq_along(some), found$at), ])
  means <- do.call(cbind, Map(function(found, k) {
    means <- link$linkfun(unname(plain[, k]))
    means[is.infinite(means)] <- sign(means[is.infinite(means)]) * 36 # a share of 0 or 1
    link$linkinv(means + between_values(axis, some, link$linkfun(found$fit) - means[some]))
  }, averages, seq_along(averages)))
  if (has_classes(likelihood)) means <- means / rowSums(means)
  Map(function(found, k) {
    sds <- between_values(axis, some, found$se.fit / link$mu.eta(link$linkfun(found$fit)))
    lapply(banded_curve(link$linkfun(means[, k]), sds, level, interval_df(fit)), link$linkinv)
  }, averages, seq_along(averages))
}

# Whether an effect is drawn for the population, with the random effects set to zero. This is done
# only on the link scale, and only if the formula names the groups.
is_population <- function(fit, view) {
  !on_response(fit, view) && length(grouping_variables(fit)) > 0L &&
    any(lengths(lapply(fit$blueprint$specials, `[[`, "groups")) > 0L)
}

average_label <- function(fit, view) {
  grouped <- length(kernel_effects(fit$model$spec$kernel)) > 0L
  paste0(
    if (is_population(fit, view)) "Population average " else "Average ",
    if (on_response(fit, view)) response_label(fit) else latent_label(fit),
    if (grouped && !is_population(fit, view)) " in these groups"
  )
}
