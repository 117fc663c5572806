# The weak prior. Each parameter's logarithm is measured from its typical value, which has the
# data's units. Parameters of one kind, such as a term's length-scales, are tied: their mean has one
# wide Student density, and each one's departure from it a narrow one. The heavy tails let strong
# evidence override the prior. The trend has a flat prior, which makes the likelihood the restricted
# one.

prior_widths <- c(shared = 1.5, series = 0.8, sd = 0.8, other = 0.55)

#' Each free parameter's departure from its tie's mean, and those means, in units of their priors
#' @param shared Number: the width for a tie's mean.
#' @return A list of the `entries` in the table, their `tie`, `within` and its `scale`, and
#'   `between` and its `width`.
#' @noRd
prior_departures <- function(table, shared = prior_widths[["shared"]]) {
  entries <- which(table$free & !table$role %in% c("period", "loading"))
  tie <- match(table$tie[entries], unique(table$tie[entries]))
  logs <- log(table$value[entries] / table$typical[entries])
  means <- c(rowsum(logs, tie, reorder = FALSE)) / tabulate(tie)
  scale <- rep(prior_widths[["other"]], length(entries))
  scale[table$role[entries] == "signal"] <- prior_widths[["sd"]]
  # With many inputs, slightly short length-scales isolate every row, and would pass for noise.
  short <- table$role[entries][!duplicated(tie)] == "length" & means < 0
  width <- shared / factor_where(short, tabulate(tie)^0.75)
  list(
    entries = entries, tie = tie, scale = scale, within = (logs - means[tie]) / scale,
    width = width, between = means / width
  )
}

#' A spec's negative log prior, up to a constant
#' @return A list: the `value`, and its `gradient` by each entry of the table, on the learner's
#'   scale.
#' @noRd
prior_penalty <- function(spec) {
  table <- spec$parameters
  gradient <- numeric(length(table$value))
  if (!identical(spec$prior, "weak") || !any(table$free)) {
    return(list(value = 0, gradient = gradient))
  }
  tail <- 4 # the Student densities' degrees of freedom
  cost <- function(z) sum((tail + 1) / 2 * log1p(z^2 / tail))
  slope <- function(z) (tail + 1) * z / (tail + z^2)
  # A series' typical values were chosen across many series, so its prior is narrower.
  series <- "series" %in% auto_node(spec$kernel$source)$features
  z <- prior_departures(table, prior_widths[[if (series) "series" else "shared"]])
  own <- slope(z$within) / z$scale
  shared <- slope(z$between) / z$width - c(rowsum(own, z$tie, reorder = FALSE))
  gradient[z$entries] <- own + (shared / tabulate(z$tie))[z$tie]
  loadings <- table$free & table$role == "loading"
  loaded <- table$value[loadings] / table$typical[loadings]
  gradient[loadings] <- slope(loaded) / table$typical[loadings]
  list(value = cost(z$within) + cost(z$between) + cost(loaded), gradient = gradient)
}

#' How many parameters the data, rather than the prior, have determined
#'
#' The expected square of a tied parameter's standardised departure is the share of its prior
#' variance that the data remove.
#' @noRd
determined_count <- function(table) {
  z <- prior_departures(table)
  length(z$between) + sum(pmin(z$within^2, 1)) + sum(table$free) - length(z$entries)
}

#' The prior that a call means
#' @param start List from `as_start()`.
#' @return "none", "weak", or for a mixed model "flat": the restricted likelihood alone.
#' @noRd
choose_prior <- function(prior, kernel, likelihood, start, blueprint) {
  if (!is.null(prior)) {
    return(check_choice(prior, c("none", "weak")))
  }
  earlier <- if (is.null(kernel) && !is.null(start)) start$prior %||% "none"
  if (!is.null(earlier) && earlier != "flat") {
    return(earlier)
  }
  if (has_only_groups(blueprint)) {
    return("flat")
  }
  # Classes and counts say too little about their latent values for plain maximum likelihood.
  weak <- is.null(kernel) || has_auto(kernel) || (!likelihood$conjugate && is.null(start))
  if (weak) "weak" else "none"
}

has_only_groups <- function(blueprint) {
  smooth <- vapply(blueprint$specials, function(special) is.null(special$groups), NA)
  length(smooth) > 0L && !any(smooth, blueprint$bare) && is.null(blueprint$stacked)
}

is_mixed <- function(model) identical(model$spec$prior, "flat")
