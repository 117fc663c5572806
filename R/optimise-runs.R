# A campaign is the state of `gp_optimise()`. It is an environment, so that an interrupt keeps every
# run that has finished.

#' @param save Function that is given the runs whenever there are more.
#' @return An environment of the `space`; the `goal` and its `sign`; the `runs`; whether they are
#'   `noisy`, or `NULL` if that is unknown; the `control`; a `seed`; and the last `fit`, with its
#'   `rows` and the numbers of runs at which its parameters were `learned`.
#' @noRd
new_campaign <- function(space, goal, noisy, start, control, save = identity) {
  taken <- intersect(names(space), c("value", "error"))
  if (length(taken) > 0L) {
    abort("argument", "Rename the input ", enumerate(taken), ", which is a column of the results.")
  }
  if (!is.null(noisy)) check_flag(noisy)
  if (inherits(start, "gp_optimum")) {
    noisy <- noisy %||% start$noisy
    start <- start$runs
  }
  campaign <- list2env(parent = emptyenv(), list(
    space = space, goal = goal, sign = if (goal == "minimise") 1 else -1, noisy = noisy,
    runs = earlier_runs(start, space), control = control, seed = new_seeds(), fit = NULL,
    rows = NULL, learned = c(afresh = 0, again = 0), save = save
  ))
  note_noise(campaign)
  campaign
}

#' Open a file that keeps a search's runs
#' @param identity List of what the runs' values depend on.
#' @return A list of any `runs` that it holds, and a function that will `save` them all.
#' @noRd
open_run_file <- function(path, identity) {
  if (is.null(path)) {
    return(list(save = invisible))
  }
  if (!is_string(path) || dir.exists(path) || file.access(dirname(path), 2L) != 0L) {
    reject("checkpoint", "the name of a file that can be written", path)
  }
  path <- file.path(normalizePath(dirname(path)), basename(path)) # `fn` may change the folder
  id <- digest_of(with_captures(identity))
  runs <- if (isTRUE(file.size(path) > 0)) tryCatch(readRDS(path), error = function(error) NA)
  if (!is.null(runs) && !identical(attr(runs, "search"), id)) {
    abort(
      "argument", "The checkpoint ", path, " is from another `fn`, or from other values of what ",
      "it uses. Name another file. To use its runs anyway, give `readRDS()` of it as `start`."
    )
  }
  list(runs = runs, save = function(runs) {
    whole <- paste0(path, ".part") # so that a kill cannot leave half a file
    saveRDS(structure(runs, search = id), whole)
    file.rename(whole, path)
  })
}

earlier_runs <- function(start, space) {
  none <- from_cube(space, matrix(0, 0L, length(space)))
  start <- start %||% cbind(none, value = numeric())
  needed <- c(names(space), "value")
  if (!is.data.frame(start) || !all(needed %in% names(start))) {
    reject("start", paste("an earlier result, or a data frame of", enumerate(needed)), start)
  }
  runs <- as_frame(as.list(start)[needed], nrow(start))
  numbers <- setdiff(needed, names(Filter(function(input) !is.null(input$levels), space)))
  for (name in numbers) {
    if (!is.numeric(runs[[name]])) reject(paste0("start$", name), "numbers", runs[[name]])
  }
  if (!all(is.finite(to_cube(space, runs)))) {
    abort("data", "`start` has an input that is missing, or a level that `levels` lacks.")
  }
  for (name in setdiff(needed, numbers)) {
    runs[[name]] <- space[[name]]$levels[match(runs[[name]], space[[name]]$levels)]
  }
  runs$value[!is.finite(runs$value)] <- NA
  runs$error <- as.character(start[["error"]] %||% ifelse(is.na(runs$value), "No value.", NA))
  runs
}

