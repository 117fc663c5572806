#' The importance of each predictor
#'
#' Gives Sobol's total index for each predictor: the share of the fitted function's variance over
#' the data that is due to the predictor, alone or in interactions. Each row's value of the
#' predictor is replaced by another row's. The index is half the mean squared change in the
#' prediction, divided by the variance of the predictions.
#'
#' The shares need not add up to 1. An interaction counts for every predictor in it, and strongly
#' correlated predictors may split their share, or both seem large. The fitted function is on the
#' link's scale, and includes the trend but not an offset. The effects of nested groups, as in
#' `(1 | batch / cask)`, count for the inner variable alone. Rows with frequency weights are used in
#' proportion to those weights. Up to 1,000 pairs of rows are used, chosen without random numbers.
#'
#' @param fit A fit from [sparse_gp()].
#' @return A named numeric vector with a value from 0 to 1 for each variable, largest first.
#' @references Jansen, M. J. W. (1999) Analysis of variance designs for model output. *Computer
#'   Physics Communications*, 117, 35-43.
#' @examples
#' fit <- sparse_gp(Ozone ~ ., airquality)
#' gp_importance(fit)
#' @export
gp_importance <- function(fit) {
  fit <- check_fit(fit)
  blueprint <- fit$blueprint
  table <- training_variables(fit)
  names <- predictor_variables(blueprint, c(blueprint$input_terms, blueprint$trend_labels))
  names <- intersect(names(table), names)
  budget <- if (fit$model$placement$scheme == "neighbours") 4000 else 20000
  count <- clamp(budget %/% max(ncol(table), 1L), 100, 1000)
  pairs <- lapply(c(own = "own", other = "other"), function(side) {
    lapply(table, take_rows, among_copies(fit, function(n) row_pairs(n, count)[[side]]))
  })
  means <- function(columns) {
    rows <- encode_new(blueprint, quick_table(blueprint, as_frame(columns, count)))
    found <- latent_at(fit, rows[names(rows) != "offset"], "mean")$mean
    fill_rows(as.matrix(found), rows$complete)
  }
  usual <- means(pairs$own)
  variance <- function(values) sum(apply(values, 2L, stats::var, na.rm = TRUE))
  shares <- vapply(names, function(name) {
    mixed <- replace(pairs$own, name, pairs$other[name])
    changed <- means(mixed) + nested_changes(fit, name, mixed, pairs)
    total <- variance(rbind(usual, changed))
    change <- sum(colMeans((changed - usual)^2, na.rm = TRUE)) / 2
    if (isTRUE(total > (1e-10 * fit$scales$response)^2)) min(change / total, 1) else 0
  }, 0)
  sort(shares, decreasing = TRUE)
}

#' What to add to predictions so that nested groups' effects follow their inner variable alone
#'
#' A cask's label means nothing in another batch. So a row whose batch is swapped keeps its own
#' cask's effect, and a row whose cask is swapped gets the effect that the cask has in the other
#' row's batch.
#' @param mixed List of the `own` rows' columns, with the variable `name` from the `other` rows.
#' @noRd
nested_changes <- function(fit, name, mixed, pairs) {
  specials <- fit$blueprint$specials
  groups <- lapply(specials, function(term) predictor_variables(fit$blueprint, term$groups))
  separable <- holds_rows(fit) && likelihood_of(fit)$latents == 1L && is.null(fit$scales$stacked)
  changes <- Map(function(term, own) {
    outer <- unlist(Filter(function(other) all(other %in% own) && !all(own %in% other), groups))
    if (!separable || !name %in% own || length(outer) == 0L || all(own %in% outer)) {
      return(0)
    }
    effect <- function(columns) {
      c(predict_terms(fit, as_frame(columns, NROW(columns[[1L]])), FALSE, term$label))
    }
    side <- if (name %in% outer) pairs$own else pairs$other
    effect(replace(mixed, own, side[own])) - effect(mixed)
  }, specials, groups)
  Reduce(`+`, changes, 0)
}
