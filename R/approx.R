#' How to choose an approximation
#'
#' The exact GP takes time proportional to the cube of the number of rows. [approx_auto()] picks a
#' cheaper approximation for you. This page is for picking one yourself.
#'
#' Most approximations summarise the function by its values at m locations, called inducing points.
#' Those values explain a part Q of the covariance matrix K. Q has rank m, so it is cheap to work
#' with. Nearly every approximation gives the response the covariance Q, plus a cheap part of the
#' remainder K - Q, plus noise. Q describes smooth, global variation, and K - Q rapid, local
#' variation. In the table, n is the number of rows, B the block size, k the number of neighbours
#' and r the rank of a low-rank approximation to K. "In training" means for the training rows, but
#' not for new points.
#'
#' | Approximation | Keeps of K - Q | Cost of a fitting step | Fails when |
#' |---|---|---|---|
#' | [approx_exact()] | all | \eqn{n^3}, or \eqn{n^2} by iteration | n exceeds 200,000 |
#' | [approx_markov()] | all, for curves in one input | \eqn{n} | the inputs interact |
#' | [approx_basis()] | nothing; m is chosen | \eqn{m^3} | the function is rough |
#' | [approx_subset()] | all, on m rows | \eqn{m^3} | the other rows matter |
#' | [approx_sor()] | nothing | \eqn{nm^2} | you need variances far from the points |
#' | [approx_dtc()] | nothing in training | \eqn{nm^2} | m is small (overconfident) |
#' | [approx_vfe()] | nothing, with a penalty | \eqn{nm^2} | m is too small for the detail |
#' | [approx_pep()] | part of the diagonal, with a penalty | \eqn{nm^2} | as VFE |
#' | [approx_fitc()] | the diagonal | \eqn{nm^2} | as VFE, or if the noise is estimated |
#' | [approx_pitc()] | blocks in training | \eqn{n(m + B)^2} | as FITC |
#' | [approx_local()] | blocks, with m = 0 | \eqn{nB^2} | there are gaps between blocks |
#' | [approx_pic()] | blocks | \eqn{n(m + B)^2} | you need continuous predictions |
#' | [approx_vecchia()] | neighbours | \eqn{n(k^3 + k^2 m + m^2)} | the noise is large and m = 0 |
#' | [approx_gplasso()] | as DTC; a lasso picks the points | \eqn{nr^2}, once | as VFE |
#' | [approx_icf()] | nothing in training | \eqn{nr^2}, once | r is below the numerical rank |
#'
#' @section Error at equal time:
#' The figure is from one [study][compare_approx] of three regression sets and a map of rainfall,
#' each with up to 10,000 training rows. All methods share their hyperparameters, and the times
#' leave out the learning of those. The package's `bench/README.md` has the ranks.
#'
#' \if{html}{\figure{ranking.png}{options: width="100\%" alt="Error against time, for each method"}}
#'
#' * Methods that keep local detail lead at every budget below the exact GP's: PIC, Vecchia and
#'   local GPs. On rough surfaces in a few dimensions, such as maps, use `approx_vecchia()`.
#' * On so few rows the exact GP takes only seconds once its hyperparameters are known. So with many
#'   predictors that all matter, use `approx_exact()` with `start` from a cheap fit and
#'   `learn = character()`.
#' * For a given time, many fixed inducing points do better than a few learned ones. Learning
#'   pays when the fit must be small. The tight bound is then a little better than VFE, and both
#'   beat power EP and FITC.
#' * Where the function is simple and the noise large, as in pumadyn-32nm, all methods agree.
#'   `approx_vfe()` then gives small saved fits, and suits [add_rows()] and a computing cluster.
#' * If in doubt, compare them with [compare_approx()]. [summary()][summary.sparse_gp] says when an
#'   approximation is too small, and `vignette("approximations")` shows how each kind fails.
#'
#' @name leangp-approximations
NULL

