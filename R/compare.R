#' Compare approximations
#'
#' Fits each approximation on the same training rows, and scores it on the same test rows. A fit
#' that fails becomes a row with its message. An interrupt returns the rows finished so far.
#'
#' @inheritParams sparse_gp
#' @param data Data frame that holds the variables.
#' @param approximations A list of `approx_*()` values or their names, whose own names label them.
#'   Or a grid: a data frame with a column `approx` of names and further columns of arguments, of
#'   which each approximation takes those that it has.
#' @param test The rows held out: a share of `data` to draw at random, their row numbers, a logical
#'   for each row, or another data frame.
#' @param folds Integer: the number of folds for cross-validation, instead of `test`. Or a vector
#'   with each row's fold.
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
#'   * the scores of [gp_scores()];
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
#' @export
compare_approx <- function(formula, data, approximations, test = 0.2, folds = NULL, repeats = 1L,
                           shared = FALSE, exact = NULL, level = 0.95, control = gp_control(),
                           ...) {
  if (!is.data.frame(data)) reject("data", "a data frame", data)
  approximations <- as_approximations(approximations)
  control <- as_control(control)
  study <- list(
    arguments = study_arguments(formula, data, control, substitute(list(...)), parent.frame(), ...),
    test = if (is.data.frame(test) && is.null(folds)) test, shared = check_flag(shared),
    exact = if (!is.null(exact)) check_flag(exact), level = check_probability(level)
  )
  splits <- make_splits(nrow(data), test, folds, check_count(repeats))
  jobs <- expand.grid(approx = seq_along(approximations), split = seq_along(splits))
  results <- run_study(study, approximations, splits, jobs, control)
  done <- seq_along(results)
  table <- data.frame(
    approx = names(approximations)[jobs$approx[done]],
    method = vapply(approximations, `[[`, "", "name", USE.NAMES = FALSE)[jobs$approx[done]],
    split = jobs$split[done], do.call(rbind, lapply(results, `[[`, "row"))
  )
  structure(
    table,
    class = c("gp_comparison", "data.frame"),
    test_ratio = mean(vapply(splits, function(split) length(split$test) / length(split$train), 0)),
    row_scores = if (length(splits) == 1L) {
      stats::setNames(lapply(results, `[[`, "scores"), table$approx)
    }
  )
}

as_approximations <- function(given) {
  if (is.data.frame(given)) given <- expand_approximations(given)
  if (inherits(given, "gp_approx")) given <- list(given)
  if (length(given) == 0L || !is.vector(given)) reject("approximations", "a list or a grid", given)
  approximations <- lapply(given, as_approx)
  labels <- names(given) %||% character(length(given))
  unnamed <- labels == ""
  labels[unnamed] <- vapply(approximations[unnamed], function(approx) {
    rule <- Filter(is_string, approx[c("inducing", "rows")])
    paste(c(format(approx), setdiff(rule, "kmeans")), collapse = ", ")
  }, "")
  stats::setNames(approximations, make.unique(labels, " #"))
}

expand_approximations <- function(grid) {
  if (is.null(grid[["approx"]])) abort("argument", "A grid needs a column `approx` of names.")
  grid <- lapply(grid, function(column) if (is.factor(column)) as.character(column) else column)
  makers <- lapply(grid$approx, approx_maker)
  unknown <- setdiff(names(grid), c("approx", unlist(lapply(makers, argument_names))))
  if (length(unknown) > 0L) {
    abort("argument", "No approximation in the grid takes ", enumerate(unknown), ".")
  }
  unique(lapply(seq_along(makers), function(row) {
    settings <- lapply(grid[intersect(names(grid), argument_names(makers[[row]]))], `[[`, row)
    do.call(makers[[row]], Filter(Negate(anyNA), settings))
  }))
}

approx_maker <- function(name) getExportedValue("leangp", paste0("approx_", as_approx(name)$name))

argument_names <- function(fun) names(formals(fun))

# Values, rather than expressions, so that they can travel to workers.
study_arguments <- function(formula, data, control, dots, env, ...) {
  allowed <- c("kernel", "trend", "noise_sd", "learn", "start", "weights", "na.action")
  dots <- as.list(dots)[-1L]
  labels <- names(dots) %||% character(length(dots))
  if (!all(labels %in% allowed)) {
    abort(
      "argument", "Only these are passed to `sparse_gp()`: ", enumerate(allowed, most = 10L), "."
    )
  }
  arguments <- list()
  for (i in seq_along(dots)) {
    arguments[[labels[[i]]]] <- if (labels[[i]] == "weights") {
      eval(dots[[i]], data, env)
    } else {
      ...elt(i)
    }
  }
  control[c("cluster", "progress")] <- list(NULL, FALSE)
  arguments <- c(list(formula = formula, data = data, control = control), arguments)
  arguments$start <- as_start(arguments$start)
  lapply(arguments, function(value) {
    if (inherits(value, "formula")) lean_formula(value, names(data)) else value
  })
}

lean_formula <- function(formula, columns) {
  captured <- capture_symbols(setdiff(all.names(formula), columns), environment(formula))
  structure(formula, .Environment = captured_environment(captured))
}
