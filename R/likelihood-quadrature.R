# Averages over a normal latent value, by the rules of src/families/quadrature.h.

quadrature <- new.env(parent = emptyenv())

#' The rules, each a list of its `nodes` and `weights`, and the `widest` sd that it serves
#' @noRd
normal_rules <- function() quadrature$rules <- quadrature$rules %||% core_normal_rules()

#' Which rule serves each sd, in units of the distance over which a function bends
#' @noRd
rule_numbers <- function(sd) {
  widest <- vapply(normal_rules(), `[[`, 0, "widest")
  findInterval(sd, widest[-length(widest)], left.open = TRUE) + 1L
}

#' Average a function over each row's normal distribution
#' @param at Function of some rows and their latent values, which returns a vector or a matrix.
#' @param width Numeric: the distance over which it bends.
#' @return A matrix with a row for each element of `mean`.
#' @noRd
normal_average <- function(mean, sd, at, width = 1) {
  numbers <- rule_numbers(sd / width)
  total <- NULL
  for (number in unique(numbers)) {
    rows <- which(numbers == number)
    rule <- normal_rules()[[number]]
    sum <- 0
    for (k in seq_along(rule$nodes)) {
      sum <- sum + rule$weights[[k]] * at(rows, mean[rows] + sd[rows] * rule$nodes[[k]])
    }
    total <- total %||% matrix(0, length(mean), NCOL(sum))
    total[rows, ] <- sum
  }
  total %||% as.matrix(at(integer(), numeric()))
}

#' The `mean` and `sd` of a function of each row's normal value
#' @inheritParams normal_average
#' @noRd
averaged_moments <- function(mean, variance, at) {
  centre <- as.matrix(at(seq_along(mean), mean))
  found <- normal_average(mean, sqrt(variance), width = 0.5, function(rows, link) {
    change <- at(rows, link) - centre[rows, , drop = FALSE]
    cbind(change, change^2)
  })
  first <- seq_len(ncol(centre))
  parts <- lapply(list(first, -first), function(own) found[, own, drop = length(first) == 1L])
  list(
    mean = centre[, first, drop = length(first) == 1L] + parts[[1L]],
    sd = sqrt(pmax(parts[[2L]] - parts[[1L]]^2, 0))
  )
}

#' Nodes and log weights for a function that may be a thousand times narrower than the normal
#'
#' This is the trapezoid rule in t, where the standard normal value is centre + width sinh(t).
#' @param peak,ratio Numeric: where the function changes, in sds from the mean, and the normal's
#'   variance over the square of the distance over which it does so.
#' @param follow Logical: whether to extend the nodes towards a peak that is very unlikely.
#' @return A list of the matrices `z` and `log_weight`, with `count` columns.
#' @noRd
sharp_nodes <- function(peak, ratio, count, follow = FALSE) {
  joint <- clamp(peak, -1e12, 1e12) * ratio / (1 + ratio)
  joint <- if (follow) clamp(joint, -40, 40) else clamp(joint, -3.5, 3.5)
  centre <- joint * (ratio > 1)
  width <- 2 / sqrt(1 + ratio)
  margin <- if (follow) 3 * width else 0
  from <- asinh((pmin(-6, joint - margin) - centre) / width)
  to <- asinh((pmax(6, joint + margin) - centre) / width)
  t <- from + outer(to - from, seq(0, 1, length.out = count))
  z <- centre + width * sinh(t)
  list(
    z = z,
    log_weight = stats::dnorm(z, log = TRUE) + log(width * cosh(t) * (to - from) / (count - 1))
  )
}

#' Fixed points, in opposite pairs, whose mean and covariance are a standard normal's
#' @noRd
normal_cloud <- function(dimension, pairs) {
  half <- with_seed(1L, replicate(dimension, stats::qnorm(sample(stats::ppoints(pairs)))))
  half <- half %*% solve(chol(crossprod(half) / pairs))
  rbind(half, -half)
}