# Runs at the same inputs show whether there is noise. Rounding alone does not count.
note_noise <- function(campaign) {
  runs <- campaign$runs[!is.na(modelled_values(campaign)), ]
  if (is.null(campaign$noisy) && anyDuplicated(runs[names(campaign$space)])) {
    same <- find_repeats(to_cube(campaign$space, runs)) %||% seq_len(nrow(runs))
    gap <- max(abs(runs$value - runs$value[match(same, same)]))
    # Values of few digits, such as counts, often tie by chance.
    ties <- runs$value[duplicated(same)]
    fine <- any(signif(ties, 6L) != ties) && sum(duplicated(runs$value)) == length(ties)
    proven <- fine || length(ties) >= most_repeats
    # A rare event could tie any number of times.
    noisy <- gap > 1e-7 * diff(range(runs$value)) || length(unique(runs$value)) == 2L
    if (noisy || proven) campaign$noisy <- noisy
  }
}

most_repeats <- 4L

#' The runs' values, with `NA` also for a penalty: a value that dwarfs the range of the better ones
#'
#' Beside it, a fit would see no differences among the others.
#' @noRd
modelled_values <- function(campaign) {
  loss <- campaign$sign * campaign$runs$value / 2 # so that differences cannot overflow
  # Penalties may differ from one another, so first drop every value beyond a huge leap.
  sorted <- sort(unique(loss))
  leaps <- which(diff(sorted) > 1e6 * (sorted[-length(sorted)] - sorted[1L]))
  leaps <- leaps[leaps >= max(3, length(sorted) / 3)]
  if (length(leaps) > 0L) loss[which(loss > sorted[[leaps[[1L]]]])] <- NA
  while (sum(!is.na(loss)) > 3L) {
    ends <- range(loss, na.rm = TRUE)
    worst <- which(loss > ends[[2L]] - diff(ends) / 1e3)
    rest <- unique(stats::na.omit(replace(loss, worst, NA)))
    if (length(worst) == 0L || length(rest) < 3L || diff(range(rest)) > diff(ends) / 1e4) break
    loss[worst] <- NA
  }
  replace(campaign$runs$value, is.na(loss), NA)
}

#' Make the function that runs a table of inputs, and records them in the campaign
#' @param arguments List: further arguments of `fn`.
#' @param pool Environment from `new_pool()`, or `NULL` to run in this process.
#' @noRd
simulator_runner <- function(campaign, fn, arguments, pool, budget) {
  report <- progress_reporter(campaign$control$progress)
  function(table) {
    for (rows in row_chunks(nrow(table), pool$size %||% 1L)) {
      points <- lapply(rows, function(row) run_inputs(campaign$space, table, row))
      results <- if (is.null(pool)) {
        lapply(points, task_simulate, state = NULL, fn = fn, arguments = arguments)
      } else {
        ask_pool(pool, "simulate", points[seq_len(pool$size)], fn = fn, arguments = arguments)
      }
      record_runs(campaign, table[rows, , drop = FALSE], results[seq_along(rows)])
      best <- campaign$runs$value[which.min(campaign$sign * campaign$runs$value)]
      report("Run ", nrow(campaign$runs), " of ", budget, ". Best value: ", format(best[1L]))
    }
  }
}

#' One row of a table, as `fn` takes it
#' @noRd
run_inputs <- function(space, table, row) {
  point <- lapply(table[names(space)], `[`, row)
  if (all(vapply(space, function(input) is.null(input$levels), NA))) unlist(point) else point
}

#' @return A list of the `value`, the `error`, and whether the result was `malformed`.
#' @noRd
task_simulate <- function(state, point, fn, arguments) {
  if (is.null(point)) {
    return(NULL)
  }
  failure <- function(text, malformed = FALSE) list(value = NA, error = text, malformed = malformed)
  tryCatch(error = function(error) failure(conditionMessage(error)), {
    value <- do.call(fn, c(list(point), arguments), quote = TRUE)
    if (!is_numeric_like(value) || length(value) != 1L) {
      failure(paste0("`fn` must return one number, not ", describe_value(value), "."), TRUE)
    } else if (!is.finite(value)) {
      failure(paste0("The value is ", value, "."))
    } else {
      list(value = as.double(value), error = NA, malformed = FALSE)
    }
  })
}

