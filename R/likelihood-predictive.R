# The distribution of a new response: the family's, averaged over a normal latent value and over any
# doubt about its dispersion, and mixed with any zeros that have a part of their own. Under normal
# errors the average is Student's, with the likelihood's `interval_df`. Intervals, scores, decisions
# and draws all follow this one distribution. No latent value here is missing.

#' The scale of new normal responses, or of their mean if `latent` has no `weights`
#' @noRd
predictive_sd <- function(likelihood, latent) {
  sqrt(latent$variance + likelihood$values^2 / (latent[["weights"]] %||% Inf))
}

# A density needs a positive sd, so it keeps any noise that was added as jitter.
density_sd <- function(likelihood, latent) {
  sqrt(latent$variance + floored_noise(likelihood)^2 / precision_of(latent))
}

#' The variance of each row's log precision that is worth averaging over
#'
#' The part that is left out would move a 95% limit by a five-hundredth of its distance.
#' @noRd
scatter_of <- function(latent) pmax((latent[["scatter"]] %||% 0) - 0.02, 0)

is_scattered <- function(latent) any(scatter_of(latent) > 0)

#' Some rows' latent values at a known `change` in the logarithm of their variance
#' @noRd
at_scale <- function(latent, rows, change) {
  latent <- latent_rows(latent[names(latent) != "scatter"], rows)
  revise(latent, weights = latent$weights * exp(-change))
}

#' Average over each row's log-normal variance, whose mean its `weights` give
#' @param work Function of some rows' numbers and their latent values at a known variance.
#' @noRd
over_scales <- function(latent, work) {
  if (!is_scattered(latent)) {
    return(work(seq_along(latent$mean), latent))
  }
  scatter <- scatter_of(latent)
  c(normal_average(-scatter / 2, sqrt(scatter), width = 3, function(rows, change) {
    work(rows, at_scale(latent, rows, change))
  }))
}

#' Ask something of the main part, at the rows whose responses it can give
#' @param otherwise Number: the answer for the other rows.
#' @noRd
ask_part <- function(work, likelihood, y, latent, otherwise) {
  rows <- y >= 0 & (modelled_rows(likelihood, y) %||% TRUE)
  own <- latent_rows(latent[names(latent) != "zero"], rows)
  replace(rep(otherwise, length(y)), rows, if (any(rows)) work(likelihood, y[rows], own) else 0)
}

#' Where on the link's scale each response is likeliest, as a `peak` in sds from the latent mean,
#' and the `ratio` of the latent variance to that of the response on the same scale
#' @noRd
response_peaks <- function(likelihood, y, latent) {
  link <- link_functions(likelihood)
  weights <- precision_of(latent)
  y <- unmarked(y)
  if (likelihood$discrete) {
    y <- if (likelihood$link == "log") pmax(y, 0) + 0.5 else (weights * y + 0.5) / (weights + 1)
    if (likelihood$link != "log") y <- clamp(y, 1e-10, 1 - 1e-10)
  }
  peak <- link$linkfun(if (likelihood$link == "identity") y else pmax(y, 1e-300))
  sd <- pmax(sqrt(latent$variance), 1e-8 * abs(latent$mean), 1e-100)
  ratio <- clamp(sd^2 * link$mu.eta(peak)^2 / part_variance(likelihood, peak, weights), 0, 1e12)
  list(peak = (peak - latent$mean) / sd, ratio = replace(ratio, is.na(ratio), 0), sd = sd)
}

predictive_log_density <- function(likelihood, y, latent) {
  if (!is.null(latent$zero)) {
    chance <- latent$zero[, 3L]
    other <- log1p(-chance) + ask_part(predictive_log_density, likelihood, y, latent, -Inf)
    return(ifelse(y == 0, log(chance + exp(other)), other))
  }
  if (is_scattered(latent)) {
    at <- function(rows, latent) predictive_log_density(likelihood, y[rows], latent)
    wide <- at(TRUE, at_scale(latent, TRUE, 2 * sqrt(scatter_of(latent)))) # against underflow
    ratios <- over_scales(latent, function(rows, latent) bounded_exp(at(rows, latent) - wide[rows]))
    return(ifelse(is.finite(wide), wide + log(pmax(ratios, 1e-300)), wide))
  }
  if (likelihood$conjugate) {
    sd <- density_sd(likelihood, latent)
    z <- (working_response(likelihood, y, NULL) - latent$mean) / sd
    density <- stats::dt(z, likelihood$interval_df, log = TRUE) - log(sd)
    return(density + (log_slopes(likelihood, y) %||% 0))
  }
  if (has_classes(likelihood)) {
    shares <- expected_response(likelihood, latent)$mean
    return(log(pmax(shares[cbind(seq_along(y), y + 1)], 1e-300)))
  }
  in_chunks(length(y), 5000L, function(rows) {
    own <- latent_rows(latent, rows)
    at <- response_peaks(likelihood, y[rows], own)
    nodes <- sharp_nodes(at$peak, at$ratio, 96L, follow = likelihood$name != "student")
    each <- rep(seq_along(rows), each = 96L)
    link <- c(t(own$mean + at$sd * nodes$z))
    values <- density_given(likelihood, y[rows][each], precision_of(own)[each], link)$value
    terms <- nodes$log_weight + matrix(values, ncol = 96L, byrow = TRUE)
    top <- terms[cbind(seq_along(rows), max.col(terms, "first"))]
    top + log(rowSums(exp(terms - top)))
  })
}

