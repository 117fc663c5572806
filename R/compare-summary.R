#' Summarise, tabulate or plot a comparison
#'
#' `summary()` gives the mean scores of each entry (each model compared), and its difference from a
#' reference entry. Pass the summary to `knitr::kable()` for a table of means and standard errors,
#' or to `format()` for that table as a data frame of text.
#'
#' Differences are paired, so the effect of an easy or hard split, or test row, cancels. Two fits
#' are paired only if they have the same training rows, test rows and responses, whichever studies
#' they came from. An entry that has no split in common with the reference has no difference.
#'
#' A difference uses only the splits and test rows that both entries have, so an entry gains nothing
#' by failing on the hard ones. One of your own `metrics` has no difference where the rows differ.
#'
#' With one test set, a standard error comes from the variation among its rows, and from that among
#' any repeats. It then describes the models as trained on those data. A single fit cannot show how
#' much a method's random choices matter, so give `repeats` to compare such methods. With \eqn{J}
#' test sets it is \eqn{s \sqrt{1 / J + n_{test} / n_{train}}}, where \eqn{s} is the standard
#' deviation over splits. With `n_train`, \eqn{n_{train}} counts the rows from which the training
#' rows were drawn. This is Nadeau and Bengio's correction for training sets that overlap, and errs
#' on the side of caution. Two means whose error bars overlap may still differ clearly, so judge by
#' the paired difference.
#'
#' The intervals and p-values are Student's, with Bonferroni's adjustment within each data set and
#' training size. It counts the other entries if you name the `reference`, and otherwise all the
#' pairs, since the reference is then chosen by its score.
#'
#' The plots show each mean with one standard error on either side. Entries that differ only in
#' size, such as the number of inducing points, are joined by a line. Against time, a grey staircase
#' marks the best score reached within each amount of time. Extreme scores are marked at the edge of
#' the plot, and crosses mark failures. Each data set has a panel. A method has the same colour in
#' every figure of a study.
#'
#' @param object,x A result of [compare_approx()].
#' @param score String: any numeric column that measures the fits, such as `"nlpd"`, `"kl_exact"`,
#'   `"fit_time"` or one that you have added. With classes or censoring the default is `"nlpd"`.
#'   `summary()` accepts several scores, shows them all, and gives differences in the first.
#' @param reference String: the label of the entry whose score is subtracted. `NULL` is the entry
#'   with the best score, or over several data sets or training sizes the best mean rank.
#' @param level Number: the probability that all the intervals hold together.
#' @param against Character: any of `"size"`, `"time"` and `"n_train"`. The time is to fit and
#'   predict, and includes finding the starting values, unless the hyperparameters were shared. A
#'   study with several training sizes is drawn against those by default, and one with several data
#'   sets against time.
#' @param ylim Two numbers: the range of scores to show.
#' @param col Colours, one for each method in turn.
#' @param ... For the plots, `main`, `xlab` and `ylab`. `plot()` passes others on to
#'   [graphics::plot()].
#' @return `summary()`: a data frame with a row for each entry, within any `data` and `n_train`. It
#'   has the `difference` in `score` from the reference, with its standard error `se`, its limits
#'   `lower` and `upper`, and its `p_value`; the numbers of splits `paired` and of their test
#'   `rows`; the means of the scores and times, with standard errors such as `rmse_se`; how many
#'   fits `failed`; and any `mean_rank`. The plots return the same as [plot.sparse_gp()].
#' @references Nadeau, C. and Bengio, Y. (2003) Inference for the generalization error. *Machine
#'   Learning*, 52, 239-281.
#' @examples
#' study <- compare_approx(waiting ~ eruptions, faithful, list("exact", approx_dtc(3)), repeats = 3)
#' summary(study, "nlpd")
#' format(summary(study, c("rmse", "kl_exact")))
#' plot(study, "nlpd", against = "time")
#' @export
summary.gp_comparison <- function(object, score = "rmse", reference = NULL, ..., level = 0.95) {
  check_dots_empty(...)
  study <- open_study(object)
  if (missing(score)) score <- usual_score(study)
  if (length(score) == 0L) reject("score", "the name of a score", score)
  scores <- unname(vapply(score, check_choice, "", study_scores(study), "score"))
  score <- scores[[1L]]
  groups <- split(study, study_groups(study))
  values <- lapply(groups, function(group) {
    lapply(split(group, factor(group$approx, unique(group$approx))), split_values, score)
  })
  ranks <- mean_ranks(lapply(lapply(values, fair_means), loss_of(object, score)))
  chosen <- is.null(reference)
  reference <- if (chosen) names(which.min(ranks)) else find_label(reference, names(ranks))
  columns <- c(score_names, special_score_names, "exact_distance", "fit_time", "predict_time")
  first <- intersect(c(columns, "size"), names(study))
  table <- do.call(rbind, unname(Map(function(group, values) {
    # A reference that was chosen for being best has been compared with every other entry.
    count <- if (chosen) choose(length(values), 2L) else length(values) - 1L
    paired <- paired_columns(values, values[[reference]], max(count, 1), check_probability(level))
    group_summary(group, paired, first, group_columns(study))
  }, groups, values)))
  if (length(groups) > 1L) table$mean_rank <- unname(ranks[table$approx])
  shares <- study$split_id %in% study$split_id[study$approx == reference]
  unpaired <- setdiff(study$approx, study$approx[shares])
  if (length(unpaired) > 0L) warn("unpaired", unpaired_text(unpaired, reference))
  uneven <- uneven_parts(groups, score)
  structure(
    table,
    class = c("summary.gp_comparison", "data.frame"), score = score, scores = scores,
    reference = reference, unpaired = unpaired, notes = summary_notes(groups, score, uneven),
    groups = group_columns(study), uneven = uneven
  )
}

