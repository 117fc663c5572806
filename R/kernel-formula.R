# The kernels that a formula's terms stand for. Each carries its label in `shown`.

#' The kernel of the inputs written outside `s()` and `( | )`, plus the kernels of those terms
#' @param kernel A `gp_kernel` with no automatic term, or `NULL`.
#' @param series List as kernel-time.R describes, if an `s()` in time is to be a term in time.
#' @noRd
with_formula_terms <- function(kernel, scales, series = NULL) {
  if (length(scales$specials) == 0L) {
    return(kernel)
  }
  ties <- vapply(scales$specials, function(special) special[["tied"]] %||% NA_character_, "")
  owners <- ifelse(is.na(ties), seq_along(ties), match(ties, ties))
  terms <- lapply(unname(split(scales$specials, owners)), function(specials) {
    first <- specials[[1L]]
    term <- if (is.null(first$groups)) smooth_term(first, scales, series) else bar_term(specials)
    replace(term, "shown", first$label)
  })
  add_kernels(c(list(kernel), terms))
}

smooth_term <- function(special, scales, series) {
  kernel <- special$kernel %||% kernel_matern()
  if (!is.null(series) && is_time_smooth(special, scales)) {
    kernel <- level_terms(series, scales, own = length(special$by) > 0L)
  }
  if (!inherits(kernel, "gp_kernel") || has_auto(kernel)) {
    abort("kernel", "The kernel of `", special$label, "` must be one such as `kernel_se()`.")
  }
  tabled <- if (length(table_terms(kernel)) > 0L) scales$inputs[tabled_columns(scales$derived)]
  others <- if (all(special$inputs %in% tabled)) special$inputs else setdiff(special$inputs, tabled)
  kernel <- map_terms(kernel, function(term) {
    if (!all(term$inputs %in% special$inputs)) {
      abort("kernel", "The kernel of `", special$label, "` names inputs that the term does not.")
    }
    term$inputs <- term$inputs %||% if (term$type == "table") special$inputs else others
    own <- if (identical(term[["prefix"]], "weather.")) term$prefix
    replace(term, "prefix", paste0(special$label, ".", own))
  })
  by <- match(special$by, scales$inputs)
  if (length(by) > 1L) abort("formula", "In `", special$label, "`, `by` must be one column.")
  if (length(by) == 0L) {
    kernel
  } else if (scales$categorical[[by]]) {
    curves <- kernel * same_level(special$by)
    add_kernels(list(curves, if (is.null(special$kernel)) treatment_lines(special, scales)))
  } else {
    # The scaling leaves the term's sd in the units of the response.
    size <- sqrt(scales$centre[[by]]^2 + scales$spread[[by]]^2)
    kernel * fixed_term("linear", special$by, 1 / size)
  }
}

#' Differences in height and slope between a few levels, under a prior too wide to shrink them
#'
#' The curves of a `by` factor are draws from one learned distribution, and a few draws are too few
#' to show that its variance is large. The differences add to zero, so they take nothing from the
#' other terms.
#' @return A `gp_kernel` with no parameters, or `NULL`.
#' @noRd
treatment_lines <- function(special, scales) {
  count <- special$treatments$count
  if (is.null(count)) {
    return(NULL)
  }
  columns <- match(special$inputs, scales$inputs)
  numbers <- columns[!scales$categorical[columns] & !is_bundled(scales)[columns]]
  slopes <- lapply(numbers, function(k) {
    line <- fixed_term("linear", scales$inputs[[k]], 1 / scales$spread[[k]])
    `[[<-`(line, "uncentred", NULL)
  })
  lines <- c(if (special$treatments$heights) list(fixed_term("constant", NULL, 1)), slopes)
  if (length(lines) > 0L) {
    contrasts <- fixed_term("table", special$by, 2 * scales$response)
    contrasts[c("covariances", "rows")] <- list(diag(count) - 1 / count, as.double(seq_len(count)))
    contrasts * add_kernels(lines)
  }
}

#' @param specials List of one effect of a `( | )` term, or of all those that are `tied` together.
#' @noRd
bar_term <- function(specials) {
  first <- specials[[1L]]
  tied <- !is.null(first[["tied"]])
  several <- length(specials) > 1L || (tied && length(first$inputs) > 1L)
  if (several || !is.null(first[["codes"]])) random_term(specials, tied) else group_term(first)
}

group_term <- function(special) {
  prefix <- paste0(special$name, ".")
  if (length(special$inputs) > 0L) {
    slope <- kernel_parameter(NULL, "slope", TRUE, 1 / 3)
    first <- written_term("linear", prefix, special$inputs, slope_sd = slope)
    first[c("factors", "uncentred")] <- list(FALSE, TRUE)
    return(Reduce(`*`, lapply(special$groups, same_level), first))
  }
  first <- levels_term(special$groups[[1L]], prefix)
  first[c("ard", "grouping")] <- list(FALSE, TRUE)
  Reduce(`*`, lapply(special$groups[-1L], same_level), first)
}

levels_term <- function(inputs, prefix) {
  written_term("levels", prefix, inputs, sd = kernel_parameter(NULL, "signal", TRUE, 1 / 2))
}