#' Make an approximation
#'
#' An approximation is a small value with the class `approx_<name>`. It answers the generics below,
#' whose defaults, in approx-defaults.R, serve any method that predicts through inducing points.
#'
#' @param name String: the constructor's suffix.
#' @param label String: the name shown to users.
#' @param residual String: the training covariance beyond the inducing points. "noise",
#'   "variational", "diagonal", "blocks", "neighbours", "groups", "grid" or "markov".
#' @param scheme String: what new points keep of that residual. "none", "diagonal" or "full" among
#'   themselves, or shared with training rows through "blocks" or "neighbours".
#' @param learn Character: what the optimiser learns by default.
#' @param pilot Character: what is by default taken from the pilot fit and then held.
#' @param ... The user's settings, and any parts of the automatic kernel that are `barred`.
#' @param parents Character: classes whose methods it inherits.
#' @param on_workers Logical: whether its sums add over the rows of several workers.
#' @param adds_up Logical: whether new rows can simply be added to those sums.
#' @param merges Logical: whether rows with the same inputs are to be merged.
#' @param objective String: what `logLik()` is.
#' @param remedy String: what to do if the approximation is too small.
#' @return A `gp_approx`.
#' @noRd
new_approx <- function(name, label, residual = NULL, scheme = NULL, learn = c("kernel", "noise"),
                       pilot = character(), ..., parents = NULL, on_workers = TRUE,
                       adds_up = TRUE, merges = FALSE, objective = "Log likelihood",
                       remedy = "Raise `m`, or try `approx_vecchia()`.") {
  fields <- list(
    name = name, label = label, residual = residual, scheme = scheme, learn = learn, pilot = pilot,
    ..., on_workers = on_workers, adds_up = adds_up, merges = merges, objective = objective,
    remedy = remedy
  )
  structure(fields, class = c(paste0("approx_", name), parents, "gp_approx"))
}

#' Make a plan: which approximations to learn and predict with, and why
#'
#' @param predict_by A `gp_approx`. `choose_approx()` has the last word, once learning has ended.
#' @param learn_by String: that approximation "itself"; the same on a "grid" that grows; a cheap one
#'   on a "sample" of the rows; or only the "pilot".
#' @param merged Integer from `mergeable_rows()`, if rows with the same inputs are to be merged.
#' @param holds_points Logical: whether inducing points stay put, whatever the user asks.
#' @param effort Number, as in `approx_auto()`, which sets the size of a sample.
#' @param why String or `NULL`: the reason for the choice.
#' @param fallback Function or `NULL`, which gives the plan to follow if a grid falls short.
#' @noRd
new_plan <- function(predict_by, learn_by = "itself", merged = NULL, holds_points = FALSE,
                     effort = 1, why = NULL, fallback = NULL) {
  as.list(environment())
}

learns_placed <- function(plan) plan$learn_by %in% c("itself", "grid")

#' Read the settings that refer to the user's data into a field `bound`, which the fit drops
#' @noRd
bind_approx <- function(approx, frame) UseMethod("bind_approx")

#' The approximation that suits a likelihood in place of the user's, or an error if there is none
#' @noRd
suit_approx <- function(approx, model) {
  likelihood <- model$spec$likelihood
  if (!is.null(approx[["power"]]) && (!likelihood$conjugate || likelihood$varies)) {
    abort(
      "unsupported", approx$label, " needs normal errors with no `dispersion`. Use `approx_vfe()` ",
      "or `approx_fitc()`."
    )
  }
  if (likelihood$conjugate) {
    return(approx)
  }
  pseudo_approx(approx, model, function(what, remedy) {
    abort("unsupported", what, " cannot fit the ", likelihood$label, " family. Use ", remedy, ".")
  })
}

#' Adapt an approximation for a family, which solves it repeatedly for pseudo-responses
#' @param refuse Function that signals an error, given what is unsupported and what to use instead.
#' @noRd
pseudo_approx <- function(approx, model, refuse) UseMethod("pseudo_approx")

#' The plan by which to fit a model
#' @param model List from `new_model()`.
#' @param control List from `at_work()`.
#' @noRd
plan_approx <- function(approx, model, control) UseMethod("plan_approx")

#' The approximation whose objective `gp_objective()` gives
#' @noRd
objective_approx <- function(approx, model, control) UseMethod("objective_approx")

#' Choose the approximation to predict with, for a model that was learned with another
#' @return A list of the `approx` and the `model`; and any sentences on `why`, and to `note`.
#' @noRd
choose_approx <- function(approx, model, control) UseMethod("choose_approx")

