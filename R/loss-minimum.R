# The guess that minimises a user's loss, under a density or over a sample.

checked_losses <- function(values, count) {
  if (!is_numeric_like(values) || length(values) != count || anyNA(values)) {
    abort("argument", "`loss` must give a number for each truth and guess.")
  }
  as.double(values)
}

# A function written with `if` or max() takes one pair at a time.
vectorised_loss <- function(loss, centre, step) {
  one_by_one <- function(truth, guess) mapply(loss, truth, guess)
  truth <- centre + step * c(-0.5, 0, 0.5)
  together <- tryCatch(loss(truth, rev(truth)), condition = function(condition) NULL)
  if (identical(together, one_by_one(truth, rev(truth)))) loss else one_by_one
}

# Most losses bend or jump where the truth equals the guess. So the midpoint rule's cells move with
# the guess and have an edge there, which keeps the risk smooth.
expected_loss <- function(loss, centre, sd, z, density) {
  width <- 1 / 64
  nodes <- z %% width + width * (seq(-640L, 639L) + 0.5)
  values <- loss(centre + sd * nodes, rep(centre + sd * z, length(nodes)))
  if (!(is_numeric_like(values) && length(values) == length(nodes)) || anyNA(values)) {
    abort(
      "argument", "`loss` must give a number for each truth and guess, near ", format(centre), "."
    )
  }
  min(sum(values * density(nodes)), .Machine$double.xmax)
}

# Scans for the lowest basin, wider while that lies at an end, and then refines it. `density`
# is that of the truth's distance from the centre, in sds.
least_risk <- function(loss, centre, sd, density) {
  grid <- seq(-10.1, 10.1, by = 1 / 64)
  density <- stats::splinefun(grid, log(pmax(density(grid), 1e-300)))
  risk <- function(z) expected_loss(loss, centre, sd, z, function(nodes) exp(density(nodes)))
  for (reach in 5 * 8^(0:9)) {
    grid <- seq(-reach, reach, length.out = 21L)
    risks <- vapply(grid, risk, 0)
    best <- order(risks, abs(grid))[[1L]]
    if (best > 1L && best < length(grid)) {
      return(centre + sd * stats::optimize(risk, grid[best + c(-1L, 1L)], tol = 1e-7)$minimum)
    }
  }
  abort("argument", "`loss` has no best guess: its expected value falls without end.")
}

# A discontinuous loss is least at a possible response, so sampled values are tried before refining.
best_guess <- function(loss, sample) {
  truths <- sort(unique(sample))
  shares <- tabulate(match(sample, truths)) / length(sample)
  loss <- vectorised_loss(loss, stats::median(sample), diff(range(truths)) / 1000)
  risk <- function(guess) {
    values <- checked_losses(loss(truths, rep(guess, length(truths))), length(truths))
    min(sum(shares * values), .Machine$double.xmax)
  }
  tried <- truths[unique(round(seq(1, length(truths), length.out = 200L)))]
  risks <- vapply(tried, risk, 0)
  best <- which.min(risks)
  around <- tried[clamp(best + c(-1L, 1L), 1L, length(tried))]
  between <- if (diff(around) > 0) stats::optimize(risk, around, tol = 1e-6 * diff(around))
  if (isTRUE(between$objective < risks[[best]])) between$minimum else tried[[best]]
}
