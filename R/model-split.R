# Groups and chains take some of a kernel's terms into the residual. The core then reads those apart
# from the terms that the inducing points carry.

splits_kernel <- function(model) has_sparse_effects(model) || has_chain(model)

split_kernel <- function(model) {
  if (has_chain(model)) {
    return(split_chain(model$spec$kernel, model$placement$chain))
  }
  model_effects(model)
}

#' Take some of a kernel's summands out of it
#' @param numbers Integer: which of the `terms`.
#' @param taken List: those terms as the core reads them, each with the first of its own values.
#' @return A list of those `taken`; whether they are `alone`; the `kernel` that is left; and the
#'   `positions` that all their values have among the whole kernel's, with `NA` for a stand-in if
#'   nothing is left.
#' @noRd
split_terms <- function(terms, numbers, taken) {
  count_values <- function(term) sum(lengths(lapply(kernel_terms(term), `[[`, "values")))
  counts <- vapply(terms, count_values, 0L)
  before <- cumsum(counts) - counts
  kept <- setdiff(seq_along(terms), numbers)
  sizes <- c(counts[kept], vapply(taken, count_values, 0L))
  list(
    kernel = join_terms(terms[kept]) %||% fill_kernel(bind_no_kernel()$kernel, numeric()),
    taken = taken, alone = length(kept) == 0L,
    positions = c(if (length(kept) == 0L) NA, sequence(sizes, before[c(kept, numbers)] + 1L))
  )
}

#' What the core reads in place of the whole kernel
#' @noRd
core_kernels <- function(model) {
  parts <- split_kernel(model)
  c(parts[c("kernel", "alone", "positions")], if (has_chain(model)) {
    list(chain_kernel = join_terms(parts$taken))
  } else {
    list(effect_terms = Map(function(term, placed) {
      replace(term, "count", NROW(placed$levels))
    }, parts$taken, model$placement$effects))
  })
}

#' Put the core's gradient by the kernel's values back in the whole kernel's order
#' @noRd
whole_gradient <- function(kernel, positions, gradient) {
  count <- sum(lengths(lapply(kernel_terms(kernel), `[[`, "values")))
  replace(numeric(count), positions[!is.na(positions)], gradient[!is.na(positions)])
}
