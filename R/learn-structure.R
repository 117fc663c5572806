# The search for the parts of `kernel_auto()`. Each is added in turn, learned briefly from the best
# of a few guesses, and kept if it pays for its parameters.

# On a map, the coordinates' main effects would take the long distances from the joint term.
feature_order <- function(model) {
  middle <- c("effects", "rough")
  c("warps", if (sum(model$scales$bare) <= 2L) rev(middle) else middle, "directions", "components")
}

#' The parts to try again on many rows, which alone show short distances and settle close calls
#' @param pilot The model that the pilot ended with.
#' @noRd
second_features <- function(pilot) {
  promising <- pilot$kernel$promising
  if (!is.null(pilot$family)) promising <- setdiff(promising, "directions")
  setdiff(c("rough", promising), auto_node(pilot$kernel$source)$features)
}

#' @param run A run that has ended.
#' @param features Character: the parts to try.
#' @param max_iter Integer: the length of each trial.
#' @param trusted Character: the parts to keep unless they clearly lose.
#' @param raced Character: the parts that get a second start, from `additive_start()`.
#' @return A run, whose kernel names the parts that fell short but were `promising`.
#' @noRd
grow_kernel <- function(run, control, features, max_iter, trusted = NULL, raced = NULL) {
  if (!is_open(run$model) || is.null(run$trace)) {
    return(run)
  }
  promising <- character()
  for (feature in features) {
    if (has_feature(run$model, feature) || !can_grow(run$model, feature)) next
    trial <- unless_singular(try_feature(run$model, feature, control, max_iter, feature %in% raced))
    if (is.null(trial)) next
    cost <- if (feature %in% trusted) -4 else feature_cost(run, trial, feature, control)
    if (is_promising(run, trial, cost)) promising <- c(promising, feature)
    run <- better_run(run, trial, margin = cost)
  }
  run$model$kernel$promising <- promising
  run
}

is_promising <- function(run, trial, cost) isTRUE(run$value - trial$value > cost / 4)

# What a trial must gain for its feature to be kept.
feature_cost <- function(run, trial, feature, control) {
  chance <- max(kernel_cost(trial$model) - kernel_cost(run$model), 1)
  # Loadings are many and hardly shrunk, so they can follow a few loud rows. That check is slow and
  # only raises the cost, so a trial that already falls short is spared it.
  if (feature == "directions" && is_promising(run, trial, chance)) {
    chance <- chance * chance_factor(trial$model, control)
  }
  chance + least_gain(run$model)
}

try_feature <- function(model, feature, control, max_iter, raced) {
  start <- lowest_start(feature_starts(model, feature), control)
  if (raced) {
    race(list(start, additive_start(start)), control, feature, max_iter, fewest = 10L)
  } else {
    optimise_model(start, control, feature, 1e-3, max_iter)
  }
}

# A joint term that has learned to mimic main effects keeps hold of them. In this start it is small.
additive_start <- function(start) {
  table <- start$parameters
  own <- startsWith(table$name, "effect.")
  joint <- table$tie %in% c("lengthscale", "signal_sd", "rough.signal_sd")
  sizes <- (table$typical / table$value)^(own | joint) * 0.1^(joint & table$role == "signal")
  replace(rescaled(start, sizes), "memory", list(NULL))
}

# A smaller gain in the objective would change no prediction that anyone could notice.
least_gain <- function(model) 0.002 * model_size(model)

#' Drop main effects that the pilot's sample wanted, if a dense map or series has no use for them
#' @noRd
shed_effects <- function(model, control) {
  if (!is_open(model) || !has_feature(model, "effects") || model$residual != "neighbours") {
    return(model)
  }
  plain <- restructure(
    model, features = setdiff(auto_node(model$kernel$source)$features, "effects")
  )
  loss <- model_value(plain, control$threads) - model_value(model, control$threads)
  # The plain model has not been learned again, so this overstates its loss.
  if (isTRUE(loss < 5 * least_gain(model))) plain else model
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
    effects = length(unique(input_bundles(scales)[scales$bare])) > 1L &&
      any(scales$bare & !is_bundled(scales)),
    warps = any(scales$kind == "warp") && is.null(projected) && !has_feature(model, "seasons"),
    rough = any(scales$bare & !scales$categorical),
    directions = length(turnable_inputs(scales)) > 1L && projection_size(model) > 1L,
    components = any(scales$kind == "component") &&
      !all(scales$inputs[scales$derived$numbers] %in% projected)
  )
}

# As many inputs as leave 20 rows for each loading.
projection_size <- function(model) min(floor(0.5 + sqrt(0.25 + model_size(model) / 10)), 16L)

# Directions may mix free numbers and a plane's axes, but would break the sphere's symmetry.
turnable_inputs <- function(scales) {
  bundles <- input_bundles(scales)
  planar <- bundles %in% names(which(table(bundles) == 2L))
  sort(c(scales$derived$numbers, which(planar & scales$bare)))
}

# The numeric columns that matter most.
columns_to_project <- function(model) {
  scales <- model$scales
  relevance <- kernel_metric(model)$scale * scales$spread
  joint <- joint_columns(scales, function(feature) has_feature(model, feature))
  numbers <- which(joint & (scales$kind != "input" | seq_along(joint) %in% turnable_inputs(scales)))
  scales$inputs[sort(utils::head(numbers[order(-relevance[numbers])], projection_size(model)))]
}

#' A model whose automatic kernel has other settings, and keeps the values that it can
#' @param ... Fields of the automatic term.
#' @noRd
restructure <- function(model, ...) {
  source <- map_terms(model$kernel$source, function(term) {
    if (term$type == "auto") replace(term, ...names(), list(...)) else term
  })
  bound <- bind_kernel(source, model$scales)
  old <- model$parameters
  table <- join_parameters(bound$parameters, lapply(old, `[`, old$group != "kernel"))
  kept <- match(table$name, old$name)
  model[c("kernel", "parameters")] <- list(
    c(bound$kernel, model$kernel[intersect(c("open", "promising"), names(model$kernel))]), table
  )
  raised <- which(table$role == "length" & old$lower[kept] > table$lower) # by try_shorter()
  model$parameters$lower[raised] <- old$lower[kept[raised]]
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
