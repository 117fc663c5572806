# The distribution of a new response: the family's, averaged over a normal latent value. `latent` is
# a list of each row's `mean` and `variance` on the link's scale, with no missing values.

#' Nodes and log weights for an average over the latent value, when a function changes quickly at
#' `y`
#'
#' The nodes are even in t, where latent = centre + width sinh(t), so they resolve both the normal
#' density and a likelihood that may be a thousand times narrower.
#' @param follow Logical: whether to follow a response that the normal density makes very unlikely.
#' @return A list of the matrices `link` and `log_weight`, with `count` columns.
#' @noRd
response_nodes <- function(family, y, weights, latent, count, follow = FALSE) {
  link <- link_functions(family)
  if (family$discrete) {
    y <- if (family$link == "log") y + 0.5 else (weights * y + 0.5) / (weights + 1)
  }
  peak <- link$linkfun(if (family$link == "identity") y else pmax(y, 1e-300))
  sharpness <- link$mu.eta(peak)^2 / response_given(family, peak, weights)$variance
  sd <- pmax(sqrt(latent$variance), 1e-8 * abs(latent$mean), 1e-100)
  ratio <- clamp(sd^2 * sharpness, 0, 1e12)
  ratio[is.na(ratio)] <- 0
  joint <- clamp((peak - latent$mean) / sd, -1e12, 1e12) * ratio / (1 + ratio)
  joint <- if (follow) clamp(joint, -40, 40) else clamp(joint, -3.5, 3.5)
  centre <- ifelse(ratio > 1, joint, 0)
  width <- 2 / sqrt(1 + ratio)
  from <- asinh((pmin(-6, joint - 3 * width * follow) - centre) / width)
  to <- asinh((pmax(6, joint + 3 * width * follow) - centre) / width)
  t <- from + outer(to - from, seq(0, 1, length.out = count))
  z <- centre + width * sinh(t)
  list(
    link = latent$mean + sd * z,
    log_weight = stats::dnorm(z, log = TRUE) + log(width * cosh(t) * (to - from) / (count - 1))
  )
}

latent_rows <- function(latent, rows) lapply(latent[c("mean", "variance")], take_rows, rows)

# Bounds the memory of the nodes.
in_chunks <- function(n, work) as.double(unlist(lapply(row_chunks(n, 5000L)[n > 0L], work)))

predictive_log_density <- function(family, y, weights, latent) {
  if (has_classes(family)) {
    shares <- response_moments(family, latent$mean, latent$variance)$mean
    return(log(pmax(shares[cbind(seq_along(y), y + 1)], 1e-300)))
  }
  in_chunks(length(y), function(rows) {
    follow <- !isTRUE(family$heavy)
    nodes <- response_nodes(family, y[rows], weights[rows], latent_rows(latent, rows), 96L, follow)
    terms <- nodes$log_weight + expected_density(
      family, rep(y[rows], 96L), rep(weights[rows], 96L), as.vector(nodes$link), 0
    )$value
    top <- terms[cbind(seq_along(rows), max.col(terms, "first"))]
    top + log(rowSums(exp(terms - top)))
  })
}

predictive_cdf <- function(family, y, weights, latent) {
  if (has_classes(family)) {
    shares <- response_moments(family, latent$mean, latent$variance)$mean
    return(cbind(0, cumulative_shares(shares))[cbind(seq_along(y), y + 2)])
  }
  in_chunks(length(y), function(rows) {
    at <- if (family$discrete) pmax(y[rows], 0) else y[rows]
    nodes <- response_nodes(family, at, weights[rows], latent_rows(latent, rows), 48L)
    below <- response_given(family, as.vector(nodes$link), weights[rows])$cdf(y[rows])
    shares <- exp(nodes$log_weight)
    rowSums(shares * below) / rowSums(shares)
  })
}

#' The distance between a discrete family's neighbouring responses, or zero
#' @noRd
response_grain <- function(family, weights) {
  family$discrete / if (family$name == "binomial") pmax(round(weights), 1) else 1 + 0 * weights
}

# The response is below a quantile of a quantile if both it and the latent value are, which gives
# two bounds to search between.
predictive_quantile <- function(family, level, weights, latent) {
  bound <- function(level) {
    link <- latent$mean + sqrt(latent$variance) * stats::qnorm(level)
    response_given(family, link, weights)$quantile(level)
  }
  ends <- list(bound(1 - sqrt(1 - level)), bound(sqrt(level)))
  link <- link_functions(family)
  grain <- response_grain(family, weights)
  if (family$discrete) {
    ends <- lapply(ends, function(end) round(end / grain))
    response <- function(rows, at) at * grain[rows]
  } else {
    reach <- if (family$link == "identity") Inf else 700
    ends <- lapply(ends, function(end) clamp(link$linkfun(end), -reach, reach))
    response <- function(rows, at) link$linkinv(at)
  }
  found <- search_quantile(level, ends[[1L]], ends[[2L]], family$discrete, function(rows, at) {
    predictive_cdf(family, response(rows, at), weights[rows], latent_rows(latent, rows))
  })
  response(TRUE, found)
}

#' The least value from `low` to `high` at which each row's distribution function reaches `level`
#'
#' It interpolates normal scores, and halves the range at every third step.
#' @param whole Logical: whether the values are whole numbers.
#' @param cdf Function of some rows and a value for each.
#' @noRd
search_quantile <- function(level, low, high, whole, cdf) {
  level <- rep_len(level, length(low))
  low <- low - whole
  below <- above <- rep(NA_real_, length(low))
  for (step in 1:200) {
    rows <- which(high - low > pmax(whole, 1e-12 * abs(high)))
    if (length(rows) == 0L) break
    share <- clamp(below[rows] / (below[rows] - above[rows]), 0.001, 0.999)
    share[is.na(share) | step %% 3L == 0L] <- 0.5
    at <- if (whole) {
      between <- (low[rows] + 2)^(1 - share) * (high[rows] + 2)^share - 2
      clamp(round(between), low[rows] + 1, high[rows] - 1)
    } else {
      low[rows] + share * (high[rows] - low[rows])
    }
    error <- stats::qnorm(clamp(cdf(rows, at), 1e-16, 1 - 1e-16)) - stats::qnorm(level[rows])
    close <- !whole & abs(error) < 1e-5
    up <- error < 0 | close
    down <- error >= 0 | close
    low[rows[up]] <- at[up]
    below[rows[up]] <- error[up]
    high[rows[down]] <- at[down]
    above[rows[down]] <- error[down]
  }
  high
}
