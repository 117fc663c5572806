#' Compare approximations, models and rivals
#'
#' Fits several models, called entries, to the same training rows, and scores them on the same test
#' rows. Each division into training and test rows is a split. A fit that fails is recorded with its
#' error message. If you interrupt, the results so far are returned.
#'
#' | An entry | Is fitted as |
#' |---|---|
#' | An `approx_*()` value or its name | That approximation |
#' | A kernel, a formula or a family | The default fit, with that kernel, formula or family |
#' | A list such as `list(approx = "vfe", trend = ~x)` | Those arguments of [sparse_gp()] |
#' | `function(train, test)` | A rival: any other model |
#' | `list(rival = f, m = c(20, 50))` | That rival, once for each size |
#'
#' An entry that is a list may also set `shared` for itself. All entries must have the same
#' response. A test row with a factor level absent from training gets the population-level
#' prediction.
#'
#' An entry that you do not name is labelled by its settings. With shared hyperparameters, the label
#' says "points learned" if the entry still optimises its inducing points, as VFE and FITC do. Give
#' `learn = character()` to hold the points fixed too.
#'
#' @section Rivals:
#' A rival is a function of yours. It is called with the training and test data frames, and returns
#' a prediction for each test row. It may instead return a list with the predictions as `mean`, and
#' optionally their standard deviations `sd` (including the noise) or each response's `log_density`.
#' For classification it returns a matrix of probabilities, or with two classes the probability of
#' the second. All its time counts as `fit_time`.
#'
#' A rival with an argument `m` or `size` receives its size in that argument. With `shared`, a rival
#' with an argument `hyperparameters` gets the shared values, named as by [hyperparameters()].
#'
#' @section The exact GP:
#' Each split has one exact GP, against which every entry is measured. It has the shared
#' hyperparameters if all entries share them. Otherwise it is `approx = "exact"` with the study's
#' formula and other arguments, and learns its own hyperparameters.
#'
#' `kl_exact` is the mean, over the test rows, of the Kullback-Leibler divergence from the exact
#' GP's predictive distribution to the entry's. It is computed only for normal predictive
#' distributions, whose variances include the noise, and for class probabilities. `rmse_exact` is
#' the root mean squared difference between the two models' means.
#'
#' @inheritParams sparse_gp
#' @param data Data frame that holds the variables.
#' @param approximations A list of entries, whose own names label them. Or a grid: a data frame with
#'   a column `approx` of names or rivals, and further columns such as `m`, `block_size` and
#'   `neighbours`. Each approximation uses the columns that match its arguments. A grid may also
#'   have the columns `shared` and `learn`, the latter as a list or as text such as
#'   `"kernel + noise"` or `"none"`.
#' @param test The rows held out: a fraction of `data` to draw at random, their row numbers, a
#'   logical for each row, or another data frame.
#' @param folds Integer: the number of folds for cross-validation, instead of `test`. Or a vector
#'   with each row's fold. Or a list from [gp_folds()], or of each fold's test rows.
#' @param repeats Integer: how many times to draw the random split or folds.
#' @param shared Logical: whether all entries use the same kernel and noise. These come from
#'   `start`, or else from an exact GP on up to 2,000 rows of each split.
#' @param exact Logical: whether to fit the exact GP. `NULL` does so up to 4,000 training rows, or
#'   12,000 if `shared`, or 1,000 with a family.
#' @param level Number: the probability of the intervals whose coverage is counted.
#' @param control A [gp_control()]. If it has a cluster, whole fits are divided among the workers,
#'   which does not change the results.
#' @param ... Passed to [sparse_gp()]: `kernel`, `trend`, `weights` and so on.
#' @param checkpoint String: a file to which each fit is added as it finishes. If the process is
#'   killed, the same call resumes from there, on the splits that the file holds. A file from a
#'   study with other data or settings is refused.
#' @param predictions Logical: whether to keep each fit's predictions.
#' @return A data frame of class `gp_comparison`, with a row for each entry and `split`. You may
#'   filter it, sort it and bind it to others, and still summarise it. Its columns are:
#'   * `approx`, the label; `method`, the approximation's name; and `size`, whichever of `m`,
#'     `block_size`, `neighbours` and `rank` varies among that method's entries;
#'   * the scores of [gp_scores()], which are `NA` where they do not apply;
#'   * `kl_exact` and `rmse_exact`, as above;
#'   * `exact_distance`: the root mean squared difference from the mean of the exact GP with the
#'     entry's own hyperparameters. It cannot rank entries whose hyperparameters differ;
#'   * seconds: `pilot_time`, to find the shared or starting values; `fit_time`, for the rest of the
#'     fit; and `predict_time`, with variances;
#'   * whether the fit `failed`, and the `message` of any error or warnings;
#'   * whether the fit `shared` hyperparameters, what it `learned`, its `log_lik`, and whether that
#'     log likelihood is only a `bound`;
#'   * `split_id`, a hash of the split's rows and responses, and its `n_train` and `n_test`;
#'   * the lists `hyperparameters`, `row_scores` and on request `predictions`. Each element of
#'     `predictions` has the `row` of the data, and its predictive `mean` and `sd` or its class
#'     probabilities.
#' @seealso [summary.gp_comparison()] for paired differences, tables and plots, and
#'   [update.gp_comparison()] to add entries or repeats.
#' @examples
#' grid <- expand.grid(approx = c("vfe", "fitc"), m = c(5, 20))
#' study <- compare_approx(depth ~ lat + long, quakes[1:400, ], grid, folds = 3)
#' summary(study)
#' plot(study)
#'
#' linear <- function(train, test) predict(lm(Volume ~ Girth + Height, train), test)
#' entries <- list(gp = "auto", additive = Volume ~ s(Girth) + s(Height), linear = linear)
#' summary(compare_approx(Volume ~ Girth + Height, trees, entries, folds = 4))
#' @export
compare_approx <- function(formula, data, approximations, test = 0.2, folds = NULL, repeats = 1L,
                           shared = FALSE, exact = NULL, level = 0.95, control = gp_control(),
                           ..., checkpoint = NULL, predictions = FALSE) {
  data <- as_sf_table(data)
  test <- as_sf_table(test)
  if (!is.data.frame(data)) reject("data", "a data frame", data)
  formula <- stats::as.formula(formula, parent.frame())
  control <- as_control(control)
  study <- list(
    arguments = study_arguments(formula, data, control, substitute(list(...)), parent.frame(), ...),
    test = if (is.data.frame(test) && is.null(folds)) test, shared = check_flag(shared),
    exact = if (!is.null(exact)) check_flag(exact), level = check_probability(level),
    predictions = check_flag(predictions)
  )
  entries <- as_entries(approximations, study)
  study$all_shared <- all(vapply(entries, function(entry) entry$shared || is_rival(entry), NA)) &&
    any(vapply(entries, `[[`, NA, "shared"))
  design <- new_design(study, entries, list(test = test, folds = folds))
  journal <- open_checkpoint(checkpoint, design)
  design <- with_repeats(design, check_count(repeats), journal$splits)
  jobs <- expand.grid(entry = seq_along(entries), split = seq_along(design$splits))
  found <- run_study(design, jobs, control, journal)
  new_comparison(found$table, found$design)
}

