# The weak prior. Each parameter's logarithm is measured from its typical value, which has the
# data's units. Parameters of one kind, such as a term's length-scales, are tied: their mean has one
# wide Student density, and each one's departure from it a narrow one. The heavy tails let strong
# evidence override the prior. The trend has a flat prior, which makes the likelihood the restricted
# one.

prior_widths <- c(shared = 1.5, series = 0.8, sd = 0.8, other = 0.55)

#' A function of a table's values, which gives each free parameter's departure from its tie's mean
#' @param shared Number: the width for a tie's mean.
#' @return The function returns a list of the `entries` in the table and their `tie`; their
#'   departures `within` it, in units of their `scale`; and the means' own, `between`, in units of
#'   their `width`. It also has the ties' `sizes`, and the function `tie_means()`.
#' @noRd
prior_departures <- function(table, shared = prior_widths[["shared"]]) {
  entries <- which(table$free & !table$role %in% c("period", "loading", "coefficient"))
  tie <- match(table$tie[entries], unique(table$tie[entries]))
  sizes <- tabulate(tie, max(tie, 0L))
  scale <- rep(prior_widths[["other"]], length(entries))
  scale[table$role[entries] == "signal"] <- prior_widths[["sd"]]
  # With many inputs, slightly short length-scales isolate every row, and would pass for noise.
  narrowing <- factor_where(table$role[entries][!duplicated(tie)] == "length", sizes^0.75)
  members <- unname(split(seq_along(tie), tie))
  tie_means <- function(values) vapply(members, function(k) sum(values[k]), 0) / sizes
  function(values) {
    logs <- log(values[entries] / table$typical[entries])
    means <- tie_means(logs)
    width <- shared / narrowing^(means < 0)
    list(
      entries = entries, tie = tie, scale = scale, within = (logs - means[tie]) / scale,
      width = width, between = means / width, sizes = sizes, tie_means = tie_means
    )
  }
}

#' A spec's negative log prior, up to a constant, as a function of its table's values
#' @return The function returns a list: the `value`, and its `gradient` by each entry of the table,
#'   on the learner's scale.
#' @noRd
prior_penalty <- function(spec) {
  table <- spec$parameters
  gradient <- numeric(length(table$value))
  weak <- rep(identical(spec$prior, "weak"), length(gradient))
  for (side in spec$sides) weak[side$kernel_entries] <- identical(side$spec$prior, "weak")
  table$free <- table$free & weak
  if (!any(table$free)) {
    return(function(values) list(value = 0, gradient = gradient))
  }
  tail <- 4 # the Student densities' degrees of freedom
  slope <- function(z) (tail + 1) * z / (tail + z^2)
  # A series' typical values were chosen across many series, so its prior is narrower.
  series <- is_lone_series(spec)
  departures <- prior_departures(table, prior_widths[[if (series) "series" else "shared"]])
  loadings <- table$free & table$role == "loading"
  noise <- table$free & table$role == "noise"
  # Many inputs on few rows can imitate noise, and the less of it is left, the more each seems to
  # gain. So a small noise sd is the less likely, the more crowded the inputs.
  crowding <- 0.3 * max(spec$scales[["crowding"]] - 1, 0)
  function(values) {
    short <- pmin(log(values[noise] / table$typical[noise] / 1.5), 0)
    z <- departures(values)
    own <- slope(z$within) / z$scale
    shared <- slope(z$between) / z$width / z$sizes - z$tie_means(own)
    gradient[z$entries] <- own + shared[z$tie]
    loaded <- values[loadings] / table$typical[loadings]
    gradient[loadings] <- slope(loaded) / table$typical[loadings]
    value <- (tail + 1) / 2 * sum(log1p(c(z$within, z$between, loaded)^2 / tail))
    gradient[noise] <- gradient[noise] + crowding * 2 * short / (1 + short^2)
    list(value = value + crowding * sum(log1p(short^2)), gradient = gradient)
  }
}

#' How many parameters the data, rather than the prior, have determined
#'
#' The expected square of a tied parameter's standardised departure is the share of its prior
#' variance that the data remove.
#' @noRd
determined_count <- function(table) {
  z <- prior_departures(table)(table$value)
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

is_mixed <- function(model) identical(model$spec$prior, "flat")

#' Whether a model has a kernel that is more than groups
#' @noRd
has_smooth_kernel <- function(model) !is_mixed(model) && !lacks_kernel(model$spec$scales)
