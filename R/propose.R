#' Choose the next runs
#'
#' Proposes the values of the predictors at which to run an experiment or a simulator next.
#' [gp_optimise()] proposes and evaluates runs in a loop.
#'
#' To minimise or maximise, `gp_propose()` seeks the run with the greatest expected improvement on
#' the best fitted value. If the fit has noise, the improvement is scaled by how much one more run
#' would reveal (Huang and others, 2006). `"explore"` seeks the run that most lowers the posterior
#' variance, averaged over the region within the bounds or over the candidates. Under a
#' [family][families], both criteria are on the link's scale.
#'
#' The search evaluates the criterion at over a thousand points, and optimises it locally from the
#' best few. When `n` is above 1, each run is chosen as if the earlier ones had come out as
#' predicted, which spreads the runs apart.
#'
#' If the simulator has no noise, fit it with `noise_sd = 0`. Otherwise a sharp optimum may be taken
#' for noise. With no noise, a run that is already in the data is never proposed again.
#'
#' @param fit A fit from [sparse_gp()] to one response, with one latent function (so not
#'   multinomial, hurdle or zero-inflated).
#' @param lower,upper Named numeric vectors: the bounds of each numeric variable. Equal bounds hold
#'   a variable fixed. `NULL` means the range of the training rows.
#' @param n Integer: the number of runs.
#' @param goal String: `"minimise"`, `"maximise"` or `"explore"`.
#' @param candidates Data frame of the runs to choose among, in place of bounds.
#' @param integers Character: the variables that must be whole numbers. `NULL` means those whose
#'   training column is of type integer.
#' @param levels Named list: the values that a variable may take. A factor that is not listed may
#'   take any level of the training rows.
#' @return A data frame with a row for each run. With `candidates`, these are the chosen rows of
#'   `candidates`.
#' @references Huang, D., Allen, T. T., Notz, W. I. and Zeng, N. (2006) Global optimization of
#'   stochastic black-box systems via sequential kriging meta-models. *Journal of Global
#'   Optimization*.
#'
#'   Ament, S. and others (2023) Unexpected improvements to expected improvement for Bayesian
#'   optimization. *Advances in Neural Information Processing Systems*.
#' @examples
#' runs <- data.frame(dose = c(0, 1, 3, 6, 8, 10))
#' runs$yield <- sin(runs$dose / 2) * runs$dose
#' fit <- sparse_gp(yield ~ dose, runs, noise_sd = 0)
#' gp_propose(fit, c(dose = 0), c(dose = 10), goal = "maximise")
#' gp_propose(fit, n = 3, goal = "explore")
#' @export
gp_propose <- function(fit, lower = NULL, upper = NULL, n = 1L, goal = "minimise",
                       candidates = NULL, integers = NULL, levels = NULL) {
  fit <- check_emulator(fit, "latent function to improve.")
  n <- check_count(n)
  goal <- check_goal(goal, c("minimise", "maximise", "explore"))
  if (is.null(candidates)) {
    space <- space_of(fit, lower, upper, integers, levels)
    return(with_factor_cache(propose_in_space(fit, space, n, goal)))
  }
  if (!is.null(c(lower, upper, integers, levels))) {
    abort("argument", "Give either `candidates` or bounds, and not both.")
  }
  if (length(dim(candidates)) != 2L) reject("candidates", "a data frame", candidates)
  candidates[with_factor_cache(pick_candidates(fit, candidates, n, goal)), , drop = FALSE]
}

check_goal <- function(goal, goals) {
  check_choice(if (is_string(goal)) sub("ize$", "ise", goal) else goal, goals, "goal")
}

#' @param lack String: the end of the error message "A ... fit has no single ".
#' @noRd
check_emulator <- function(fit, lack) {
  fit <- check_one_latent(fit, lack)
  likelihood <- likelihood_of(fit)
  if (likelihood$zeros != "none") {
    abort("unsupported", "A ", likelihood$label, " fit has no single ", lack)
  }
  fit
}

pick_candidates <- function(fit, candidates, n, goal) {
  rows <- encode_new(fit$blueprint, candidates)
  if (!any(rows$complete)) abort("data", "No row of `candidates` is complete.")
  reference <- if (goal == "explore") take_data(rows, spaced_rows(nrow(rows$x), reference_rows))
  chosen <- integer()
  for (run in seq_len(n)) {
    pending <- if (run > 1L) take_data(rows, chosen)
    gains <- new_gain(fit, goal, pending, reference)(rows)
    chosen[[run]] <- best_unseen(fit, rows, gains, pending) %||% refuse_exhausted(run, n)
  }
  which(rows$complete)[chosen]
}

reference_rows <- 250L

refuse_exhausted <- function(run, n) {
  abort("exhausted", "`n` is ", n, ", but only ", run - 1L, " possible runs have not been made.")
}

