#' Run a study's fits, here or on a cluster
#'
#' @param study List of the `arguments` to `sparse_gp()`, and `compare_approx()`'s settings.
#' @param jobs Data frame: the number of each fit's `approx` and `split`.
#' @return A list of results from `run_job()`, in order; fewer than the jobs if cut short.
#' @noRd
run_study <- function(study, approximations, splits, jobs, control) {
  report <- progress_reporter(control$progress)
  pool <- new_pool(control$cluster, control$threads)
  on.exit(close_pool(pool))
  results <- list()
  cut_short <- function(condition) {
    if (length(results) == 0L) stop(condition)
    cause <- if (inherits(condition, "error")) conditionMessage(condition)
    warn(
      "unfinished", "The study stopped after ", length(results), " of ", nrow(jobs), " fits. ",
      cause
    )
  }
  tryCatch(
    {
      ask_pool(pool, "study", study = study)
      if (study$shared) {
        batches <- row_chunks(length(splits), pool$size)
        splits <- do.call(c, lapply(batches, function(own) run_batch(pool, "share", splits[own])))
      }
      for (batch in row_chunks(nrow(jobs), pool$size)) {
        entries <- approximations[jobs$approx[batch]]
        report("Fit ", batch[[1L]], " of ", nrow(jobs), ": ", names(entries)[[1L]])
        work <- Map(list, approx = entries, split = splits[jobs$split[batch]])
        results <- c(results, run_batch(pool, "job", work))
      }
    },
    interrupt = cut_short,
    leangp_error_worker = cut_short
  )
  unname(results)
}

# One item for each worker at a time, so that progress shows and a failure loses little.
run_batch <- function(pool, task, items) {
  ask_pool(pool, task, unname(items)[seq_len(pool$size)])[seq_along(items)]
}

task_study <- function(state, own, study) {
  study$arguments$control$threads <- state$threads
  state$study <- study
  NULL
}

# Gives a split the values that its fits share, and the exact GP's means with them.
task_share <- function(state, split) {
  if (is.null(split)) {
    return(NULL)
  }
  study <- state$study
  attempt <- collect_conditions(with_seed(split$seed, {
    split$start <- study$arguments$start %||%
      as_start(fit_split(study, split, approx_subset(min(2000L, length(split$train)))))
    if (is.null(split$start$family)) split$exact_mean <- exact_means(study, split, split$start)
  }))
  c(split, list(problem = if (attempt$failed) attempt$message))
}

task_job <- function(state, job) {
  if (!is.null(job)) with_seed(job$split$seed, run_job(state$study, job$approx, job$split))
}

#' Fit and score one entry on one split
#' @return A list of its `row` of the table, and its test rows' `scores`.
#' @noRd
run_job <- function(study, entry, split) {
  row <- list(size = approx_size(entry$approx))
  row[c(score_names, class_score_names, "exact_distance", "fit_time", "predict_time")] <- NA_real_
  found <- NULL
  attempt <- collect_conditions({
    found <- (if (is.null(entry$rival)) run_fit else run_rival)(study, entry, split)
    values <- c(colMeans(found$scores), found[names(found) != "scores"])
    row[names(values)] <- values
  })
  list(row = as.data.frame(c(row, attempt)), scores = found$scores)
}

#' @return A list of the `scores`, whose rows are named by their places among the test rows, and
#'   other columns of the study's table.
#' @noRd
run_fit <- function(study, entry, split) {
  if (!is.null(split$problem)) abort("data", "The shared fit failed. ", split$problem)
  study$arguments[names(entry)] <- entry
  learn <- intersect(study$arguments$learn %||% entry$approx$learn, "inducing")
  settings <- if (study$shared) shared_settings(split$start, learn)
  fit_time <- seconds(fit <- fit_split(study, split, entry$approx, settings))
  table <- test_table(study, split)
  fit <- with_new_levels(fit, table)
  predict_time <- seconds(
    scores <- row_scores_of(fit, table, test_weights(study, split, fit), study$level)
  )
  found <- list(
    scores = scores, size = approx_size(fit$approx), fit_time = fit_time,
    predict_time = predict_time
  )
  if (conventions(likelihood_of(fit))$constant_normal) {
    exact <- if (study$shared) split$exact_mean else exact_means(study, split, as_start(fit))
    gaps <- if (!is.null(exact)) attr(scores, "mean") - exact[as.integer(rownames(scores))]
    found$exact_distance <- if (!is.null(exact)) sqrt(mean(gaps^2))
  }
  found
}

# The start alone decides the kernel and noise, unless each row's noise is known.
shared_settings <- function(start, learn) list(start = start, learn = learn, kernel = NULL)

fit_split <- function(study, split, approx, settings = NULL) {
  arguments <- study$arguments
  if (!is.null(settings) && length(arguments$noise_sd) == 1L) arguments$noise_sd <- NULL
  settings <- c(list(approx = approx, subset = split$train), settings)
  arguments[names(settings)] <- settings
  do.call(sparse_gp, arguments)
}

test_table <- function(study, split) {
  study$test %||% study$arguments$data[split$test, , drop = FALSE]
}

#' The weights of a split's test rows, which take in any noise that is known for each
#' @noRd
test_weights <- function(study, split, fit) {
  noise_sd <- study$arguments$noise_sd
  weights <- if (is.null(study$test)) study$arguments$weights[split$test]
  known <- is.null(study$test) && length(noise_sd) > 1L
  if (known) (weights %||% 1) * (sigma(fit) / noise_sd[split$test])^2 else weights
}

exact_means <- function(study, split, start) {
  if (!(study$exact %||% (length(split$train) <= if (study$shared) 12000 else 4000))) {
    return(NULL)
  }
  tryCatch(leangp_error_size = function(error) NULL, {
    fit <- fit_split(study, split, approx_exact(), shared_settings(start, character()))
    predict(fit, test_table(study, split), allow_new_levels = TRUE)
  })
}

approx_size <- function(approx) {
  sizes <- unlist(approx[intersect(c("m", "rank", "block_size", "neighbours"), names(approx))])
  as.double(c(sizes[sizes > 0], NA)[[1L]])
}

seconds <- function(work) system.time(work, gcFirst = FALSE)[["elapsed"]]

#' Run `work` quietly
#' @return A list: whether it `failed`, and the `message` of its error and warnings, or `NA`.
#' @noRd
collect_conditions <- function(work) {
  texts <- character()
  note <- function(condition) texts <<- union(texts, conditionMessage(condition))
  failed <- tryCatch(error = function(error) length(note(error)) > 0L, {
    withCallingHandlers(suppressMessages(work), warning = function(warning) {
      note(warning)
      invokeRestart("muffleWarning")
    })
    FALSE
  })
  text <- if (length(texts) > 0L) paste(texts, collapse = " ") else NA_character_
  list(failed = failed, message = text)
}
