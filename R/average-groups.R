# The averages of a region's rows, in groups.

#' @param region List from `read_region()`.
#' @param response Logical: whether to average the expected response, and not the latent values.
#' @return A list with a table of averages for each class, or just one.
#' @noRd
average_region <- function(fit, region, response = FALSE) {
  linear <- if (response) {
    linear_response(read_rows(fit, region$table, "variance", region$precision))
  } else {
    linear_link(read_rows(fit, region$table, "mean", sides = NULL))
  }
  groups <- region_groups(region, stats::complete.cases(linear$value))
  lapply(seq_len(ncol(linear$value)), function(k) {
    mean <- c(rowsum(linear$value[groups$counted, k] * groups$shares, groups$group))
    variance <- sum_variances(linear, k, groups)
    table <- as_frame(c(groups$labels, list(fit = mean, se.fit = sqrt(variance))), length(mean))
    if (is.null(region$polygons)) {
      return(table)
    }
    every <- seq_len(NROW(region$polygons))
    data.frame(region = every, table[match(every, table$region), -1L], row.names = NULL)
  })
}

#' The rows of a region that count
#' @param usable Logical: which have all that is needed.
#' @return A list of which rows are `counted`; for those their `group` and their `shares` of its
#'   weight; and the groups' `labels`.
#' @noRd
region_groups <- function(region, usable) {
  n <- length(usable)
  weights <- check_weights(region$weights, n) %||% rep(1, n)
  group <- rep(1, n)
  for (column in region$by) {
    if (!is.atomic(column) || length(column) != n) {
      reject("by", paste("a group for each of the", format_count(n), "rows"), column)
    }
    values <- sort(unique(column))
    group <- (group - 1) * length(values) + match(column, values)
  }
  counted <- usable & !is.na(group) & !is.na(weights) & weights > 0
  if (!any(counted)) abort("data", "No row is complete and has a positive weight.")
  group <- match(group[counted], sort(unique(group[counted])))
  list(
    counted = counted, group = group,
    shares = weights[counted] / rowsum(weights[counted], group)[group],
    labels = lapply(region$by, `[`, which(counted)[match(seq_len(max(group)), group)])
  )
}

#' `linearise()` for the expected response
#'
#' That understates each row's sd, so the slopes are scaled to match it, by at most twofold.
#' @noRd
linear_response <- function(asked) {
  linear <- linearise(asked, mean_quantity)
  expected <- expected_response(likelihood_of(asked$fit), asked$latent)
  own <- vapply(linear$sources, `[[`, "", "part") != "dispersion"
  variance <- add_all(lapply(linear$sources[own], function(source) {
    source$slopes^2 * as.matrix(asked$parts[[source$part]]$variance)[, source$column]
  }))
  stretch <- pmin(c(expected$sd) / pmax(sqrt(variance), 1e-300), 2)
  linear$sources[own] <- lapply(linear$sources[own], function(source) {
    revise(source, slopes = stretch * source$slopes)
  })
  revise(linear, value = as.matrix(expected$mean))
}
