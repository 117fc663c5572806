# The search for the parts of `kernel_auto()`. Each is added in turn, learned briefly from the best
# of a few guesses, and kept if it pays for its parameters.

#' @param run A run that has ended.
#' @param features Character: the parts to try.
#' @param max_iter Integer: the length of each trial.
#' @return A run.
#' @noRd
grow_kernel <- function(run, control, features, max_iter, hopeful = FALSE) {
  if (!is_open(run$model) || is.null(run$trace)) {
    return(run)
  }
  size <- model_size(run$model)
  for (feature in features) {
    if (has_feature(run$model, feature) || !can_grow(run$model, feature)) next
    start <- lowest_start(feature_starts(run$model, feature), control)
    trial <- unless_singular(optimise_model(start, control, feature, 1e-3, max_iter))
    if (is.null(trial)) next
    cost <- max(kernel_cost(trial$model) - kernel_cost(run$model), 1) + 0.002 * size
    if (feature == "effects" && hopeful) cost <- -4
    if (getOption("x.say", FALSE)) cat(sprintf("  [%s n=%d gain %.1f cost %.1f ev %d]\n", feature, model_size(start), run$value - trial$value, cost, nrow(trial$trace)))
    run <- better_run(run, trial, margin = cost)
  }
  run
}

#' Drop main effects that were kept on trust, if they have turned out to cost more than `margin`
#' @noRd
shed_effects <- function(model, control, margin) {
  if (!is_open(model) || !has_feature(model, "effects")) {
    return(model)
  }
  features <- setdiff(auto_node(model$kernel$source)$features, "effects")
  plain <- restructure(model, features = features)
  gain <- model_value(model, control$threads) - model_value(plain, control$threads)
  if (getOption("x.say", FALSE)) cat(sprintf("  [shed gain %.1f]\n", gain))
  if (isTRUE(gain > margin)) plain else model
}

is_open <- function(model) {
  isTRUE(model$kernel$open) && "kernel" %in% model$learn && !model$scales$flat
}

# What parameters gain by chance, beyond what the prior has already charged.
kernel_cost <- function(model) {
  table <- model$parameters
  (determined_count(table) + sum(table$free & table$role == "loading")) / 2
}

can_grow <- function(model, feature) {
  scales <- model$scales
  projected <- auto_node(model$kernel$source)$projected
  switch(feature,
    effects = sum(scales$bare) > 1L,
    warps = any(scales$kind == "warp") && is.null(projected) && !has_feature(model, "seasons"),
    rough = length(scales$derived$numbers) > 0L,
    directions = length(scales$derived$numbers) > 1L && projection_size(model) > 1L,
    components = any(scales$kind == "component") &&
      !all(scales$inputs[scales$derived$numbers] %in% projected)
  )
}

# As many inputs as leave 20 rows for each loading.
projection_size <- function(model) min(floor(0.5 + sqrt(0.25 + model_size(model) / 10)), getOption("x.K", 16L))

# The numeric columns that matter most.
columns_to_project <- function(model) {
  scales <- model$scales
  relevance <- kernel_metric(model)$scale * scales$spread
  numbers <- which(
    relevance > 0 & (seq_along(relevance) %in% scales$derived$numbers | scales$kind != "input")
  )
  scales$inputs[sort(utils::head(numbers[order(-relevance[numbers])], projection_size(model)))]
}

#' A model whose automatic kernel has other settings, and keeps the values that it can
#' @param ... Fields of the automatic term.
#' @noRd
restructure <- function(model, ...) {
  source <- map_terms(model$kernel$source, function(term) {
    if (term$type == "auto") utils::modifyList(term, list(...)) else term
  })
  bound <- bind_kernel(source, model$scales)
  old <- model$parameters
  table <- join_parameters(bound$parameters, lapply(old, `[`, old$group != "kernel"))
  kept <- match(table$name, old$name)
  model[c("kernel", "parameters")] <- list(c(bound$kernel, list(open = model$kernel$open)), table)
  fresh <- is.na(kept) | (table$held & !old$held[kept])
  values <- ifelse(fresh, table$value, clamp(old$value[kept], table$lower, table$upper))
  learning(set_values(model, values), model$learn)
}

#' Guesses at a model with one more feature, from a slight change to a large one
#' @noRd
feature_starts <- function(model, feature) {
  node <- auto_node(model$kernel$source)
  projected <- if (feature == "directions") columns_to_project(model) else node$projected
  grown <- restructure(model, features = c(node$features, feature), projected = projected)
  table <- grown$parameters
  new <- !table$name %in% model$parameters$name
  named <- function(name) table$name == name
  lengths <- table$role == "length" & table$tie == "lengthscale"
  switch(feature,
    effects = list(
      rescaled(grown, 0.2^(new & table$role == "signal")),
      rescaled(grown, ifelse(named("signal_sd"), 1 / 3, 1))
    ),
    rough = rough_starts(grown, named),
    directions = list(grown),
    {
      stretch <- stats::median((table$value / table$typical)[lengths & !new])
      lapply(c(1, 2, 6), function(times) rescaled(grown, ifelse(lengths & new, stretch * times, 1)))
    }
  )
}

# The rough part may be slow and large, or take what was noise, or take the smooth part's place.
rough_starts <- function(model, named) {
  value <- model$parameters$value
  signal <- value[named("signal_sd")]
  noise <- min(model$noise_sd, signal)
  start <- function(stretch, rough_sd, smooth = 1, quiet = 1) {
    value[named("rough.stretch")] <- stretch
    value[named("rough.signal_sd")] <- rough_sd
    rescaled(set_values(model, value), smooth^named("signal_sd") * quiet^named("noise_sd"))
  }
  list(
    start(20, min(signal, model$scales$response)), start(1, 2 * noise, quiet = 0.7),
    start(0.1, 0.7 * noise, quiet = 0.7), start(3, signal, smooth = 0.3, quiet = 0.5)
  )
}
