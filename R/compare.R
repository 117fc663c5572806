#' Compare approximations, models and rivals
#'
#' Fits each entry on the same training rows, and scores it on the same test rows. A fit
#' that fails becomes a row with its message. An interrupt returns the rows finished so far.
#'
#' | An entry | Is fitted as |
#' |---|---|
#' | An `approx_*()` value or its name | That approximation |
#' | A kernel, a formula or a family | The default, with that |
#' | A list such as `list(approx = "vfe", trend = ~x)` | Those arguments of [sparse_gp()] |
#' | `function(train, test)` | A rival: any other model |
#'
#' A rival gets two data frames. It returns a prediction for each test row, or a list of those as
#' `mean` with perhaps their `sd`, noise included, or each response's `log_density`. For classes it
#' returns a matrix of probabilities, or for two classes the second's. All its time is `fit_time`.
#'
#' All entries must have the same response. A test row with a level that training lacks gets the
#' population's prediction.
#'
#' @inheritParams sparse_gp
#' @param data Data frame that holds the variables.
#' @param approximations A list of entries, whose own names label them.
#'   Or a grid: a data frame with a column `approx` of names and further columns of arguments, of
#'   which each approximation takes those that it has.
#' @param test The rows held out: a share of `data` to draw at random, their row numbers, a logical
#'   for each row, or another data frame.
#' @param folds Integer: the number of folds for cross-validation, instead of `test`. Or a vector
#'   with each row's fold. Or a list from [gp_folds()], or of each fold's test rows.
#' @param repeats Integer: how many times to draw the random split or folds.
#' @param shared Logical: whether all take the kernel and noise from `start`, or else from an exact
#'   GP on up to 2,000 rows of each split. They then learn only inducing points, if they would
#'   anyway, and the shared fit's time is not counted.
#' @param exact Logical: whether to find the distance from the exact GP. `NULL` does so up to 4,000
#'   training rows, or 12,000 if `shared`.
#' @param level Number: the probability of the intervals whose coverage is counted.
#' @param control A [gp_control()]. Whole fits are spread over its cluster, with the same results.
#' @param ... Passed to [sparse_gp()]: `kernel`, `trend`, `weights` and so on.
#' @return A data frame of class `gp_comparison`, with a row for each approximation and `split`:
#'   * `approx`, its label; `method`, its name; and `size`, the first that it has of inducing
#'     points, rank, rows in a block and neighbours;
#'   * the scores of [gp_scores()], which are `NA` where they do not apply;
#'   * `exact_distance`: the root mean squared difference from the mean of the exact GP with the
#'     same hyperparameters;
#'   * `fit_time` and `predict_time` in seconds, the latter with variances;
#'   * whether it `failed`, and the `message` of any error or warnings.
#' @seealso [summary.gp_comparison()] for paired differences and plots.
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
                           ...) {
  if (!is.data.frame(data)) reject("data", "a data frame", data)
  approximations <- as_entries(approximations, names(data))
  formula <- stats::as.formula(formula, parent.frame())
  check_entries(approximations, formula, check_flag(shared))
  control <- as_control(control)
  study <- list(
    arguments = study_arguments(formula, data, control, substitute(list(...)), parent.frame(), ...),
    test = if (is.data.frame(test) && is.null(folds)) test, shared = shared,
    exact = if (!is.null(exact)) check_flag(exact), level = check_probability(level)
  )
  splits <- make_splits(nrow(data), test, folds, check_count(repeats))
  jobs <- expand.grid(approx = seq_along(approximations), split = seq_along(splits))
  results <- run_study(study, approximations, splits, jobs, control)
  done <- seq_along(results)
  methods <- vapply(approximations, function(entry) entry$approx$name %||% "rival", "")
  table <- data.frame(
    approx = names(approximations)[jobs$approx[done]],
    method = unname(methods)[jobs$approx[done]],
    split = jobs$split[done], do.call(rbind, lapply(results, `[[`, "row"))
  )
  if (all(is.na(table$brier))) table[class_score_names] <- NULL
  structure(
    table,
    class = c("gp_comparison", "data.frame"),
    test_ratio = mean(vapply(splits, function(split) length(split$test) / length(split$train), 0)),
    row_scores = if (length(splits) == 1L) {
      stats::setNames(lapply(results, `[[`, "scores"), table$approx)
    }
  )
}
