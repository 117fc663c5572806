# The distribution of a new response: the family's, averaged over a normal latent value.

#' Nodes and log weights for an average over the latent value, when a function changes quickly at
#' `y`
#'
#' The nodes are even in t, where latent = centre + width sinh(t), so they resolve both the normal
#' density and a likelihood that may be a thousand times narrower.
#' @param follow Logical: whether to extend the nodes towards a response that the normal density
#'   makes very unlikely.
#' @return A list of the matrices `link` and `log_weight`, with `count` columns.
#' @noRd
response_nodes <- function(likelihood, y, weights, latent, count, follow = FALSE) {
  link <- link_functions(likelihood)
  y <- unmarked(y)
  if (likelihood$discrete) {
    y <- if (likelihood$link == "log") y + 0.5 else (weights * y + 0.5) / (weights + 1)
  }
  peak <- link$linkfun(if (likelihood$link == "identity") y else pmax(y, 1e-300))
  sharpness <- link$mu.eta(peak)^2 / response_given(likelihood, peak, weights)$variance
  sd <- pmax(sqrt(latent$variance), 1e-8 * abs(latent$mean), 1e-100)
  ratio <- clamp(sd^2 * sharpness, 0, 1e12)
  ratio[is.na(ratio)] <- 0
  joint <- clamp((peak - latent$mean) / sd, -1e12, 1e12) * ratio / (1 + ratio)
  joint <- if (follow) clamp(joint, -40, 40) else clamp(joint, -3.5, 3.5)
  centre <- ifelse(ratio > 1, joint, 0)
  width <- 2 / sqrt(1 + ratio)
  margin <- if (follow) 3 * width else 0
  from <- asinh((pmin(-6, joint - margin) - centre) / width)
  to <- asinh((pmax(6, joint + margin) - centre) / width)
  t <- from + outer(to - from, seq(0, 1, length.out = count))
  z <- centre + width * sinh(t)
  list(
    link = latent$mean + sd * z,
    log_weight = stats::dnorm(z, log = TRUE) + log(width * cosh(t) * (to - from) / (count - 1))
  )
}

#' @export
predictive_log_density.gp_family <- function(likelihood, y, weights, latent) {
  follow <- !isTRUE(likelihood$heavy)
  in_chunks(length(y), 5000L, function(rows) {
    own <- latent_rows(latent, rows)
    nodes <- response_nodes(likelihood, y[rows], weights[rows], own, 96L, follow)
    terms <- nodes$log_weight + expected_density(
      likelihood, rep(y[rows], 96L), rep(weights[rows], 96L), as.vector(nodes$link), 0
    )$value
    top <- terms[cbind(seq_along(rows), max.col(terms, "first"))]
    top + log(rowSums(exp(terms - top)))
  })
}

predictive_cdf <- function(likelihood, y, weights, latent) UseMethod("predictive_cdf")

#' @export
predictive_cdf.gp_family <- function(likelihood, y, weights, latent) {
  in_chunks(length(y), 5000L, function(rows) {
    at <- if (likelihood$discrete) pmax(y[rows], 0) else y[rows]
    nodes <- response_nodes(likelihood, at, weights[rows], latent_rows(latent, rows), 48L)
    below <- response_given(likelihood, as.vector(nodes$link), weights[rows])$cdf(y[rows])
    shares <- exp(nodes$log_weight)
    rowSums(shares * below) / rowSums(shares)
  })
}

#' The distance between each row's neighbouring responses, under a discrete family
#' @noRd
response_grain <- function(likelihood, weights) UseMethod("response_grain")

#' @export
response_grain.gp_family <- function(likelihood, weights) rep(1, length(weights))

# With the latent value at its q quantile, the response's conditional q quantile has a marginal
# probability between q^2 and 1 - (1 - q)^2. That gives two bounds to search between.
#' @export
predictive_quantile.gp_family <- function(likelihood, level, weights, latent) {
  ends <- lapply(list(1 - sqrt(1 - level), sqrt(level)), function(level) {
    link <- latent$mean + sqrt(latent$variance) * stats::qnorm(level)
    response_given(likelihood, link, weights)$quantile(level)
  })
  if (likelihood$discrete) {
    grain <- response_grain(likelihood, weights)
    ends <- lapply(ends, function(end) round(end / grain))
    response <- function(rows, at) at * grain[rows]
  } else {
    link <- link_functions(likelihood)
    reach <- if (likelihood$link == "identity") Inf else 700
    ends <- lapply(ends, function(end) clamp(link$linkfun(end), -reach, reach))
    response <- function(rows, at) link$linkinv(at)
  }
  found <- search_quantile(level, ends[[1L]], ends[[2L]], likelihood$discrete, function(rows, at) {
    predictive_cdf(likelihood, response(rows, at), weights[rows], latent_rows(latent, rows))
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
  grain <- if (whole) 1 else 0
  low <- low - grain
  below <- above <- rep(NA_real_, length(low))
  for (step in 1:200) {
    rows <- which(high - low > pmax(grain, 1e-12 * abs(high)))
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
