#' Make a table of parameters
#'
#' A model has one, with the kernel's parameters and then the noise, and then any family's. It is a
#' list of equally long vectors, since the optimiser reads it too often for a data frame.
#'
#' @param name Character, as `hyperparameters()` shows them.
#' @param value,lower,upper Numeric, in the units of the data.
#' @param role Character: what each means to its kernel, as in `parameter_start()`, or "noise".
#' @param given Logical: whether the value came from the user.
#' @param held Logical: whether it may never be learned.
#' @param typical Numeric: the centre of the weak prior.
#' @param tie Character: parameters that share one are tied together by the weak prior.
#' @param group Character: the word of `learn` that covers it.
#' @return A list of those, and `free`: whether it is now being learned.
#' @noRd
new_parameters <- function(name, value, lower, upper, role, given, held, typical = value,
                           tie = name, group = "kernel") {
  columns <- list(
    name = name, value = value, lower = lower, upper = upper, role = role, given = given,
    held = held, typical = typical, tie = tie, group = group, free = FALSE
  )
  lapply(columns, rep_len, length(name))
}

join_parameters <- function(first, second) {
  if (is.null(first) || is.null(second)) first %||% second else Map(c, first, second)
}

parameter_values <- function(model) stats::setNames(model$parameters$value, model$parameters$name)

#' Give a model's parameters new values
#' @param values Numeric, in the order of the table.
#' @noRd
set_values <- function(model, values) {
  values <- unname(values)
  model$parameters$value <- values
  model$kernel <- fill_kernel(model$kernel, values)
  model$noise_sd <- values[model$parameters$group == "noise"]
  if (!is.null(model$family)) model$family$values <- values[model$parameters$group == "family"]
  model
}

set_noise <- function(model, noise_sd) {
  set_values(model, replace(model$parameters$value, model$parameters$group == "noise", noise_sd))
}

#' Free the parameters in some groups, and hold the rest
#' @param learn Character, as in `sparse_gp()`.
#' @param only Logical: which entries of the table may be freed.
#' @noRd
learning <- function(model, learn, only = TRUE) {
  model$learn <- learn
  model$parameters$free <- only & !model$parameters$held & model$parameters$group %in% learn
  model
}

#' Give a model the kernel, noise and inducing points of another
#' @noRd
with_parameters <- function(model, source, inducing = TRUE) {
  for (field in c("kernel", "parameters", "noise_sd", "memory", if (inducing) "inducing")) {
    model[[field]] <- source[[field]]
  }
  model <- set_values(model, model$parameters$value)
  learning(model, model$learn)
}

#' What is being learned, as one vector: the free logarithms or loadings, then the points
#'
#' @return A list of `par`, its `lower` and `upper` bounds and natural `step` sizes; whether it
#'   `moves_points`; `model(par)`; and `gradient(found, par)`, which arranges the core's gradient.
#' @noRd
parameter_layout <- function(model) {
  table <- model$parameters
  scales <- model$scales
  free <- table$free
  noise <- table$group == "noise"
  least_noise <- max(table$lower[noise], model$noise_floor)
  value <- replace(table$value, noise & table$value == 0, least_noise)
  table$lower[noise] <- least_noise

  m <- nrow(model$inducing)
  scale <- kernel_metric(model)$scale
  movable <- !scales$categorical & scale > 0 & scales$kind == "input"
  moving <- which(movable & "inducing" %in% model$learn & m > 0L)
  coordinates <- m * length(moving)
  # A point bears on one row in m, and a period on every cycle that the data span. In few
  # dimensions a long step throws points clear of the data, where no gradient brings them back.
  reach <- pmin(1 / scale, 3 * scales$spread)[moving]
  cycles <- max(1, scale * scales$spread)
  logged <- table$role[free] != "loading"
  transform <- function(values) replace(values[free], logged, log(values[free][logged]))
  points <- function(par) {
    model$inducing[, moving] <- par[sum(free) + seq_len(coordinates)]
    if (coordinates > 0L) derive_inputs(scales$derived, model$inducing) else model$inducing
  }
  list(
    par = stats::setNames(c(transform(value), model$inducing[, moving]), c(
      paste0(ifelse(logged, "log_", ""), table$name[free]),
      sprintf("inducing.%s.%d", rep(scales$inputs[moving], each = m), seq_len(m))
    )),
    lower = c(transform(pmin(table$lower, value)), rep(-Inf, coordinates)),
    upper = c(transform(pmax(table$upper, value)), rep(Inf, coordinates)),
    step = c(
      ifelse(table$role[free] == "period", 0.05 / cycles, 1),
      rep(reach * sqrt(m) * min(1, length(moving) / 8), each = m)
    ),
    moves_points = coordinates > 0L,
    model = function(par) {
      model$inducing <- points(par)
      par <- par[seq_len(sum(free))]
      set_values(model, replace(table$value, free, ifelse(logged, exp(par), par)))
    },
    gradient = function(found, par) {
      floored <- any(free & noise) && exp(par[[sum(free)]]) < model$noise_floor
      by_entry <- c(gradient_by_entry(model$kernel, found$kernel), found$noise * !floored)
      by_entry <- c(by_entry, found$family) + (found$prior %||% 0)
      c(by_entry[free], pull_back_derived(scales$derived, points(par), found$inducing)[, moving])
    }
  )
}

#' Multiply the sds of a model's kernel and noise by one factor, which changes no predicted mean
#' @noRd
amplify <- function(model, factor) {
  table <- model$parameters
  # A product has its scale from one side.
  sds <- function(node) {
    parts <- if (node$type == "product") node$parts[1L] else node$parts
    c(node$slots[table$role[node$slots] %in% c("signal", "slope")], unlist(lapply(parts, sds)))
  }
  noise <- table$group == "noise" & is.null(model$family)
  scaled <- noise | seq_along(table$value) %in% sds(model$kernel)
  set_values(model, table$value * factor^scaled)
}

clamp <- function(values, lower, upper) pmin(pmax(values, lower), upper)
