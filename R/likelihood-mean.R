# The posterior of the expected response.

#' Its `mean` and `sd`, for latent values that may be missing
#' @noRd
expected_response <- function(likelihood, latent) {
  found <- where_known(latent, function(latent, known) {
    moments <- if (likelihood$plug_in) plug_in_moments else response_moments
    part <- moments(likelihood, latent)
    if (is.null(latent$zero)) {
      return(part)
    }
    share <- 1 - latent$zero[, 3L]
    doubt <- latent$zero[, 4L]
    variance <- (share^2 + doubt^2) * part$sd^2 + (doubt * part$mean)^2
    list(mean = share * part$mean, sd = sqrt(variance))
  })
  if (has_classes(likelihood)) lapply(found, `colnames<-`, likelihood$levels) else found
}

#' The `zero` field of some rows' latent values
#' @param likelihood,latent Those of the zero part.
#' @return A matrix: the log odds' mean and variance, and the probability's mean and sd.
#' @noRd
zero_values <- function(likelihood, latent) {
  chance <- expected_response(likelihood, latent)
  cbind(latent$mean, latent$variance, clamp(chance$mean, 1e-15, 1 - 1e-15), chance$sd)
}

# With no kernel, the mean is that at the estimates, and its sd is by the delta method.
plug_in_moments <- function(likelihood, latent) {
  at <- function(link) if (length(link) > 0L) part_mean(likelihood, link, precision_of(latent))
  if (NROW(latent$mean) == 0L || likelihood$link == "identity") {
    return(response_moments(likelihood, latent))
  }
  variance <- 0
  for (k in seq_len(likelihood$latents)) {
    step <- 1e-4 * sqrt(latent$variance) * (c(col(as.matrix(latent$mean))) == k)
    variance <- variance + ((at(latent$mean + step) - at(latent$mean - step)) / 2e-4)^2
  }
  list(mean = at(latent$mean), sd = sqrt(variance))
}

# The mean of exp() grows as exp(variance / 2), without limit, because of a far tail that the data
# never support. So only this much of the doubt about the function counts, which keeps the mean
# within e times the median and inside every central interval of 55% or more.
widest_log_variance <- 2

counted_variance <- function(latent, unit = 1) {
  pmin(latent$variance, widest_log_variance * unit + (latent[["between"]] %||% 0))
}

#' @export
response_moments.gp_family <- function(likelihood, latent) {
  mean <- latent$mean
  if (likelihood$link == "identity") {
    return(list(mean = mean, sd = sqrt(latent$variance)))
  }
  weights <- precision_of(latent)
  at <- function(rows, link) {
    if (length(link) > 0L) part_mean(likelihood, link, weights[rows]) else link
  }
  if (likelihood$link != "log") {
    # Near 0 or 1, a far tail can likewise carry the mean outside its own 95% interval.
    found <- averaged_moments(mean, latent$variance, at)
    reach <- 1.9 * sqrt(latent$variance)
    return(revise(found, mean = clamp(found$mean, at(TRUE, mean - reach), at(TRUE, mean + reach))))
  }
  counted <- counted_variance(latent)
  found <- if (likelihood$truncated) {
    averaged_moments(mean, counted, at)
  } else {
    mean <- at(TRUE, mean + counted / 2)
    list(mean = mean, sd = mean * sqrt(expm1(pmin(counted, 200))))
  }
  revise(found, sd = found$sd * sqrt(pmax(latent$variance / counted, 1, na.rm = TRUE)))
}

#' Each class's probability, as a matrix, from the expected response
#' @noRd
class_shares <- function(likelihood, expected) {
  if (has_classes(likelihood)) expected else cbind(1 - expected, expected, deparse.level = 0L)
}

link_quantile <- function(likelihood, level, latent) {
  latent$mean + sqrt(latent$variance) * stats::qt(level, latent[["df"]] %||% likelihood$interval_df)
}

#' A posterior quantile of the expected response, for latent values that may be missing
#' @noRd
mean_quantile <- function(likelihood, level, latent) {
  where_known(latent, function(latent, known) {
    if (has_classes(likelihood)) {
      return(class_quantile(likelihood, level, latent))
    }
    part <- function(level) {
      link <- link_quantile(likelihood, level, latent)
      if (any(known)) part_mean(likelihood, link, precision_of(latent)) else link
    }
    if (is.null(latent$zero)) {
      return(part(level))
    }
    # The log mean is a sum of two independent terms, whose distances from their medians add in
    # quadrature.
    logs <- function(level) {
      odds <- latent$zero[, 1L] - sqrt(latent$zero[, 2L]) * stats::qnorm(level)
      cbind(stats::plogis(-odds, log.p = TRUE), log(pmax(part(level), 1e-300)))
    }
    centre <- logs(0.5)
    bounded_exp(rowSums(centre) + sign(level - 0.5) * sqrt(rowSums((logs(level) - centre)^2)))
  })
}

# A class's probability need not rise with any latent value, so its quantiles come from a fixed
# sample of latent values.
class_quantile <- function(likelihood, level, latent) {
  nodes <- normal_cloud(likelihood$latents, 256L)
  place <- clamp(level * nrow(nodes) + 0.5, 1, nrow(nodes))
  sd <- sqrt(as.matrix(latent$variance))
  found <- vapply(seq_len(nrow(sd)), function(row) {
    link <- t(c(take_rows(latent$mean, row)) + sd[row, ] * t(nodes))
    shares <- mean_given(likelihood, drop(link))
    sorted <- matrix(shares[order(col(shares), shares)], nrow(shares))
    colMeans(sorted[c(floor(place), ceiling(place)), ])
  }, numeric(length(likelihood$levels)))
  # A far tail can carry a small probability's mean beyond its quantile.
  outermost <- if (level < 0.5) pmin else pmax
  outermost(expected_response(likelihood, latent)$mean, t(found))
}
