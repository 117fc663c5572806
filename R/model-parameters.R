#' Give a model's parameters new values
#' @param values Numeric, in the order of the table.
#' @noRd
set_values <- function(model, values) {
  spec <- model$spec
  spec$parameters$value <- values <- unname(values)
  spec$kernel <- fill_kernel(spec$kernel, values)
  spec$likelihood$values <- values[spec$parameters$group == "noise"]
  for (name in names(spec$sides)) {
    side <- spec$sides[[name]]
    side$coefficients <- values[side$trend_entries]
    if (!is.null(side$spec)) side <- set_values(side, values[side$kernel_entries])
    spec$sides[[name]] <- side
  }
  model$spec <- spec
  model
}

#' Free the parameters in some groups, and hold the rest
#' @param learn Character, as in `sparse_gp()`.
#' @param only Logical: which entries of the table may be freed.
#' @noRd
learning <- function(model, learn, only = TRUE) {
  table <- model$spec$parameters
  table$free <- only & !table$held & table$group %in% learn
  model$spec <- revise(model$spec, parameters = table, learn = learn)
  model
}

holding_points <- function(model) {
  learning(model, setdiff(model$spec$learn, "inducing"), model$spec$parameters$free)
}

# The parameters that are to be learned and that the user has not given.
unguided <- function(model) model$spec$parameters$free & !model$spec$parameters$given

#' Give a model what another has learned, and if asked its inducing points
#' @noRd
with_parameters <- function(model, other, inducing = TRUE) {
  model$spec[c("kernel", "parameters")] <- other$spec[c("kernel", "parameters")]
  model[c("curvature", "search")] <- other[c("curvature", "search")]
  if (inducing) model$placement$inducing <- other$placement$inducing
  with_growth(learning(set_values(model, model$spec$parameters$value), model$spec$learn))
}

#' A model whose noise grows with time if its kernel says so, which changes its rows' weights
#' @noRd
with_growth <- function(model) {
  before <- model$spec$likelihood
  growth <- auto_node(model$spec$kernel$source)[["series"]][["growth"]]
  grows <- isTRUE(growth$noise) && can_grow_noise(model)
  growth <- if (grows) c(growth, column = model$spec$scales$time)
  if (identical(growth, before[["growth"]])) {
    return(model)
  }
  model$spec$likelihood$growth <- growth
  x <- model$rows$x
  change <- grown_variance(before, x) / grown_variance(model$spec$likelihood, x)
  model$rows$weights <- (model$rows$weights %||% 1) * change
  model
}

#' What is being learned, as one vector: the free logarithms or loadings, then the points
#'
#' @return A list of `par`, its `lower` and `upper` bounds and natural `step` sizes; whether it
#'   `moves_points`; `model(par)`; and `gradient(found, par)`, which arranges the core's gradient.
#' @noRd
parameter_layout <- function(model) {
  table <- model$spec$parameters
  scales <- model$spec$scales
  free <- table$free
  noise <- table$role == "noise"
  floor <- model$spec$likelihood$floor
  least_noise <- max(table$lower[noise], floor)
  value <- replace(table$value, noise & table$value == 0, least_noise)
  table$lower[noise] <- least_noise

  inducing <- model$placement$inducing
  m <- nrow(inducing)
  scale <- kernel_metric(model$spec)$scale
  moving <- which(movable_inputs(model$spec, scale) & "inducing" %in% model$spec$learn & m > 0L)
  coordinates <- m * length(moving)
  # Step sizes: an inducing point affects only one row in m, so its step is long. A change of period
  # accumulates over every cycle that the data span, so its step is short. In few dimensions a long
  # step throws points clear of the data, where no gradient brings them back.
  reach <- pmin(1 / scale, 3 * scales$spread)[moving]
  cycles <- max(1, scale * scales$spread)
  steps <- ifelse(table$role == "period", 0.05 / cycles, 1)
  for (term in custom_terms(model$spec$kernel)) steps[term$slots] <- term[["steps"]] %||% 1
  logged <- is_logged(table)[free]
  transform <- function(values) replace(values[free], logged, log(values[free][logged]))
  points <- function(par) {
    inducing[, moving] <- par[sum(free) + seq_len(coordinates)]
    if (coordinates > 0L) derive_inputs(scales$derived, inducing) else inducing
  }
  list(
    par = stats::setNames(c(transform(value), inducing[, moving]), c(
      paste0(ifelse(logged, "log_", ""), table$name[free]),
      sprintf("inducing.%s.%d", rep(scales$inputs[moving], each = m), seq_len(m))
    )),
    lower = c(transform(pmin(table$lower, value)), rep(-Inf, coordinates)),
    upper = c(transform(pmax(table$upper, value)), rep(Inf, coordinates)),
    step = c(
      steps[free],
      rep(reach * sqrt(m) * min(1, length(moving) / 8), each = m)
    ),
    moves_points = coordinates > 0L,
    model = function(par) {
      model$placement$inducing <- points(par)
      par <- par[seq_len(sum(free))]
      set_values(model, replace(table$value, free, replace(par, logged, exp(par[logged]))))
    },
    gradient = function(found, par) {
      floored <- any(free & noise) && exp(par[[sum(free)]]) < floor
      by_entry <- found[["entries"]] %||%
        c(gradient_by_entry(model$spec$kernel, found$kernel), if (floored) 0 else found$noise)
      by_entry <- by_entry + found$prior
      c(by_entry[free], pull_back_derived(scales$derived, points(par), found$inducing)[, moving])
    }
  )
}

#' The inputs in which an inducing point can be optimised
#' @param scale Numeric, from `kernel_metric()`.
#' @noRd
movable_inputs <- function(spec, scale) {
  movable <- !spec$scales$categorical & scale > 0 & spec$scales$kind == "input"
  movable[unlist(lapply(custom_terms(spec$kernel), `[[`, "columns"))] <- FALSE
  # The objective would jump as a point crossed a step's threshold.
  replace(movable, vapply(used_steps(spec, scale), `[[`, 0L, "column"), FALSE)
}

#' Which entries of the table set the size of a kernel's terms. In a product, only the left's do.
#' @noRd
is_kernel_sd <- function(spec) {
  role <- spec$parameters$role
  sds <- function(node) {
    parts <- if (node$type == "product") node$parts[1L] else node$parts
    c(node$slots[role[node$slots] %in% c("signal", "slope")], unlist(lapply(parts, sds)))
  }
  seq_along(role) %in% sds(spec$kernel)
}

#' A model whose correlated effects are independent where each predictor is zero
#'
#' That is for correlations that are neither learned nor given.
#' @noRd
with_independent_effects <- function(model) {
  table <- model$spec$parameters
  values <- centred_values(model$spec$kernel, stats::setNames(table$value, table$name), table$name)
  set_values(model, values)
}

can_grow_noise <- function(model) {
  likelihood <- model$spec$likelihood
  likelihood$conjugate && !likelihood$varies && is.null(model$rows$source$pool)
}