#' The index of the row of greatest gain, skipping repeats of pending or noise-free runs
#' @noRd
best_unseen <- function(fit, rows, gains, pending) {
  exact <- if (run_noise(fit) == 0) training_data(fit, sample = TRUE)
  if (is.null(exact) && is.null(pending)) {
    return(which.max(gains))
  }
  made <- join_encoded(exact, pending)
  made <- t(cbind(made$x, made$h))
  points <- cbind(rows$x, rows$h)
  close <- 1e-7 * apply(cbind(made, t(points)), 1L, function(values) diff(range(values)))
  Find(function(row) all(colSums(abs(made - points[row, ]) > close) > 0), order(-gains))
}

#' @param log_chance Function of rows in the unit cube: the log of the chance that a run succeeds.
#' @noRd
propose_in_space <- function(fit, space, n, goal, log_chance = function(cube) 0) {
  encode <- function(cube) {
    rows <- encode_new(fit$blueprint, quick_table(fit$blueprint, from_cube(space, cube)))
    if (!all(rows$complete)) abort("data", "The formula gives missing values within the bounds.")
    rows
  }
  reference <- if (goal == "explore") encode(latin_cube(reference_rows, length(space)))
  chosen <- pending <- NULL
  for (run in seq_len(n)) {
    gain <- new_gain(fit, goal, pending, reference)
    score <- function(cube) gain(encode(cube)) + log_chance(cube)
    cube <- scattered_points(fit, space, goal)
    gains <- score(cube)
    climbed <- climb(score, cube[distinct_leaders(cube, gains), , drop = FALSE], space)
    cube <- rbind(climbed, cube)
    best <- best_unseen(fit, encode(cube), c(score(climbed), gains), pending)
    chosen <- rbind(chosen, cube[best %||% refuse_exhausted(run, n), ])
    pending <- encode(chosen)
  }
  from_cube(space, chosen)
}

#' Points all over the cube, and at several distances from the best runs so far
#' @noRd
scattered_points <- function(fit, space, goal) {
  d <- length(space)
  cube <- matrix(stats::runif(1000L * d), ncol = d)
  if (goal == "explore") {
    return(cube)
  }
  means <- predict_encoded(fit, training_data(fit, sample = TRUE), "mean")$mean
  best <- utils::head(order(means, decreasing = goal == "maximise"), 3L)
  centres <- to_cube(space, training_variables(fit)[best, , drop = FALSE])
  near <- centres[rep_len(seq_along(best), 300L), , drop = FALSE] +
    10^stats::runif(300L, -2.5, -0.5) * stats::rnorm(300L * d)
  rbind(cube, clamp(replace(near, is.na(near), 0.5), 0, 1))
}

#' The rows of a few points of high gain, no two of them close
#' @noRd
distinct_leaders <- function(cube, gains, count = 6L) {
  left <- utils::head(order(-gains), 200L)
  leaders <- integer()
  while (length(left) > 0L && length(leaders) < count) {
    leaders <- c(leaders, left[[1L]])
    gaps <- squared_gaps(cube[left, , drop = FALSE], cube[left[[1L]], , drop = FALSE])
    left <- left[gaps > 0.005 * ncol(cube)]
  }
  leaders
}

#' Raise the `score` of several points at once, along the space's continuous inputs
#'
#' One call of `score` gives all values and central differences. The extra rows cost less than R's
#' overhead for a call, and differences work for any formula, kernel and approximation.
#' @noRd
climb <- function(score, starts, space) {
  free <- which(space_sizes(space) == Inf)
  if (length(free) == 0L) {
    return(starts)
  }
  count <- nrow(starts)
  size <- count * length(free)
  moved <- cbind(seq_len(size), rep(free, each = count))
  last <- NULL
  at <- function(par) {
    if (!identical(par, last$par)) {
      starts[, free] <- par
      ends <- list(pmin(par + 1e-4, 1), pmax(par - 1e-4, 0))
      copies <- starts[rep(seq_len(count), length(free)), , drop = FALSE]
      found <- score(rbind(
        replace(copies, moved, ends[[1L]]), replace(copies, moved, ends[[2L]]), starts
      ))
      change <- found[seq_len(size)] - found[size + seq_len(size)]
      last <<- list(
        par = par, value = -sum(found[-seq_len(2L * size)]),
        slope = -change / (ends[[1L]] - ends[[2L]])
      )
    }
    last
  }
  # A short first step keeps each point on its own hill.
  settings <- list(maxit = 10L, parscale = rep(0.03, size), factr = 1e11)
  starts[, free] <- clamp(lower = 0, upper = 1, stats::optim(
    c(starts[, free]), function(par) at(par)$value, function(par) at(par)$slope,
    method = "L-BFGS-B", lower = 0, upper = 1, control = settings
  )$par)
  starts
}