# A result of the wrong form is a fault in `fn`, unless `fn` has been seen to work.
record_runs <- function(campaign, table, results) {
  table$value <- as.double(join_field(results, "value"))
  table$error <- as.character(join_field(results, "error"))
  runs <- `rownames<-`(rbind(campaign$runs, table), NULL)
  malformed <- join_field(results, "malformed")
  if (any(malformed) && all(is.na(runs$value))) abort("argument", table$error[malformed][[1L]])
  campaign$runs <- runs
  campaign$save(runs)
  note_noise(campaign)
}

#' Fit the runs that have succeeded, or give `NULL` if that cannot be done
#'
#' New runs are added with the hyperparameters fixed until the number of runs has grown by a tenth.
#' The hyperparameters are then learned again from their last values. After growth by a half they
#' are learned afresh, since the best values for a few runs can be a poor local optimum for more.
#' @param final Logical: whether to learn them afresh anyway.
#' @noRd
refit_campaign <- function(campaign, final) {
  inputs <- names(campaign$space)
  runs <- campaign$runs[!is.na(modelled_values(campaign)), ]
  if (isFALSE(campaign$noisy)) runs <- runs[!duplicated(to_cube(campaign$space, runs)), ]
  n <- nrow(runs)
  if (n < 3L) {
    return(NULL)
  }
  table <- as_frame(n = n, c(Map(function(input, column) {
    if (is.null(input$levels)) column else factor(column, input$levels)
  }, campaign$space, runs[inputs]), runs["value"]))
  last <- if (!final && n < 1.5 * campaign$learned[["afresh"]]) campaign$fit
  # An earlier run may since have been seen to be a penalty.
  if (!identical(campaign$rows, rownames(runs)[seq_along(campaign$rows)])) last <- NULL
  campaign$rows <- rownames(runs)
  campaign$fit <- unless_singular(quietly({
    if (!is.null(last) && n < 1.1 * campaign$learned[["again"]] && !last$scales$flat) {
      add_rows(last, table[-seq_len(last$n), ], allow_new_levels = TRUE)
    } else {
      campaign$learned[c("again", if (is.null(last)) "afresh")] <- n
      fit_runs(campaign, table, last)
    }
  }))
  campaign$fit
}

#' @param start An earlier fit, or `NULL`.
#' @noRd
fit_runs <- function(campaign, runs, start) {
  steps <- if (is.null(start)) 40L else 6L
  fit <- sparse_gp(
    value ~ ., runs, approx_exact(), kernel_matern(5 / 2),
    noise_sd = if (isFALSE(campaign$noisy)) 0, start = start, prior = "weak",
    control = gp_control(steps, threads = campaign$control$threads, progress = FALSE)
  )
  # A level that no run has had yet is a new one, rather than an error.
  most <- max(vapply(runs, nlevels, 0L))
  every <- matrix((seq_len(most) - 0.5) / most, most, length(campaign$space))
  if (most > 0L) with_new_levels(fit, from_cube(campaign$space, every)) else fit
}

campaign_result <- function(campaign) {
  runs <- campaign$runs
  # Whatever stops this fit must not lose the runs.
  none <- function(condition) NULL
  fit <- tryCatch(
    with_seed(campaign$seed, refit_campaign(campaign, TRUE)),
    error = none, interrupt = none
  )
  values <- modelled_values(campaign)
  if (isTRUE(campaign$noisy) && !is.null(fit)) values[!is.na(values)] <- stats::fitted(fit)
  # Runs from `start` may lie outside the present bounds.
  values[rowSums(abs(to_cube(campaign$space, runs) - 0.5) > 0.5 + 1e-9) > 0] <- NA
  best <- which.min(campaign$sign * values)
  structure(class = "gp_optimum", list(
    par = if (length(best) > 0L) run_inputs(campaign$space, runs, best), value = values[best][1L],
    runs = runs, fit = fit, noisy = campaign$noisy, goal = campaign$goal
  ))
}