#' Refuse sizes that cannot fit in memory, before any work is done
#' @noRd
check_cost <- function(approx, model, control) UseMethod("check_cost")

#' Give a model what is chosen once: its rows, their order and its inducing points
#' @noRd
place_points <- function(approx, model, control) UseMethod("place_points")

#' Give a model what depends on its length-scales: blocks or neighbours
#' @noRd
place_residual <- function(approx, model, control) UseMethod("place_residual")

place_approx <- function(approx, model, control) {
  place_residual(approx, place_points(approx, model, control), control)
}

#' A model on a random sample of about `size` rows, whose objective is their share of the whole
#' @noRd
sample_model <- function(approx, model, size) UseMethod("sample_model")

#' Solve a placed model
#' @return A solution, as from `solve_model()`, with the `approx` at the size that it ended with.
#'   It may have a sentence to `note`, and GPLasso's `path`.
#' @noRd
solve_approx <- function(approx, model, control) UseMethod("solve_approx")

#' Predict from a fit
#'
#' @param x,h Matrices of complete new rows: the inputs, and the trend from `trend_columns()`.
#' @param want String: "mean", "variance" or "covariance".
#' @param anchor Matrix like `x`: the points that decide each row's block or neighbours.
#' @return A list of `mean`, which leaves out the offset and the least-squares trend, and the latent
#'   `variance` or `covariance` if wanted.
#' @noRd
predict_approx <- function(approx, fit, x, h, want, anchor = x, ...) UseMethod("predict_approx")

#' Predict each training row from the others
#' @return A list of `mean` and `variance`, as from `predict_approx()`.
#' @noRd
leave_out_approx <- function(approx, fit) UseMethod("leave_out_approx")

#' The latent `variance` at up to 100 training `rows`, with no help from the row itself
#' @return A list of those two, or `NULL` if nothing is approximated.
#' @noRd
probe_approx <- function(approx, fit) UseMethod("probe_approx")

#' The errors of weighted sums of predictions, as approx-average.R describes
#' @param sums List, in which each has its points `x` and their `weights`.
#' @return A list of the sums' `residual` variances, and a row of `phi` for each, less its trend.
#' @noRd
sum_errors <- function(approx, fit, sums) UseMethod("sum_errors")

#' A fit's model, once the rows that its data have just gained are placed too
#' @param added Integer: how many of the last rows are new.
#' @noRd
extend_placement <- function(approx, fit, added) UseMethod("extend_placement")

#' Solve a normal fit whose data have just gained the rows `new`
#' @noRd
extend_approx <- function(approx, fit, new) UseMethod("extend_approx")

approx_names <- function() {
  sub("^approx_", "", sort(grep("^approx_", getNamespaceExports("leangp"), value = TRUE)))
}

as_approx <- function(approx) {
  if (is_string(approx) && tolower(approx) %in% approx_names()) {
    return(usual_approx(tolower(approx)))
  }
  if (!inherits(approx, "gp_approx")) {
    wanted <- paste("an `approx_*()` value or one of", enumerate(approx_names(), "\"", 20L))
    reject("approx", wanted, approx)
  }
  approx
}

usual_approx <- function(name) getExportedValue("leangp", paste0("approx_", name))()

#' @export
format.gp_approx <- function(x, ...) {
  sizes <- unlist(x[intersect(c("m", "rank", "block_size", "neighbours", "effort"), names(x))])
  settings <- toString(paste(names(sizes), "=", vapply(sizes, format_count, "")))
  if (length(sizes) == 0L) x$label else paste0(x$label, " (", settings, ")")
}

#' @export
print.gp_approx <- function(x, ...) {
  cat("Approximation: ", format(x), "\n", sep = "")
  invisible(x)
}

#' Whether an approximation is of low rank, and so must count what it misses as noise
#' @param source Environment from `open_rows()`.
#' @noRd
needs_noise <- function(approx, source) UseMethod("needs_noise")

#' The approximation of a model with no kernel, whose regression through no points is exact
#' @noRd
no_approx <- function() {
  new_approx("none", "exact regression", "noise", "none", learn = "noise")
}
