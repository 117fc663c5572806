# A group's correlated intercept and slopes, for src/kernels/random_effects.h.
#
# The table of parameters describes them about the predictors' means, so that a fit does not depend
# on where a predictor has its zero. It has their sds, and then an angle for each pair, whose tanh
# is a partial correlation. Users see sds and correlations about zero, under the same names.

most_random_effects <- 20L

#' The term for the effects that one bar gives one grouping
#' @param specials List of the formula's terms for those effects.
#' @param correlated,centred Logical. Uncorrelated effects are independent where the predictors are
#'   zero, or if `centred` at their means.
#' @return A `gp_kernel`. Its `design` has each effect's `input`, `kind`, `name` and `shown` label.
#' @noRd
random_term <- function(specials, correlated, centred = correlated) {
  design <- do.call(rbind, lapply(specials, effect_design))
  name <- specials[[1L]]$name
  if (nrow(design) > most_random_effects) {
    abort(
      "size", "Each level of `", name, "` would have ", nrow(design), " effects, and the most is ",
      most_random_effects, ". For a factor `f`, write `(1 | ", name, "/f)`."
    )
  }
  first <- written_term("random", paste0(name, "."), unique(design$input))
  first[c("design", "correlated", "centred")] <- list(design, correlated, centred)
  Reduce(`*`, lapply(specials[[1L]]$groups, same_level), first)
}

effect_design <- function(special) {
  intercept <- length(special$inputs) == 0L
  codes <- special[["codes"]]
  data.frame(
    input = if (intercept) special$groups[[1L]] else special$inputs,
    kind = if (intercept) -1 else unname(codes) %||% 0,
    name = if (intercept) "" else paste0(special$inputs, names(codes)), shown = special$label
  )
}

#' Bind such a term, as `bind_term()` does any other
#' @noRd
bind_random <- function(term, scales, amplitude) {
  design <- term$design
  columns <- match(design$input, scales$inputs)
  numeric <- design$kind == 0
  typical <- ifelse(numeric, 1 / (3 * scales$spread[columns]), 1 / 2) * (amplitude %||% 1)
  table <- new_parameters(
    ifelse(design$kind < 0, "sd", paste0("slope_sd.", design$name)), typical, 1e-6 * typical,
    1e4 * typical, ifelse(numeric, "slope", "signal"),
    given = FALSE, held = FALSE
  )
  if (term$correlated) {
    pairs <- effect_pairs(nrow(design))
    names <- paste("cor", design$name[pairs[, 1L]], design$name[pairs[, 2L]], sep = ".")
    table <- join_parameters(table, new_parameters(
      sub("cor..", "cor.", names, fixed = TRUE), 0, -8, 8, "loading",
      given = FALSE, held = FALSE, typical = 1
    ))
  }
  centred <- numeric & term$centred & design$kind[[1L]] < 0
  list(
    type = "random", columns = columns, categorical = scales$categorical[columns],
    constants = c(rbind(design$kind, scales$centre[columns] * centred, 0)),
    slots = seq_along(table$name), slot_columns = columns[seq_along(table$name)], table = table,
    labels = design$shown
  )
}

# The earlier and the later effect of each pair, in the order of the angles.
effect_pairs <- function(count) which(upper.tri(diag(count)), arr.ind = TRUE)

# The rows `kind`, `centre` and `gate`, with a column for each effect.
effect_constants <- function(term) {
  matrix(term$constants, 3L, dimnames = list(c("kind", "centre", "gate"), NULL))
}

#' A square root of the covariance of a random term's effects, where each predictor is zero
#' @noRd
effect_root <- function(term, values = term$values) {
  count <- length(term$columns)
  root <- diag(values[seq_len(count)], count)
  pairs <- effect_pairs(count)
  for (k in seq_len(length(values) - count)) {
    later <- pairs[k, 2L]
    angle <- values[[count + k]]
    root[later, c(pairs[k, 1L], later)] <- root[later, later] * c(tanh(angle), 1 / cosh(angle))
  }
  root[1L, ] <- root[1L, ] - drop(effect_constants(term)["centre", ] %*% root)
  root
}

