# Groups' effects as the sparse matrix Z of src/groups. A placement whose residual is "groups" has:
#
#   effects         for each term in Z, its `number` among `kernel_effects()` and its `levels`: a
#                   matrix with a row for each level, and a column of codes for each of its factors
#   effect_levels   an integer matrix: each row's level in each of those terms
#   effect_places   the order in which Z's columns are eliminated

#' Take the terms that are in Z out of a kernel, as `split_terms()` does
#' @param numbers Integer: which of `kernel_effects()` those are, in ascending order.
#' @noRd
split_effects <- function(kernel, numbers) {
  terms <- summands(kernel)
  effects <- lapply(terms, as_effect)
  taken <- which(lengths(effects) > 0L)[numbers]
  check_whole(effects = !anyNA(taken))
  split_terms(terms, taken, effects[taken])
}

model_effects <- function(model) {
  split_effects(model$spec$kernel, vapply(model$placement$effects, `[[`, 0L, "number"))
}

#' Each point's level in each term of Z. A level that is new comes after the others, and 0 is none.
#' @return An integer matrix.
#' @noRd
effect_levels <- function(model, x) {
  found <- Map(function(term, placed) {
    codes <- x[, term$groups, drop = FALSE]
    known <- nrow(placed$levels)
    levels <- find_repeats(rbind(placed$levels, codes)) %||% seq_len(known + nrow(x))
    replace(levels[known + seq_len(nrow(x))], rowSums(codes == 0) > 0, 0L)
  }, model_effects(model)$taken, model$placement$effects)
  matrix(as.integer(unlist(found)), nrow(x), length(found))
}

#' The distinct rows of a matrix of codes
#' @noRd
distinct_levels <- function(codes) {
  codes[!duplicated(find_repeats(codes) %||% seq_len(nrow(codes))), , drop = FALSE]
}
