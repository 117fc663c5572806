#' Optimise a slow function
#'
#' Bayesian optimisation, for a function that is too slow for [optim()]. A run is one evaluation of
#' the function. The search starts with runs that are spread between the bounds. It then fits a
#' Gaussian process to the runs so far, makes the run that [gp_propose()] suggests, and repeats
#' until the budget is spent.
#'
#' Unless you give `noisy`, the best of the first runs is repeated once, to see whether it gives the
#' same value. If it does, the function is taken to have no noise, and the fit passes through every
#' run. Values that could tie by chance, such as counts, need the four best runs to repeat. A
#' function with only two values is taken to be noisy.
#'
#' A run that gives an error, a missing value or an infinite one is recorded, and later runs keep
#' away from it. A penalty counts as such a run: a worst value that is over 10,000 times the range
#' of the others away from them. If you interrupt, or anything else stops the search, the runs so
#' far are returned with a warning, whose field `runs` also has them. `start` continues from them.
#'
#' The search treats each input on a linear scale. For an input that spans orders of magnitude, such
#' as a learning rate, give bounds for its logarithm and let `fn` take the exponential.
#'
#' @param fn Function of a named vector, which returns one number. With `levels` it gets a named
#'   list.
#' @param lower,upper Named numbers: the bounds of each numeric input.
#' @param budget Integer: the total number of runs, including any in `start`.
#' @param goal String: `"minimise"` or `"maximise"`.
#' @param ... Passed to `fn`.
#' @param integers Character: the inputs that must be whole numbers.
#' @param levels Named list: further inputs, each with the values that it may take. They are treated
#'   as unordered labels.
#' @param noisy Logical: whether the same inputs can give different values. `NULL` tests this by
#'   repeating a run.
#' @param start An earlier result, or a data frame of runs with the inputs and their `value`.
#' @param initial Integer: the number of runs before the first fit. `NULL` means two for each input,
#'   plus four.
#' @param batch Integer: how many runs to choose at a time. `NULL` means one for each worker of the
#'   `cluster` in `control`. The runs are then made on the workers, where `fn` cannot see your
#'   global variables, so pass what it needs through `...`.
#' @param control A [gp_control()], for its `cluster`, `threads` and `progress`.
#' @param checkpoint String: a file in which the runs are saved as they finish, for [readRDS()]. If
#'   the process is killed, the same call resumes from there, in place of `start`.
#' @param x,object A result of `gp_optimise()`.
#' @return A list of class `gp_optimum`, which can be printed and plotted.
#'   * `par` and `value` are the best run's inputs and value. With noise, the best run is the one
#'     with the best fitted value, and `value` is that fitted value.
#'   * `runs` is a data frame of each run's inputs, its `value`, and the `error` of one that failed.
#'   * `fit` is the Gaussian process for the runs that succeeded, or `NULL` if they are too few.
#'   * `noisy` and `goal` are the settings that were used.
#' @examples
#' set.seed(1)
#' valley <- function(x) (x[["a"]] - 1)^2 + 5 * (x[["b"]] - sin(x[["a"]]))^2
#' found <- gp_optimise(valley, c(a = -2, b = -2), c(a = 3, b = 2), budget = 25)
#' found
#' plot(found)
#' @export
gp_optimise <- function(fn, lower, upper, budget, goal = "minimise", ..., integers = NULL,
                        levels = NULL, noisy = NULL, start = NULL, initial = NULL, batch = NULL,
                        control = gp_control(), checkpoint = NULL) {
  if (missing(fn) || missing(lower) || missing(upper) || missing(budget)) {
    abort("argument", "Give `fn`, `lower`, `upper` and `budget`.")
  }
  if (!is.function(fn)) reject("fn", "a function", fn)
  control <- as_control(control)
  space <- new_space(lower, upper, integers, levels)
  goal <- check_goal(goal, c("minimise", "maximise"))
  file <- open_run_file(checkpoint, list(fn, list(...)))
  campaign <- new_campaign(space, goal, noisy, file[["runs"]] %||% start, control, file$save)
  initial <- check_count(initial %||% (2L * length(space) + 4L), 2L, "initial")
  batch <- check_count(batch %||% max(length(control$cluster), 1L), name = "batch")
  if (check_count(budget) < initial) {
    abort(
      "argument", "A `budget` of ", budget, " is below the ", initial, " runs that come before ",
      "the first fit. Raise it, or lower `initial`."
    )
  }
  pool <- if (!is.null(control$cluster)) new_pool(control$cluster, control$threads)
  on.exit(close_pool(pool))
  run <- simulator_runner(campaign, fn, list(...), pool, budget)
  stopped <- function(cause) {
    # R would turn the warning into an error of its own, without the runs.
    signal <- if (isTRUE(getOption("warn") >= 2L)) abort else warn
    signal(
      "unfinished", "Stopped after ", nrow(campaign$runs), " runs. ", cause,
      "Give this result as `start` to continue.",
      fields = list(runs = campaign$runs)
    )
  }
  tryCatch(
    spend_budget(campaign, run, budget, initial, batch),
    interrupt = function(condition) stopped(""),
    error = function(error) {
      if (all(is.na(campaign$runs$value)) && !inherits(error, "leangp_error_worker")) stop(error)
      stopped(paste0(conditionMessage(error), " "))
    }
  )
  campaign_result(campaign)
}