predictive_cdf <- function(likelihood, y, latent) {
  if (!is.null(latent$zero)) {
    chance <- latent$zero[, 3L]
    return((y >= 0) * chance + (1 - chance) * ask_part(predictive_cdf, likelihood, y, latent, 0))
  }
  if (is_scattered(latent)) {
    return(over_scales(latent, function(rows, latent) predictive_cdf(likelihood, y[rows], latent)))
  }
  if (likelihood$conjugate) {
    z <- (working_response(likelihood, y, NULL) - latent$mean) / density_sd(likelihood, latent)
    return(stats::pt(z, likelihood$interval_df))
  }
  if (has_classes(likelihood)) {
    shares <- expected_response(likelihood, latent)$mean
    return(cbind(0, cumulative_shares(shares))[cbind(seq_along(y), y + 2)])
  }
  weights <- precision_of(latent)
  below <- function(rows, link) part_given(likelihood, link, weights[rows])$cdf(y[rows])
  at <- response_peaks(likelihood, y, latent)
  found <- numeric(length(y))
  # A probability needs fewer digits than a log likelihood does, and so fewer nodes.
  width <- 2 * pmin(at$sd / sqrt(at$ratio), if (likelihood$link == "identity") Inf else 1)
  mild <- which(at$ratio <= 9)
  found[mild] <- normal_average(
    latent$mean[mild], at$sd[mild], function(rows, link) below(mild[rows], link), width[mild]
  )
  sharp <- which(at$ratio > 9)
  found[sharp] <- in_chunks(length(sharp), 5000L, function(own) {
    rows <- sharp[own]
    nodes <- sharp_nodes(at$peak[rows], at$ratio[rows], 48L)
    shares <- exp(nodes$log_weight)
    chances <- below(rep(rows, 48L), c(latent$mean[rows] + at$sd[rows] * nodes$z))
    rowSums(shares * chances) / rowSums(shares)
  })
  found
}

cumulative_shares <- function(shares) shares %*% upper.tri(diag(ncol(shares)), diag = TRUE)

#' The distance between each row's neighbouring responses, under a discrete family
#' @noRd
response_grain <- function(likelihood, latent) {
  weights <- precision_of(latent)
  if (likelihood$name == "binomial") 1 / pmax(round(weights), 1) else 1 + 0 * weights
}

#' The chance that a new response comes `before` each one seen, and that it is `up_to` that one
#'
#' They differ for a count, an exact zero or a censored response.
#' @noRd
predictive_span <- function(likelihood, y, latent) {
  limits <- limits_of(if (likelihood$censored) y else unmarked(y))
  place <- function(limit, asked = TRUE) {
    inside <- asked & is.finite(limit)
    if (likelihood$censored && likelihood$link == "log") inside <- inside & limit > 0
    found <- if (any(inside)) predictive_cdf(likelihood, limit[inside], latent_rows(latent, inside))
    replace(as.double(limit == Inf), inside, found %||% 0)
  }
  up_to <- place(limits$upper)
  if (likelihood$discrete) limits$lower <- limits$lower - response_grain(likelihood, latent)
  apart <- limits$lower < limits$upper
  before <- ifelse(apart, place(limits$lower, apart), up_to)
  list(before = replace(before, has_atom(likelihood) & y == 0, 0), up_to = up_to)
}

#' One new response for each row, in the likelihood's terms
#' @param drawn Latent values with no variance, which may be missing.
#' @noRd
draw_responses <- function(likelihood, drawn) {
  where_known(drawn, function(at, known) {
    y <- if (any(known)) part_given(likelihood, at$mean, precision_of(at))$draw() else numeric()
    if (is.null(at$zero)) y else y * (stats::runif(length(y)) > stats::plogis(at$zero[, 1L]))
  })
}