correlated_terms <- function(kernel) {
  Filter(function(term) {
    term$type == "random" && length(term$slots) > length(term$columns)
  }, kernel_terms(kernel))
}

#' The table's values as users see them
#' @noRd
uncentred_values <- function(kernel, values) {
  for (term in correlated_terms(kernel)) {
    covariance <- tcrossprod(effect_root(term, values[term$slots]))
    sds <- sqrt(diag(covariance))
    values[term$slots] <- c(sds, (covariance / outer(sds, sds))[effect_pairs(length(sds))])
  }
  values
}

#' The inverse of `uncentred_values()`, for a start's named values. An absent correlation is zero.
#' @param names Character: the table's names.
#' @noRd
centred_values <- function(kernel, values, names) {
  for (term in correlated_terms(kernel)) {
    own <- values[names[term$slots]]
    sds <- seq_along(term$columns)
    if (anyNA(own[sds])) {
      values <- values[!names(values) %in% names[term$slots]]
      next
    }
    pairs <- effect_pairs(length(sds))
    correlation <- diag(length(sds))
    correlation[pairs[, 2:1, drop = FALSE]] <- replace(own, is.na(own), 0)[-sds]
    parts <- eigen(correlation, symmetric = TRUE)
    root <- own[sds] * t(t(parts$vectors) * sqrt(pmax(parts$values, 1e-16)))
    root[1L, ] <- root[1L, ] + drop(effect_constants(term)["centre", ] %*% root)
    upper <- qr.R(qr(t(root), tol = 0))
    upper <- upper * sign(diag(upper))
    beyond <- apply(pairs, 1L, function(pair) sqrt(sum(upper[-seq_len(pair[[1L]]), pair[[2L]]]^2)))
    values[names[term$slots]] <- c(sqrt(colSums(upper^2)), asinh(upper[pairs] / beyond))
  }
  values
}

#' The terms of a bound kernel that add up to it
#' @noRd
summands <- function(kernel) {
  if (kernel$type == "sum") do.call(c, lapply(kernel$parts, summands)) else list(kernel)
}

#' The inverse of `summands()`, or with "product" of `kernel_terms()`
#' @noRd
join_terms <- function(terms, type = "sum") {
  Reduce(function(left, right) list(type = type, parts = list(left, right)), terms)
}

#' A summand as groups' intercepts or slopes, if that is what it is
#' @return `NULL`, or a random term that also has its `groups`: the columns of its factors.
#' @noRd
as_effect <- function(summand) {
  factors <- kernel_terms(summand)
  first <- factors[[1L]]
  gates <- vapply(factors, function(term) isTRUE(term[["gate"]]), NA)
  grouping <- vapply(factors, function(term) isTRUE(term[["grouping"]]), NA)
  slopes <- first$type == "linear" && all(first$constants == 0)
  finite <- first$type == "random" || slopes || grouping[[1L]]
  if (!finite || !any(grouping) || !all((gates | grouping)[-1L]) || !is_product(summand)) {
    return(NULL)
  }
  if (first$type != "random") {
    first$constants <- rep(c(if (slopes) 0 else -1, 0, 0), length(first$columns))
  }
  if (any(gates)) first$constants[c(FALSE, FALSE, TRUE)] <- factors[gates][[1L]]$columns
  first[c("type", "groups")] <- list("random", join_field(factors[grouping], "columns"))
  first
}

is_product <- function(node) {
  node$type != "sum" && all(vapply(node$parts, is_product, NA))
}

#' All of a bound kernel's random terms, as from `as_effect()`
#' @noRd
kernel_effects <- function(kernel) Filter(Negate(is.null), lapply(summands(kernel), as_effect))

is_random_intercept <- function(effect) all(effect_constants(effect)["kind", ] < 0)

effect_multipliers <- function(term, x) {
  kinds <- rep(effect_constants(term)["kind", ], each = nrow(x))
  values <- x[, term$columns, drop = FALSE]
  replace(values, kinds != 0, (kinds < 0 | values == kinds)[kinds != 0])
}
