#' Bind a kernel to data
#'
#' @param kernel A `gp_kernel`.
#' @param scales List from `data_scales()`.
#' @param write_out Function of the kernel and `scales`, which replaces any automatic term.
#' @return A list of its `parameters`, a table, and the `kernel`: a tree of terms, as the core reads
#'   it once `fill_kernel()` has given it values. The root also has the `gp_kernel`, as `source`. A
#'   term's `slots` are its entries in the table. If it has other values, which never change, they
#'   are in its `template`, and the entries go to their `places` there.
#' @noRd
bind_kernel <- function(kernel, scales, write_out) {
  own <- if (any(scales$bare) || length(auto_node(kernel)$cycles) > 0L) write_out(kernel, scales)
  written <- with_coregion(with_formula_terms(own, scales, auto_node(kernel)[["series"]]), scales)
  terms <- kernel_terms(written)
  types <- vapply(terms, function(term) paste0(term$prefix, sub("[0-9]+$", "", term$type)), "")
  repeats <- stats::ave(seq_along(types), types, FUN = seq_along)
  prefixes <- term_prefixes(terms, types, repeats)
  table <- no_parameters()
  seen <- 0L

  # `amplitude` is the sd that a node starts with, and NULL where a product's other side has it.
  bind <- function(node, amplitude) {
    if (!is.null(node$parts)) {
      shared <- (amplitude %||% 1) / sqrt(node$shares %||% 2)
      first <- if (!is.null(amplitude)) amplitude / sqrt(node[["times"]] %||% 1)
      amplitudes <- if (node$type == "sum") list(shared, shared) else list(first, NULL)
      parts <- Map(bind, node$parts, amplitudes)
      labels <- unclass(node)[names(node) %in% c("shown", "joins")]
      return(c(list(type = node$type, parts = parts), labels))
    }
    seen <<- seen + 1L
    term <- bind_term(node, scales, amplitude, repeats[[seen]])
    if (!is.null(node[["projection"]])) {
      term <- bind_projection(term, node$projection, node$projected, scales)
    }
    for (field in intersect(c("name", "tie"), names(term$table))) {
      term$table[[field]] <- paste0(prefixes[[seen]], term$table[[field]], recycle0 = TRUE)
    }
    term$slots <- term$slots + length(table$name)
    table <<- join_parameters(table, term$table)
    term[names(term) != "table"]
  }
  root <- bind(written, scales$response)
  list(kernel = c(root, list(source = kernel)), parameters = table)
}

# Parameter names start with the term's `prefix`. If terms share a prefix, their types are added.
term_prefixes <- function(terms, types, repeats) {
  own <- vapply(terms, function(term) term$prefix %||% "", "")
  shares <- function(labels) labels %in% labels[duplicated(labels)]
  settled <- vapply(terms, function(term) isTRUE(term$settled), NA)
  scalars <- vapply(terms, is_scalar, NA)
  typed <- paste0(types, ifelse(shares(types), repeats, ""), ".")
  ifelse(shares(replace(own, scalars, NA)) & !settled, typed, own)
}

bind_term <- function(term, scales, amplitude, repeats) {
  if (term$type == "random") {
    return(bind_random(term, scales, amplitude))
  }
  if (term$type == "table" && is.null(term[["rows"]])) term <- settle_table(term, scales, amplitude)
  columns <- term_columns(term, scales)
  bundles <- scales$bundle[columns]
  table <- no_parameters()
  slots <- slot_columns <- integer()
  for (name in names(term$parameters)) {
    per_input <- term$parameters[[name]]$per_input
    entries <- bind_parameter(term, name, columns, scales, amplitude, repeats)
    count <- if (per_input) length(columns) else 1L
    shares <- if (length(entries$name) > 1L) match(bundles, unique(bundles)) else rep(1L, count)
    slots <- c(slots, length(table$name) + shares)
    slot_columns <- c(slot_columns, if (per_input) columns else NA)
    table <- join_parameters(table, entries)
  }
  named <- c(term$fix, names(term$lower), names(term$upper))
  unknown <- setdiff(named, c(names(term$parameters), table$name))
  if (length(unknown) > 0L) {
    abort(
      "kernel", "The kernel has no parameter ", enumerate(unknown), ". It has ",
      enumerate(table$name), "."
    )
  }
  bound <- list(
    type = term$type, columns = columns, categorical = scales$categorical[columns],
    constants = term[["constants"]] %||% term[["rows"]] %||%
      (scales$centre[columns] * is.null(term$uncentred)),
    slots = slots, slot_columns = slot_columns, table = table
  )
  if (term$type == "custom") bound <- bind_custom(bound, term, scales)
  kept <- c("shown", "grouping", "template", "places", "covariances", "nearness")
  c(bound, only_fields(unclass(term), kept))
}

