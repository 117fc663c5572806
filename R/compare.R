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
#' An entry that is a list may also set `shared` for itself. All entries must have the same,
#' single response. A test row with a factor level absent from training gets the population-level
#' prediction.
#'
#' An entry that you do not name is labelled by its settings. With shared hyperparameters, the label
#' says "points learned" if the entry still optimises its inducing points, as VFE and FITC do. Give
#' `learn = character()` to hold the points fixed too.
#'
#' @section Rivals:
#' A rival is a function of yours. It is called with the training and test data frames, and returns
#' a prediction for each test row, of the response as the formula writes it. It may instead return a
#' list with the predictions as `mean`, and optionally their standard deviations `sd` (including the
#' noise), each response's `log_density`, and the model's `log_lik`. For classes it returns a matrix
#' of probabilities, or with two the probability of the second, or of a success.
#'
#' All that time counts as `fit_time`. To time predictions apart, return a function of the test rows
#' that gives them, or a list with that function as `predict` and any `log_lik`. Such a rival need
#' not take the test rows.
#'
#' A rival is scored as the fits are, with the study's weights and trials. If the study's
#' `family` is for counts, its normal distribution is rounded to the nearest count.
#'
#' A rival with an argument `m` or `size` receives its size in that argument. With `shared`, an
#' argument `hyperparameters` gets the shared values, named as by [hyperparameters()]. An argument
#' `reference` gets a fit that holds them, for [kernel_matrix()] and [sigma()].
#'
#' @section Several data sets and training sizes:
#' If `data` is a named list, the study is made on each data set, and has a column `data`.
#' `formula`, `test` and `folds` may then be lists with the same names. Each data set has its own
#' checkpoint, whose name is `checkpoint` followed by the data set's.
#'
#' With `n_train`, each split is fitted at each size, on training rows drawn at random. The smaller
#' sets lie within the larger, and have the same test rows. [summary()][summary.gp_comparison] keeps
#' data sets and sizes apart, and ranks the entries across them.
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
#' @param data Data frame that holds the variables, or a named list of them.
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
#'   study with other data or settings is refused, and a changed entry is fitted again. The values
#'   that a function or a formula finds outside itself count among the settings, unless they are
#'   inside an environment or fetched by `get()`.
#' @param predictions Logical: whether to keep each fit's predictions.
#' @param metrics Named list of your own scores, each a `function(y, predictions)`. It gets the test
#'   responses and the table of an entry's `predictions`, and gives one number, or one for each row
#'   to be averaged, with no weights.
#' @param maximise Character: the names of any `metrics` for which more is better.
#' @param n_train Integer: numbers of training rows. `NULL` uses all that each split has.
#' @param time_limit Number: the seconds after which a fit is stopped and recorded as failed. A
#'   rival's compiled code is stopped only when it next checks for an interrupt.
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
#'   * `entry_id`, a hash of the model, by which entries with one label are kept apart;
#'   * any `metrics`; and with `n_train`, the `n_pool` of rows from which those were drawn;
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
                           ..., checkpoint = NULL, predictions = FALSE, metrics = NULL,
                           maximise = NULL, n_train = NULL, time_limit = NULL) {
  env <- parent.frame()
  dots <- substitute(list(...))
  control <- as_control(control)
  settings <- list(
    shared = check_flag(shared), exact = if (!is.null(exact)) check_flag(exact),
    level = check_probability(level), predictions = check_flag(predictions)
  )
  extras <- Filter(length, list(
    metrics = check_metrics(metrics, maximise), maximise = maximise,
    n_train = unique(vapply(n_train, check_count, 0L, 1L, name = "n_train")),
    time_limit = if (!is.null(time_limit)) check_positive(time_limit)
  ))
  design_for <- function(data, formula, test, folds) {
    data <- as_sf_table(data)
    test <- as_sf_table(test)
    if (!is.data.frame(data)) reject("data", "a data frame, or a named list of them", data)
    formula <- stats::as.formula(formula, env)
    arguments <- study_arguments(formula, data, control, dots, env, ...)
    apart <- if (is.data.frame(test) && is.null(folds)) test
    study <- c(list(arguments = arguments, test = apart), settings, extras)
    study$test_weights <- replayed_weights(
      list(weights = weights_term(dots[["weights"]], data, env)), apart
    )
    new_design(study, as_entries(approximations, study), list(test = test, folds = folds))
  }
  run <- function(design, checkpoint) {
    journal <- open_checkpoint(checkpoint, design)
    design <- with_repeats(design, check_count(repeats), journal$splits)
    jobs <- expand.grid(entry = seq_along(design$entries), split = seq_along(design$splits))
    found <- run_study(design, jobs, control, journal)
    new_comparison(found$table, found$design)
  }
  if (!is_data_list(data)) {
    return(run(design_for(data, formula, test, folds), checkpoint))
  }
  designs <- lapply(stats::setNames(nm = names(data)), function(name) {
    do.call(design_for, lapply(list(data, formula, test, folds), for_data, name, names(data)))
  })
  over_data_sets(designs, checkpoint, function(name, checkpoint) run(designs[[name]], checkpoint))
}