#' Make a design: all that is needed to run a study, or to add to it
#'
#' @param study List of the `arguments` to `sparse_gp()`, and `compare_approx()`'s settings.
#' @param entries List from `as_entries()`.
#' @param division List of the user's `test` and `folds`.
#' @return A list of those; the `splits`, which make up some whole `repeats`; and whether the last
#'   run was left `unfinished`.
#' @noRd
new_design <- function(study, entries, division) {
  list(
    study = study, entries = entries, division = division, splits = list(), repeats = 0L,
    unfinished = FALSE
  )
}

#' Give a design more splits
#' @param saved List or `NULL`: splits from a checkpoint, which take the place of new ones.
#' @noRd
with_repeats <- function(design, repeats, saved = NULL) {
  n <- nrow(design$study$arguments$data)
  more <- repeats - design$repeats
  new <- if (more > 0L) make_splits(n, design$division$test, design$division$folds, more)
  splits <- c(design$splits, lapply(new, identify_split, design$study))
  taken <- setdiff(which(lengths(saved) > 0L), seq_along(design$splits))
  taken <- taken[taken <= length(splits)]
  splits[taken] <- saved[taken]
  revise(design, splits = splits, repeats = repeats)
}

#' Add to a comparison study
#'
#' Fits further models (entries) on a study's existing splits into training and test rows, or its
#' existing entries on further splits. Nothing that the study already holds is fitted again. With no
#' other argument, it finishes a study that was interrupted.
#'
#' @param object A result of [compare_approx()]. If you have filtered it, only the entries and
#'   splits that remain are extended.
#' @param approximations Further entries, as in [compare_approx()]. Any that the study already has
#'   are skipped.
#' @param repeats Integer: the total number of repeats, including those already run.
#' @param ... Not used. The data and the other settings cannot change.
#' @inheritParams compare_approx
#' @return The study, with the new rows.
#' @examples
#' study <- compare_approx(waiting ~ eruptions, faithful, approx_dtc(3), repeats = 2)
#' summary(update(study, list("exact"), repeats = 4))
#' @export
update.gp_comparison <- function(object, approximations = NULL, repeats = NULL, ...,
                                 control = NULL, checkpoint = NULL) {
  check_dots_empty(...)
  design <- design_of(object)
  known <- length(design$splits)
  labels <- if (design$unfinished) names(design$entries) else unique(object$approx)
  if (!is.null(approximations)) {
    added <- join_entries(design$entries, as_entries(approximations, design$study))
    design$entries <- added$entries
    labels <- union(labels, added$labels)
  }
  repeats <- check_count(repeats %||% design$repeats, design$repeats)
  journal <- open_checkpoint(checkpoint, design)
  design <- with_repeats(design, repeats, journal$splits)
  splits <- seq_along(design$splits)
  splits <- splits[splits > known | splits %in% object$split | design$unfinished]
  jobs <- expand.grid(entry = match(labels, names(design$entries)), split = splits)
  done <- paste(jobs$entry, jobs$split) %in%
    paste(match(object$approx, names(design$entries)), object$split)
  if (all(done)) {
    inform("size", "The study already has all those fits. `repeats` includes earlier repeats.")
    return(object)
  }
  own <- gp_control(threads = design$study$arguments$control$threads)
  found <- run_study(design, jobs[!done, ], as_control(control %||% own), journal)
  table <- bind_studies(object, found$table)
  new_comparison(table[order(table$split, match(table$approx, labels)), ], found$design)
}

design_of <- function(study) {
  design <- migrate_parts(attr(study, "design"))
  ids <- vapply(design$splits, `[[`, "", "id")
  whole <- all(c("approx", "split", "split_id") %in% names(study)) && !is.null(design) &&
    all(study$approx %in% names(design$entries)) && identical(ids[study$split], study$split_id)
  if (!whole) {
    abort(
      "unsupported", "`update()` needs the rows of one study, with their columns and labels as ",
      "`compare_approx()` gave them. Update a study before you rename it or bind it to another."
    )
  }
  design
}
