# Factors with many levels, each read as groups. Every level has its own random intercept. The
# levels of the factors in `courses` also have their own curves, and those in `sloped` their own
# slopes.
groups_part <- function() {
  new_part(
    present = function(node) length(node$groups) > 0L,
    # A huge, fixed length-scale makes the joint term ignore these factors, so that one inducing
    # point can stand for all their levels.
    joint = function(term, node) {
      term$parameters$lengthscale$times <- factor_where(term$inputs %in% node$groups, 1e4)
      replace(term, "fix", list(sprintf("lengthscale.%s", node$groups)))
    },
    terms = function(node, scales) lapply(node$groups, large_factor_term, node, scales),
    describe = function(node, fit) paste0("Read as groups: ", name_some(node$groups), ".")
  )
}

large_factor_term <- function(group, node, scales) {
  others <- scales$inputs[scales$derived$numbers]
  height <- list(name = group, groups = group, label = group)
  if (group %in% node[["sloped"]]) {
    slopes <- lapply(others, function(input) c(height, inputs = input))
    return(random_term(c(list(height), slopes), correlated = FALSE, centred = TRUE))
  }
  course <- if (length(others) > 0L && group %in% (node[["courses"]] %||% group)) {
    same_shape <- written_term(
      "matern52", paste0(group, "."), others,
      lengthscale = kernel_parameter(NULL, "length", TRUE),
      signal_sd = kernel_parameter(NULL, "signal", times = 1 / 4)
    )
    same_shape * same_level(group)
  }
  add_kernels(list(group_term(height), course))
}

#' A model whose automatic kernel reads its large factors as groups
#' @noRd
with_large_factors <- function(model) {
  scales <- model$spec$scales
  factors <- which(scales$bare & scales$categorical)
  levels <- vapply(factors, function(k) max(model$rows$x[, k]), 0)
  many <- levels > tuning$group_levels
  if (!is_open(model) || !any(many) || !is.null(node_of(model)$groups)) {
    return(model)
  }
  # A curve for each level is cheap only if the levels are the blocks, and only one factor's can be.
  by <- as.list(tuning$group_terms)
  blocked <- factors == choose_grouping(model, factors[many])$column &
    levels * by$rows <= observed_count(model)
  crossed <- many & !blocked
  effects <- 1L + length(scales$derived$numbers)
  affordable <- effects > 1L && effects <= most_random_effects &&
    sum(levels[crossed]) * effects <= by$most
  sloped <- crossed & affordable & levels * effects * by$rows <= observed_count(model)
  restructure(model, list(
    groups = scales$inputs[factors[many]], courses = scales$inputs[factors[blocked]],
    sloped = scales$inputs[factors[sloped]]
  ))
}
