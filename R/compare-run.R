#' Run a study's fits, here or on a cluster
#'
#' @param design List from `new_design()`.
#' @param jobs Data frame: the number of each fit's `entry` and `split`, in the order of the splits.
#' @param journal List from `open_checkpoint()`.
#' @return A list of the `table`, with fewer rows than jobs if cut short, and the `design`, whose
#'   splits now have what `task_prepare()` found.
#' @noRd
run_study <- function(design, jobs, control, journal) {
  report <- progress_reporter(control$progress)
  pool <- new_pool(control$cluster, control$threads)
  on.exit(close_pool(pool))
  entries <- design$entries
  ids <- vapply(entries, entry_id, "", design$study) # before a rival can change what it captures
  for (k in which(vapply(entries, is_rival, NA) & !is.null(control$cluster))) {
    entries[[k]]$rival <- portable_function(entries[[k]]$rival)
  }
  keys <- paste(entry_keys(design, ids)[jobs$entry], jobs$split)
  results <- unname(as.list(journal$results)[keys])
  finished <- function() lengths(results) > 0L
  shares <- any(vapply(entries[unique(jobs$entry)], `[[`, NA, "shared"))
  keep_split <- function(number) {
    journal$add(list(kind = "splits", key = number, value = design$splits[[number]]))
  }
  lapply(setdiff(seq_along(design$splits), which(lengths(journal$splits) > 0L)), keep_split)

  run_splits <- function(numbers) {
    waiting <- which(jobs$split %in% numbers & !finished())
    report("Fit ", waiting[[1L]], " of ", nrow(jobs), ": starting split ", numbers[[1L]])
    design$splits[numbers] <<- run_batch(pool, "prepare", design$splits[numbers], shares = shares)
    lapply(numbers, keep_split)
    for (batch in lapply(row_chunks(length(waiting), pool$size), function(some) waiting[some])) {
      own <- entries[jobs$entry[batch]]
      report("Fit ", batch[[1L]], " of ", nrow(jobs), ": ", names(own)[[1L]])
      work <- Map(list, entry = own, split = design$splits[jobs$split[batch]])
      results[batch] <<- run_batch(pool, "job", work)
      for (job in batch) {
        journal$add(list(kind = "results", key = keys[[job]], value = results[[job]]))
      }
    }
  }
  cut_short <- function(condition) {
    if (!any(finished())) stop(condition)
    warn(
      "unfinished", "The study stopped after ", sum(finished()), " of ", nrow(jobs), " fits. ",
      "`update()` will finish it. ", if (inherits(condition, "error")) conditionMessage(condition)
    )
  }
  tryCatch(interrupt = cut_short, leangp_error_worker = cut_short, {
    numbers <- unique(jobs$split[!finished()])
    if (length(numbers) > 0L) ask_pool(pool, "study", study = design$study)
    for (some in Filter(length, row_chunks(length(numbers), pool$size))) run_splits(numbers[some])
  })
  list(
    table = study_table(design, jobs[finished(), ], results[finished()], ids),
    design = revise(design, unfinished = !all(finished()))
  )
}

# One item for each worker at a time, so that progress shows and a failure loses little.
run_batch <- function(pool, task, items, ...) {
  ask_pool(pool, task, unname(items)[seq_len(pool$size)], ...)[seq_along(items)]
}

task_study <- function(state, own, study) {
  study$arguments$control$threads <- state$threads
  state$study <- study
  warm_up(state$threads)
  NULL
}

warmed <- new.env(parent = emptyenv())

# A process's first fit also loads code and starts threads, which is no entry's cost.
warm_up <- function(threads) {
  if (is.null(warmed$done)) {
    for (package in c("leangp", "stats")) eapply(asNamespace(package), is.null)
    rows <- data.frame(a = sin(1:300), b = cos(7 * 1:300), y = sin(1:300) + cos(1:300) / 2)
    control <- gp_control(threads = threads, max_iter = 2L, progress = FALSE)
    fit <- with_seed(1L, quietly(sparse_gp(y ~ ., rows, approx_pic(8L), control = control)))
    gp_scores(fit, rows)
    warmed$done <- TRUE
  }
}

#' Give a split its exact GP, and its shared hyperparameters if any entry `shares` them
#' @noRd
task_prepare <- function(state, split, shares) {
  if (is.null(split)) {
    return(NULL)
  }
  study <- state$study
  if (shares && is.null(split[["shared"]])) split$shared <- shared_values(study, split)
  if (!identical(split$exact_shares, study$all_shared) && wants_exact(study, split)) {
    split$exact <- NULL
    entry <- list(approx = approx_exact(), shared = study$all_shared)
    split$exact <- with_seed(split$seed, run_job(revise(study, predictions = TRUE), entry, split))
    split$exact_shares <- study$all_shared
  }
  split
}

#' @return A list of the `start`, its `hyperparameters` and its `time`; or else of the `problem`.
#' @noRd
shared_values <- function(study, split) {
  start <- study$arguments[["start"]]
  time <- 0
  # `learn` can fix only values that the user gave. The rest are learned, or the study would share
  # mere starting guesses.
  kernel <- study$arguments[["kernel"]]
  terms <- if (inherits(kernel, "gp_kernel")) kernel_terms(kernel)
  given <- unlist(lapply(terms, function(term) lapply(term$parameters, `[[`, "value")))
  guessed <- c("kernel", "noise")[c(is.null(given), is.null(study$arguments$noise_sd))]
  learn <- study$arguments[["learn"]]
  if (!is.null(learn)) study$arguments$learn <- union(learn, guessed)
  attempt <- collect_conditions(if (is.null(start)) {
    approx <- approx_subset(min(2000L, length(split$train)))
    time <- seconds(start <- with_seed(split$seed, as_start(fit_split(study, split, approx))))
  })
  values <- start$family$values %||% c(start$values, noise_sd = start$noise_sd)
  problem <- attempt$message[attempt$failed]
  list(start = start, hyperparameters = values, time = time, problem = problem)
}

task_job <- function(state, job) {
  if (is.null(job)) {
    return(NULL)
  }
  study <- state$study
  exact <- job$split[["exact"]]
  if (identical(job$entry, list(approx = approx_exact(), shared = exact$shared))) {
    return(replace(exact, "predictions", list(if (study$predictions) exact$predictions)))
  }
  with_seed(job$split$seed, run_job(study, job$entry, job$split))
}
