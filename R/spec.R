#' Make a spec: the statistical model at its starting values
#'
#' @param kernel List from `choose_kernel()`.
#' @param start,prior As in `sparse_gp()`, the first from `as_start()`.
#' @param noise List from `read_noise()`.
#' @param scales List from `data_scales()`.
#' @return A list: the table of `parameters`; the `kernel` and `noise_sd`, which `set_values()`
#'   keeps in step with it; the least noise sd that the core is given, `noise_floor`; the
#'   `prior`; and `scales`.
#' @noRd
new_spec <- function(kernel, noise, start, prior, scales) {
  bound <- bind_kernel(kernel$source, scales)
  if (kernel$named && !any(scales$bare)) {
    abort("kernel", "`kernel` is for the formula's bare inputs, and it has none. Give it to `s()`.")
  }
  bound$kernel$open <- kernel$open && any(scales$bare)
  table <- bound$parameters
  if (!is.null(start)) table <- take_start(table, start$values, kernel$named)
  noise_sd <- noise$value %||% start$noise_sd
  table <- join_parameters(table, noise_parameter(noise_sd, scales, held = noise$known))
  spec <- list(
    kernel = bound$kernel, parameters = table, prior = prior, scales = scales,
    noise_floor = if (identical(noise_sd, 0)) 1e-6 * scales$noise else 0
  )
  set_values(spec, table$value)
}

#' The kernel that a call means
#' @param usual A `gp_kernel` or `NULL`: what the approximation takes when none is named.
#' @return A list of the `source`; whether the user `named` it; and whether it is `open` to a
#'   search.
#' @noRd
choose_kernel <- function(kernel, start, usual) {
  if (!is.null(kernel) && !inherits(kernel, "gp_kernel")) {
    reject("kernel", "a `kernel_*()` value", kernel)
  }
  source <- kernel %||% start$kernel %||% usual %||% kernel_matern()
  earlier <- auto_node(start$kernel)
  if (!is.null(earlier)) {
    source <- map_terms(source, function(term) if (term$type == "auto") earlier else term)
  }
  list(source = source, named = !is.null(kernel), open = has_auto(source) && is.null(start))
}

noise_parameter <- function(value, scales, held = FALSE) {
  new_parameters(
    "noise_sd", value %||% (scales$noise / 3), 1e-5 * scales$noise,
    100 * max(scales$noise, scales$total), "noise",
    given = !is.null(value), held = held, typical = scales$noise / 2, group = "noise"
  )
}

# Known noise for each row becomes weights, scaled so that a new row has the rows' mean variance.
read_noise <- function(noise_sd, frame) {
  if (length(noise_sd) <= 1L) {
    return(list(value = if (!is.null(noise_sd)) check_number(noise_sd, 0), known = FALSE))
  }
  if (!is.numeric(noise_sd)) reject("noise_sd", "numeric", noise_sd)
  noise_sd <- per_row(noise_sd, frame, "noise_sd")
  if (!all(is.finite(noise_sd) & noise_sd > 0)) {
    abort("argument", "A `noise_sd` for each row must be positive and finite.")
  }
  variance <- noise_sd^2 / (frame$weights %||% 1)
  list(value = sqrt(mean(variance)), weights = mean(variance) / variance, known = TRUE)
}

# The values and bounds of a `named` kernel come before those of the start.
take_start <- function(table, values, named) {
  taken <- table$name %in% names(values) & !(named & table$given)
  if (!any(taken) && !all(table$given)) {
    abort("argument", "`start` has none of this kernel's parameters: ", enumerate(table$name), ".")
  }
  table$value[taken] <- values[table$name[taken]]
  if (named) table$value <- clamp(table$value, table$lower, table$upper)
  table$given <- table$given | taken
  table$lower <- pmin(table$lower, table$value)
  table$upper <- pmax(table$upper, table$value)
  table
}

#' Say what the optimiser is to `learn`, and what else comes from the `pilot` and is then held
#' @param started Logical: whether the user gave a `start`.
#' @noRd
plan_learning <- function(model, approx, learn, started) {
  choices <- c("kernel", "noise", "inducing")
  if (!is.null(learn) && (!is.character(learn) || !all(learn %in% choices))) {
    reject("learn", paste("any of", enumerate(choices, "\"")), learn)
  }
  known <- if (model$parameters$held[model$parameters$group == "noise"]) "noise"
  # A family's own parameters take the place of the noise.
  groups <- function(words) {
    setdiff(c(words, if (!is.null(model$family) && "noise" %in% words) "family"), known)
  }
  model$pilot <- if (is.null(learn) && !started) groups(approx$pilot) else character()
  learning(model, groups(learn %||% approx$learn))
}
