# Groups' effects as the sparse matrix Z of src/groups. A placement whose residual is "groups" has:
#
#   effects         for each term in Z, its `number` among `kernel_effects()` and its `levels`: a
#                   matrix with a row for each level, and a column of codes for each of its factors
#   effect_levels   an integer matrix: each row's level in each of those terms
#   effect_places   the order in which Z's columns are eliminated

#' Take the terms that are in Z out of a kernel
#' @param numbers Integer: which of `kernel_effects()` those are, in ascending order.
#' @return A list of the `kernel` that is left, those `effects`, and the `positions` that their
#'   values have among the whole kernel's, with `NA` for a stand-in if nothing is left.
#' @noRd
split_effects <- function(kernel, numbers) {
  terms <- summands(kernel)
  effects <- lapply(terms, as_effect)
  taken <- which(lengths(effects) > 0L)[numbers]
  check_whole(effects = !anyNA(taken))
  counts <- vapply(terms, function(term) length(join_field(kernel_terms(term), "values")), 0L)
  before <- cumsum(counts) - counts
  kept <- setdiff(seq_along(terms), taken)
  own <- lengths(lapply(effects[taken], `[[`, "values"))
  list(
    kernel = join_terms(terms[kept]) %||% fill_kernel(bind_no_kernel()$kernel, numeric()),
    effects = effects[taken], positions = c(
      if (length(kept) == 0L) NA, sequence(c(counts[kept], own), before[c(kept, taken)] + 1L)
    )
  )
}

model_effects <- function(model) {
  split_effects(model$spec$kernel, vapply(model$placement$effects, `[[`, 0L, "number"))
}

#' What the core reads in place of the whole kernel
#' @noRd
core_effects <- function(model) {
  parts <- model_effects(model)
  list(kernel = parts$kernel, effect_terms = Map(function(term, placed) {
    replace(term, "count", NROW(placed$levels))
  }, parts$effects, model$placement$effects))
}

#' Put the core's gradient by the kernel's values back in the whole kernel's order
#' @noRd
whole_gradient <- function(model, gradient) {
  positions <- model_effects(model)$positions
  count <- length(join_field(kernel_terms(model$spec$kernel), "values"))
  replace(numeric(count), positions[!is.na(positions)], gradient[!is.na(positions)])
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
  }, model_effects(model)$effects, model$placement$effects)
  matrix(as.integer(unlist(found)), nrow(x), length(found))
}

#' The distinct rows of a matrix of codes
#' @noRd
distinct_levels <- function(codes) {
  codes[!duplicated(find_repeats(codes) %||% seq_len(nrow(codes))), , drop = FALSE]
}