#' Each entry's mean rank, over the groups in which all were run if there are any
#'
#' An entry is last wherever it has no score.
#' @param losses List of a named vector for each group.
#' @noRd
mean_ranks <- function(losses) {
  labels <- unique(unlist(lapply(losses, names)))
  scored <- !vapply(losses, function(own) all(is.na(own)), NA)
  used <- Find(any, list(scored & lengths(losses) == length(labels), scored, TRUE))
  ranks <- lapply(losses[used], function(own) rank(replace(own, is.na(own), Inf))[labels])
  stats::setNames(rowMeans(do.call(cbind, ranks), na.rm = TRUE), labels)
}

#' Each entry's difference from the reference, with a test that allows for a `count` of them
#' @param values,reference Lists from `split_values()`: for each entry, and for the reference.
#' @noRd
paired_columns <- function(values, reference, count, level) {
  found <- as.data.frame(t(vapply(values, split_mean, numeric(5L), reference %||% list())))
  tested <- ifelse(found$se > 0, found$df, NA)
  reach <- found$se * stats::qt((1 - level) / (2 * count), tested, lower.tail = FALSE)
  list(
    difference = found$mean, se = found$se, paired = as.integer(found$splits), rows = found$rows,
    lower = found$mean - reach, upper = found$mean + reach,
    p_value = pmin(2 * count * stats::pt(-abs(found$mean / found$se), tested), 1)
  )
}

#' The rows of a summary for one group of a study
#' @param first,by Character: the scores that come first, and the columns that name the group.
#' @noRd
group_summary <- function(group, paired, first, by) {
  means <- entry_means(group, union(first, study_scores(group)))
  places <- match(means$approx, group$approx)
  failed <- vapply(means$approx, function(label) sum(group[["failed"]][group$approx == label]), 0L)
  columns <- c(
    lapply(group[by], `[`, places), means["approx"], paired[c("difference", "se")], means[first],
    list(method = as.character(group[["method"]])[places], failed = failed), paired["paired"],
    means[setdiff(names(means), c("approx", "size_se", first))],
    paired[c("rows", "lower", "upper", "p_value")]
  )
  as_frame(lapply(columns, unname), nrow(means))
}

# A label may be given without the words that say what it learned.
find_label <- function(reference, labels) {
  longer <- if (is_string(reference)) labels[startsWith(labels, paste0(reference, ", "))]
  if (length(longer) == 1L && !reference %in% labels) longer else check_choice(reference, labels)
}

#' Which of the "splits" and the "test rows" differ between the entries that have a score
#' @noRd
uneven_parts <- function(groups, score) {
  uneven <- vapply(groups, function(group) {
    known <- !is.na(group[[score]])
    counts <- tapply(group$split_id[known], group$approx[known], function(ids) length(unique(ids)))
    rows <- vapply(group[["row_scores"]], function(kept) as.double(attr(kept, "count") %||% NA), 0)
    spread <- if (length(rows) > 0L) rows - stats::ave(rows, group$split_id, FUN = first_known)
    c(any(counts < length(unique(group$split_id[known]))), any(spread != 0, na.rm = TRUE))
  }, c(splits = NA, rows = NA))
  c("splits", "test rows")[rowSums(uneven) > 0]
}

summary_notes <- function(groups, score, uneven) {
  study <- do.call(rbind, unname(groups))
  shared <- study[["shared"]][!study[["method"]] %in% "rival"]
  all_shared <- length(shared) > 0L && all(shared)
  c(
    if (all_shared) "The Gaussian processes share one kernel and noise on each split.",
    if (score == "exact_distance" && !all_shared) {
      "Each entry is measured against its own exact GP. To rank entries, use `rmse_exact`."
    },
    if (length(unique(lapply(groups, function(group) sort(unique(group$approx))))) > 1L) {
      paste(
        "Some entries were not run on every data set or size. The mean ranks use only those on",
        "which all were run, unless there are none."
      )
    },
    if (length(uneven) > 0L) {
      paste0(
        "The entries' means are over different ", paste(uneven, collapse = " and "),
        ". Each difference is over those that the entry shares with the reference."
      )
    }
  )
}

first_known <- function(values) c(values[!is.na(values)], NA)[[1L]]
