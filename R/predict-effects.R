#' Each level's effects, as `ranef()` returns them
#'
#' The fit gains an input column (a gate) for each effect, which holds that effect's multiplier in
#' each row. One more gate multiplies all other terms. Predicting with one effect's gate at 1 and
#' the others at 0 then gives that effect alone, under any approximation.
#' @param effects List from `described_effects()`.
#' @param variances Logical: whether to find each level's covariance matrix.
#' @noRd
predict_effects <- function(fit, effects, variances) {
  width <- length(fit$scales$inputs)
  counts <- lengths(lapply(effects, `[[`, "columns"))
  gates <- split(seq_len(sum(counts)), rep(seq_along(effects), counts))
  terms <- summands(fit$model$spec$kernel)
  random <- lengths(lapply(terms, as_effect)) > 0L
  terms[!random] <- lapply(terms[!random], gated_term, width + sum(counts) + 1L)
  terms[random] <- Map(effect_by_gates, effects, lapply(gates, `+`, width))
  fit$model$spec$kernel <- join_terms(terms)
  fit$posterior$root[, trend_positions(fit)] <- 0 # as in lme4, the trend counts as known
  x <- training_data(fit)$x
  fit <- with_more_inputs(fit, character(sum(counts) + 1L), function(x) {
    do.call(cbind, c(lapply(effects, effect_multipliers, x), list(rep(1, nrow(x)))))
  })
  groups <- vapply(effects, `[[`, "", "group")
  lapply(split(seq_along(effects), factor(groups, unique(groups))), function(own) {
    levels <- level_rows(fit$blueprint, x, effects[[own[[1L]]]]$groups)
    columns <- unlist(gates[own])
    at <- function(open, want) {
      points <- with_gates(x[levels, , drop = FALSE], seq_len(sum(counts) + 1L) %in% columns[open])
      h <- matrix(0, length(levels), length(fit$trend$centre))
      predict_view(fit, list(x = points, h = h), want)[[want]]
    }
    means <- lapply(seq_along(columns), at, "mean")
    table <- as_frame(stats::setNames(means, join_field(effects[own], "names")), length(levels))
    covariances <- if (variances) level_covariances(at, length(columns), length(levels))
    structure(table, row.names = names(levels), postVar = covariances)
  })
}

effect_by_gates <- function(term, gates) {
  constants <- effect_constants(term)
  constants[c("kind", "gate"), ] <- rbind(-1, gates)
  levels <- lapply(term$groups, function(column) {
    list(
      type = "levels", columns = column, categorical = TRUE, values = 1, constants = 0,
      grouping = TRUE
    )
  })
  term[c("constants", "grouping")] <- list(c(constants), FALSE)
  join_terms(c(list(term), levels), "product")
}

#' The first row of each level of some factors, in the user's order and named by their labels
#' @noRd
level_rows <- function(blueprint, x, columns) {
  codes <- x[, columns, drop = FALSE]
  rows <- which(!duplicated(find_repeats(codes) %||% seq_len(nrow(x))))
  types <- input_types(blueprint)[columns]
  factors <- Map(decode_column, asplit(codes[rows, , drop = FALSE], 2L), types)
  keys <- lapply(factors, function(labels) { # numbers that were read as labels sort as numbers
    numbers <- suppressWarnings(as.double(as.character(labels)))
    if (anyNA(numbers) || is.unsorted(levels(labels))) labels else numbers
  })
  stats::setNames(rows, make.unique(do.call(paste, c(factors, sep = ":"))))[do.call(order, keys)]
}

# A covariance follows from the variances of two effects and of their sum.
level_covariances <- function(at, count, levels) {
  found <- array(0, c(count, count, levels))
  for (k in seq_len(count)) {
    found[k, k, ] <- at(k, "variance")
    for (j in seq_len(k - 1L)) {
      both <- at(c(j, k), "variance")
      found[j, k, ] <- found[k, j, ] <- (both - found[j, j, ] - found[k, k, ]) / 2
    }
  }
  found
}

#' A fit's random terms, each with the `group` that it is for and its effects' `names`
#' @noRd
described_effects <- function(fit, required = TRUE) {
  spec <- fit$model$spec
  effects <- kernel_effects(spec$kernel)
  if (required && length(effects) == 0L) {
    abort("unsupported", "This fit has no groups. Add them to the formula, as in `(1 | g)`.")
  }
  lapply(effects, function(term) {
    names <- spec$parameters$name[term$slots[seq_along(term$columns)]]
    slopes <- effect_constants(term)["kind", ] >= 0
    c(term, list(
      group = sub(if (slopes[[1L]]) "[.]slope_sd[.].*$" else "[.]sd$", "", names[[1L]]),
      names = ifelse(slopes, sub("^.*?[.]slope_sd[.]", "", names), "(Intercept)")
    ))
  })
}