term_columns <- function(term, scales) {
  if (is_scalar(term)) {
    return(integer())
  }
  usable <- term$factors | !scales$categorical
  if (is.null(term$inputs)) {
    usable <- usable & scales$bare
    if (!any(usable)) abort("kernel", "The ", term$label, " kernel needs a numeric input.")
    return(which(usable))
  }
  bundles <- scales$bundle
  columns <- lapply(term$inputs, function(name) which(bundles == name | scales$inputs == name))
  if (any(lengths(columns) == 0L)) {
    refuse_inputs(term$inputs[lengths(columns) == 0L], unique(bundles[scales$kind != "table"]))
  }
  columns <- unique(unlist(columns))
  if (!all(usable[columns])) {
    factors <- scales$inputs[columns[!usable[columns]]]
    abort("kernel", "The ", term$label, " kernel cannot use the factor ", enumerate(factors), ".")
  }
  columns
}

bind_parameter <- function(term, name, columns, scales, amplitude, repeats) {
  parameter <- term$parameters[[name]]
  separate <- parameter$per_input && term$ard
  bundles <- scales$bundle[columns]
  labels <- if (separate) paste0(name, ".", term$labels %||% unique(bundles)) else name
  given <- given_values(parameter$value, name, if (separate) unique(bundles) else name)
  typical <- parameter$typical %||%
    parameter_start(parameter, columns, scales, amplitude %||% 1, anyNA(given))
  typical <- if (separate) typical[!duplicated(bundles)] else exp(mean(log(typical)))

  # Terms of one type with equal starting values would have equal gradients, and never separate.
  start <- if (parameter$role == "length") typical / 5^(repeats - 1L) else typical
  value <- ifelse(is.na(given), start, given)
  bound <- function(bounds) unname(ifelse(labels %in% names(bounds), bounds[labels], bounds[name]))
  lower <- bound(term$lower %||% NA_real_)
  upper <- bound(term$upper %||% NA_real_)
  if (any(lower > upper | upper == 0 | given < lower | given > upper, na.rm = TRUE)) {
    abort("kernel", "The bounds on `", name, "` are empty or exclude its starting value.")
  }
  value <- pmin(pmax(value, lower, na.rm = TRUE), upper, na.rm = TRUE)
  least <- typical * 1e-6
  if (parameter$role == "effect_scale") { # see effects.cpp
    least <- scales$reach[columns[!duplicated(bundles)]] / 300
  }
  if (!separate) least <- max(least)
  redundant <- parameter$role == "signal" && is.null(amplitude) && anyNA(given)
  new_parameters(
    labels, value,
    lower = ifelse(is.na(lower) | lower == 0, pmin(least, value), lower),
    upper = ifelse(is.finite(upper), upper, pmax(typical * 1e4, value)),
    role = parameter$role, typical = typical, tie = name, given = !is.na(given),
    held = redundant | name %in% term$fix | labels %in% term$fix
  )
}

# The user's values in the order of `inputs`, with NA where there is none.
given_values <- function(value, name, inputs) {
  if (is.null(value)) {
    return(rep(NA_real_, length(inputs)))
  }
  if (!is.null(names(value)) && !identical(inputs, name)) {
    labels <- sub(paste0("^", name, "\\."), "", names(value))
    if (!all(labels %in% inputs)) {
      abort(
        "kernel", "`", name, "` names ", enumerate(setdiff(labels, inputs)),
        ", but the kernel's inputs are ", enumerate(inputs, most = 20L), "."
      )
    }
    return(as.double(value)[match(inputs, labels)])
  }
  if (!length(value) %in% c(1L, length(inputs))) {
    abort("kernel", "`", name, "` has ", length(value), " values for ", length(inputs), " inputs.")
  }
  rep_len(as.double(value), length(inputs))
}

#' Give a bound kernel's terms their values
#' @param values Numeric, in the order of the table of parameters.
#' @noRd
fill_kernel <- function(kernel, values) {
  if (!is.null(kernel$parts)) {
    return(replace(kernel, "parts", list(lapply(kernel$parts, fill_kernel, values))))
  }
  own <- values[kernel$slots]
  kernel$values <- if (is.null(kernel$places)) own else replace(kernel$template, kernel$places, own)
  kernel
}

#' Add the core's gradient over the slots that share an entry of the table
#' @noRd
gradient_by_entry <- function(kernel, gradient) {
  terms <- kernel_terms(kernel)
  gradient <- gradient[unlist(lapply(terms, function(term) {
    seq_along(term$values) %in% (term$places %||% seq_along(term$values))
  }))]
  slots <- unlist(lapply(terms, `[[`, "slots"))
  if (anyDuplicated(slots)) as.vector(rowsum(gradient, slots)) else gradient
}

parameter_values <- function(spec, groups = c("kernel", "noise")) {
  table <- spec$parameters
  stats::setNames(uncentred_values(spec$kernel, table$value), table$name)[table$group %in% groups]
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
