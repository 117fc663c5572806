# The distribution of a new response: the family's, averaged over a normal latent value, and mixed
# with any zeros that have a part of their own. No latent value here is missing.

#' The sd of new normal responses, or of their mean if `latent` has no `weights`
#' @noRd
predictive_sd <- function(likelihood, latent) {
  sqrt(latent$variance + likelihood$values^2 / (latent[["weights"]] %||% Inf))
}

# A density needs a positive sd, so it keeps any noise that was added as jitter.
density_sd <- function(likelihood, latent) {
  sqrt(latent$variance + floored_noise(likelihood)^2 / precision_of(latent))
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
  if (likelihood$conjugate) {
    z <- working_response(likelihood, y, NULL)
    density <- stats::dnorm(z, latent$mean, density_sd(likelihood, latent), log = TRUE)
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

predictive_quantile <- function(likelihood, level, latent) {
  n <- length(latent$mean)
  level <- rep_len(level, n)
  if (!is.null(latent$zero)) level <- (level - latent$zero[, 3L]) / (1 - latent$zero[, 3L])
  latent$zero <- NULL
  least <- if (likelihood$name == "tweedie") predictive_cdf(likelihood, numeric(n), latent) else 0
  rows <- which(level > least)
  found <- if (length(rows) > 0L) part_quantile(likelihood, level[rows], latent_rows(latent, rows))
  replace(numeric(n), rows, found %||% 0)
}

part_quantile <- function(likelihood, level, latent) {
  link <- link_functions(likelihood)
  if (likelihood$conjugate) {
    reach <- stats::qt(level, likelihood$interval_df)
    return(link$linkinv(latent$mean + reach * predictive_sd(likelihood, latent)))
  }
  slope <- link$mu.eta(latent$mean)
  noise <- part_variance(likelihood, latent$mean, precision_of(latent))
  cdf <- function(rows, y) predictive_cdf(likelihood, y, latent_rows(latent, rows))
  z <- stats::qnorm(level)
  if (likelihood$discrete) {
    grain <- response_grain(likelihood, latent)
    spread <- sqrt(noise + slope^2 * latent$variance) / grain
    guess <- link$linkinv(latent$mean) / grain + z * spread
    return(grain * search_quantile(level, guess, spread, TRUE, function(rows, count) {
      cdf(rows, count * grain[rows])
    }))
  }
  noise <- replace(noise / slope^2, is.na(noise / slope^2), 1)
  reach <- if (likelihood$link == "identity") Inf else 700
  spread <- sqrt(latent$variance + if (is.finite(reach)) log1p(pmin(noise, 1e6)) else noise)
  response <- function(at) link$linkinv(clamp(at, -reach, reach))
  search <- function(rows, guess) {
    search_quantile(level[rows], guess, spread[rows], FALSE, function(own, at) {
      replace(cdf(rows[own], response(at)), abs(at) > reach, (at > 0)[abs(at) > reach])
    })
  }
  features <- cbind(z, latent$mean, sqrt(latent$variance), log(spread))
  guess <- learned_guess(latent$mean + z * spread, spread, features, search)
  response(search(seq_along(guess), guess))
}

#' Correct the guesses for many rows by a cubic in their `features`, fitted to a few rows' answers
#'
#' Most rows then need one evaluation of the distribution function, rather than five.
#' @param search Function of some rows and their guesses, which gives their answers.
#' @noRd
learned_guess <- function(guess, spread, features, search) {
  if (length(guess) < 2000L || !all(is.finite(features))) {
    return(guess)
  }
  varied <- apply(features, 2L, function(values) max(values) > min(values))
  basis <- cbind(rep(1, length(guess)))
  if (any(varied)) {
    basis <- cbind(1, stats::poly(scale(features[, varied, drop = FALSE]), degree = 3L, raw = TRUE))
  }
  rows <- spaced_rows(length(guess), 200L)
  missed <- (search(rows, guess[rows]) - guess[rows]) / spread[rows]
  weights <- qr.coef(qr(basis[rows, ]), missed)
  change <- drop(basis %*% replace(weights, is.na(weights), 0))
  guess + spread * clamp(change, min(missed) - 1, max(missed) + 1)
}

#' `predictive_quantile()` for latent values that may be missing
#' @noRd
response_quantile <- function(likelihood, level, latent) {
  where_known(latent, function(latent, known) predictive_quantile(likelihood, level, latent))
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