spend_budget <- function(campaign, run, budget, initial, batch) {
  left <- function() budget - nrow(campaign$runs)
  if (nrow(campaign$runs) < initial) run(filling_runs(campaign, initial - nrow(campaign$runs)))
  check_some_success(campaign$runs)
  best <- order(campaign$sign * modelled_values(campaign), na.last = NA)
  for (row in rep_len(best, most_repeats)) {
    if (!is.null(campaign$noisy) || left() <= 0L) break
    run(campaign$runs[row, names(campaign$space), drop = FALSE])
  }
  while (left() > 0L) {
    count <- min(batch, left())
    chosen <- proposed_runs(campaign, count) %||% filling_runs(campaign, count)
    if (nrow(chosen) == 0L) {
      return(inform("size", "Every possible run has been made."))
    }
    run(chosen)
  }
}

check_some_success <- function(runs) {
  if (all(is.na(runs$value))) {
    abort(
      "data", "All of the first ", nrow(runs), " runs failed. The first said: ", runs$error[[1L]],
      fields = list(runs = runs)
    )
  }
}

#' Runs that lie far from each other and from those already made
#' @noRd
filling_runs <- function(campaign, count) {
  space <- campaign$space
  with_seed(campaign$seed + nrow(campaign$runs), {
    first <- if (nrow(campaign$runs) == 0L) spread_cube(count, length(space))
    others <- latin_cube(max(1000L, 2L * count), length(space))
  })
  chosen <- if (!is.null(first)) unique(from_cube(space, first))
  others <- to_cube(space, from_cube(space, others))
  made <- to_cube(space, chosen %||% campaign$runs)
  gaps <- apply(squared_gaps(others, made), 1L, min, Inf, na.rm = TRUE)
  while (NROW(chosen) < count && max(gaps) > 0) {
    farthest <- others[which.max(gaps), , drop = FALSE]
    chosen <- rbind(chosen, from_cube(space, farthest))
    gaps <- pmin(gaps, squared_gaps(others, farthest))
  }
  chosen %||% campaign$runs[0L, names(space), drop = FALSE]
}

#' The runs of greatest expected improvement, or `NULL` if no fit can tell
#' @noRd
proposed_runs <- function(campaign, count) {
  # The campaign has its own seeds, since `fn` may set the session's.
  with_seed(campaign$seed + nrow(campaign$runs), {
    fit <- refit_campaign(campaign, FALSE)
    chosen <- if (!is.null(fit) && !fit$scales$flat) {
      tryCatch(leangp_error_exhausted = function(error) NULL, with_factor_cache(propose_in_space(
        fit, campaign$space, count, campaign$goal, success_chance(campaign)
      )))
    }
  })
  failed <- campaign$runs[is.na(modelled_values(campaign)), names(campaign$space), drop = FALSE]
  if (!is.null(chosen) && !any(duplicated(rbind(unique(failed), chosen)))) chosen
}

#' The log of the chance that a run succeeds: the share of successes, with near runs counting most
#'
#' The fit learns nothing where runs fail, so its expected improvement stays high there. A chance
#' below 0.8 is therefore made far smaller.
#' @noRd
success_chance <- function(campaign) {
  made <- to_cube(campaign$space, campaign$runs)
  inside <- stats::complete.cases(made)
  succeeded <- !is.na(modelled_values(campaign)[inside])
  if (all(succeeded)) {
    return(function(cube) 0)
  }
  function(cube) {
    cube <- to_cube(campaign$space, from_cube(campaign$space, cube))
    weights <- (squared_gaps(cube, made[inside, , drop = FALSE]) + 1e-12)^-4
    chance <- pmax(drop(weights %*% succeeded) / rowSums(weights), 1e-100)
    log(chance) + 50 * pmin(log(chance / 0.8), 0)
  }
}

#' @rdname gp_optimise
#' @export
print.gp_optimum <- function(x, ...) {
  failed <- sum(is.na(x$runs$value))
  cat(
    "Best of ", format_count(nrow(x$runs)), " runs, seeking the ",
    if (x$goal == "minimise") "minimum" else "maximum", ": ", format(x$value, digits = 6L), "\n",
    if (isTRUE(x$noisy)) "The function is noisy, so that is a fitted value.\n",
    if (failed > 0L) paste(failed, "of the runs failed. See `$runs$error`.\n"),
    sep = ""
  )
  if (!is.null(x$par)) print(as_frame(as.list(x$par), 1L), digits = 6L, row.names = FALSE)
  invisible(x)
}
