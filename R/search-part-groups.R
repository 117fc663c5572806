# Factors with many levels, each read as groups with a level and a course of their own.
groups_part <- function() {
  new_part(
    present = function(node) length(node$groups) > 0L,
    # The joint term ignores them, so that an inducing point can stand for all their levels.
    joint = function(term, node) {
      term$parameters$lengthscale$times <- factor_where(term$inputs %in% node$groups, 1e4)
      replace(term, "fix", list(sprintf("lengthscale.%s", node$groups)))
    },
    terms = function(node, scales) {
      lapply(node$groups, function(group) {
        if (group %in% (node[["courses"]] %||% group)) own_course_term(group, scales) else crossed_term(group, scales)
      })
    },
    describe = function(node, fit) paste0("Read as groups: ", name_some(node$groups), ".")
  )
}

# A group's level, and its own departure from the joint term.
own_course_term <- function(group, scales) {
  others <- scales$inputs[scales$derived$numbers]
  course <- if (length(others) > 0L) {
    same_shape <- written_term(
      "matern52", paste0(group, "."), others,
      lengthscale = kernel_parameter(NULL, "length", TRUE),
      signal_sd = kernel_parameter(NULL, "signal", times = 1 / 4)
    )
    same_shape * same_level(group)
  }
  add_kernels(list(group_term(list(name = group, groups = group)), course))
}

crossed_term <- function(group, scales) {
  if (Sys.getenv("SL") == "") return(group_term(list(name = group, groups = group)))
  others <- scales$inputs[scales$derived$numbers]
  random_term(c(list(list(name = group, groups = group, label = "a")), lapply(others, function(o) list(name = group, groups = group, label = "a", inputs = o))), FALSE)
}
