# Expanding the automatic kernel into the ordinary terms that its parts stand for.

# The parts' order here is the order of their terms in the kernel, and of their sentences in a
# summary.
kernel_parts <- function() {
  list(
    rough = rough_part(), effects = effects_part(), warps = warps_part(), ranks = ranks_part(),
    steps = steps_part(), components = components_part(), directions = directions_part(),
    groups = groups_part(), series = series_part(), changes = changes_part(),
    seasons = seasons_part()
  )
}

present_parts <- function(node) {
  parts <- kernel_parts()
  present <- vapply(parts, function(part) !is.null(part$present) && part$present(node), NA)
  parts[present | names(parts) %in% node$features]
}

#' A kernel with any automatic term replaced by the terms that its parts stand for
#' @noRd
write_out <- function(kernel, scales) {
  map_terms(kernel, function(node) {
    if (node$type != "auto") {
      return(node)
    }
    parts <- present_parts(node)
    others <- lapply(unname(parts), function(part) part$terms(node, scales))
    joint <- if (any(joint_inputs(node, scales))) list(joint_term(node, parts, scales))
    add_kernels(c(joint, do.call(c, others)))
  })
}

joint_term <- function(node, parts, scales) {
  columns <- joint_inputs(node, scales) | scales$kind %in% unlist(lapply(parts, `[[`, "columns"))
  joint <- written_term(
    "matern52", "", setdiff(scales$inputs[columns], node[["dropped"]]),
    lengthscale = kernel_parameter(NULL, "length", TRUE),
    signal_sd = kernel_parameter(NULL, "signal")
  )
  Reduce(function(term, part) part$joint(term, node), parts, joint)
}

#' The sentences that describe a fit's automatic term
#' @noRd
describe_auto <- function(node, fit) {
  parts <- unname(present_parts(node))
  clauses <- paste(unlist(lapply(parts, `[[`, "clause")), collapse = "")
  c(
    if (any(joint_inputs(node, fit$scales))) paste0("A joint Matern 5/2 term", clauses, "."),
    unlist(lapply(parts, function(part) part$describe(node, fit)))
  )
}

#' Change the settings of a model's automatic kernel. Parameters that remain keep their values.
#' @param settings Named list: fields of the automatic term.
#' @noRd
restructure <- function(model, settings) {
  source <- map_terms(model$spec$kernel$source, function(term) {
    if (term$type == "auto") replace(term, names(settings), settings) else term
  })
  bound <- bind_kernel(source, model$spec$scales, write_out)
  old <- model$spec$parameters
  table <- join_parameters(bound$parameters, lapply(old, `[`, old$group != "kernel"))
  kept <- match(table$name, old$name)
  fresh <- is.na(kept) | (table$held & !old$held[kept])
  values <- ifelse(fresh, table$value, clamp(old$value[kept], table$lower, table$upper))
  values[table$group != "kernel"] <- old$value[old$group != "kernel"]
  raised <- which(table$role == "length" & old$lower[kept] > table$lower) # by try_shorter()
  table$lower[raised] <- old$lower[kept[raised]]
  model$spec <- revise(model$spec, kernel = bound$kernel, parameters = table)
  learning(set_values(model, values), model$spec$learn)
}
