# Fits that were saved by earlier releases. No other file knows their shapes. Each step takes a fit
# from one format to the next.

migrate_fit <- function(fit) {
  if (!identical(fit, last_migration$saved)) {
    list2env(list(saved = fit, opened = take_steps(fit)), last_migration)
  }
  last_migration$opened
}

# A verb opens its fit many times, and the last step may solve it again.
last_migration <- new.env(parent = emptyenv())

take_steps <- function(fit) {
  steps <- list(from_format_1, from_format_2, from_format_3)
  for (step in steps[seq_along(steps) >= fit$format_version]) fit <- step(fit)
  revise(fit, format_version = format_version)
}

# Format 1 kept the kernel's parameters with the kernel. It had no prior, `s()`, groups or
# locations, and its approximations had only their settings.
from_format_1 <- function(fit) {
  old <- fit$model[["kernel"]]$table
  table <- join_parameters(
    new_parameters(old$name, old$value, old$lower, old$upper, old$role, old$given, !old$free),
    noise_parameter(fit$model$noise_sd, fit$scales)
  )
  table$free <- !table$held & table$group %in% fit$learned
  fit$model[["parameters"]] <- table
  fit$model[["prior"]] <- "none"
  fit$blueprint <- blueprint_from_format_1(fit$blueprint)
  described <- c("kind", "bare", "bundle")
  fit$scales[described] <- frame_columns(fit$blueprint)[described]
  usual <- usual_approx(fit$approx$name)
  traits <- usual[setdiff(names(usual), names(fit$approx))]
  fit$approx <- structure(c(fit$approx, traits), class = class(usual))
  fit
}

# Its terms were kept only as frozen, and a matrix of one column was not read as a number.
blueprint_from_format_1 <- function(blueprint) {
  retype <- function(type) {
    single <- type$kind == "matrix" && length(type$labels) == 1L
    if (single) list(kind = "numeric", template = matrix(0, 0L, 1L)) else type
  }
  typed <- c("types", "variables")
  blueprint[typed] <- lapply(blueprint[typed], lapply, retype)
  inputs <- blueprint$inputs
  replace(
    blueprint, c("written", "bare", "bundle"),
    list(blueprint$terms, rep(TRUE, length(inputs)), inputs)
  )
}

# Format 2 had one flat `model`, no likelihood for normal responses, and a noise sd of one under a
# family.
from_format_2 <- function(fit) {
  old <- fit$model
  table <- old$parameters
  likelihood <- old_likelihood(fit)
  if (!is.null(old[["family"]])) {
    table <- lapply(table, `[`, table$group != "noise")
    table$group[table$group == "family"] <- "noise"
    fit$learned <- sub("^family$", "noise", fit$learned)
    fit$latent <- do.call(new_latent, as.list(fit[["latent"]]))
  }
  kernel <- old$kernel[!names(old$kernel) %in% c("table", "open", "promising")]
  old$merged <- old[["sites"]]
  fit$model <- saved_model(list(
    spec = new_spec(kernel, table, likelihood, old[["prior"]], NULL),
    placement = do.call(new_placement, only_fields(old, names(formals(new_placement))))
  ))
  fit$control["tol"] <- list(if (isTRUE(old$site_tol < 2e-5)) 5 * old$site_tol)
  names(fit$approx)[names(fit$approx) == "spreads"] <- "on_workers"
  fit[setdiff(c(solution_fields, "choice", "shards", "responses"), names(fit))] <- list(NULL)
  fit
}

old_likelihood <- function(fit) {
  old <- fit$model
  responses <- if (!is.null(fit[["responses"]])) responses_likelihood(fit$responses, fit$blueprint)
  normal <- list(
    name = "normal", values = old$noise_sd, floor = old$noise_floor,
    interval_df = old[["df"]] %||% Inf
  )
  old[["family"]] %||% c(normal, responses[c("labels", "units", "stacked", "relative")])
}

# Format 3 gained fields from release to release. It could record the precision of estimated
# variances, and one trend for the whole of a lasso's path.
from_format_3 <- function(fit) {
  fields <- names(formals(new_placement))
  fit$model$placement <- do.call(new_placement, only_fields(fit$model$placement, fields))[fields]
  fit$blueprint$options <- as.list(fit$blueprint[["options"]])
  if (!is.null(fit[["path"]])) fit$path$trend <- NULL
  fit$model$subset <- NULL
  fit[c("moves", "sides", "side_log_lik", "tempering")] <- list(NULL, list(), NULL, NULL)
  if (inherits(fit$call[["family"]], "gp_family")) fit$call$family <- asked_family(fit$call$family)
  fit$model$spec$likelihood <- fitted_family(fit$model$spec$likelihood, fit)
  with_old_moves(with_old_dispersion(with_old_zeros(fit)))
}

#' The family that a user asked for, from one whose wrappers were classes and a `part`
#' @noRd
asked_family <- function(old) {
  if (!is.null(old[["part"]])) {
    zeros <- if (old$name == "hurdle") "hurdle" else "inflated"
    return(with_zeros(asked_family(old$part), zeros, old[["zero"]]))
  }
  name <- unwrapped_name(old$name)
  make <- family_makers()[[name]]
  switch(name,
    normal = normal_likelihood(),
    binomial = ,
    excess = binomial_family(old$link),
    poisson = poisson_family(),
    gamma = gamma_family(),
    do.call(make, only_fields(unclass(old), names(formals(make))))
  )
}

unwrapped_name <- function(name) sub("^(censored|truncated|inflated)_", "", name)

fitted_family <- function(old, fit) {
  asked <- asked_family(old[["asked"]] %||% old)
  new <- if (startsWith(old$name, "censored_")) censored_normal(asked) else asked
  if (!is.null(old[["stacked"]])) new <- responses_likelihood(old, fit$blueprint)
  kept <- only_fields(unclass(old), c(
    "levels", "codes", "latents", "values", "floor", "interval_df", "settled", "further_df",
    "noise_sd"
  ))
  revise(
    replace(new, names(kept), kept),
    asked = if (!is_normal(new)) asked, varies = !is.null(fit[["dispersion"]]),
    plug_in = lacks_kernel(fit$scales)
  )
}

# A side was a whole fit with a family of its own.
as_old_side <- function(side, part) {
  table <- side$model$spec$parameters
  side$model$spec$parameters <- lapply(table, `[`, table$group == "kernel")
  side$model$spec$likelihood <- revise(part, density = NULL, plug_in = lacks_kernel(side$scales))
  side$data$y <- unmarked(side$data$y)
  revise(side, moves = NULL, tempering = 1)
}

# The counts' `zero_odds` was a step in the alternation of two fits, and no prediction used it.
with_old_zeros <- function(fit) {
  zero <- fit[["zero"]]
  fit$zero <- NULL
  if (is.null(zero)) {
    return(fit)
  }
  if (likelihood_of(fit)$zeros == "hurdle") {
    fit$sides$zero <- take_steps(zero$fit)
    return(fit)
  }
  zero$fit$learned <- setdiff(zero$fit$learned, "noise")
  fit$sides$zero <- as_old_side(take_steps(zero$fit), binomial_family("logit"))
  table <- fit$model$spec$parameters
  fit$model <- set_values(fit$model, replace(table$value, table$name == "zero_odds", 1))
  revise(fit, side_log_lik = zero$log_lik)
}

# The dispersion's mean had a `unit`, and the weights were divided by the relative variances.
with_old_dispersion <- function(fit) {
  old <- fit[["dispersion"]]
  fit$dispersion <- NULL
  if (is.null(old)) {
    return(fit)
  }
  old$fit$learned <- setdiff(old$fit$learned, "noise")
  side <- as_old_side(take_steps(old$fit), poisson_family())
  side$trend$removed <- side$trend$removed - log(old$unit)
  side$data <- aligned_frame(side$data, fit$data)
  fit$sides <- c(list(dispersion = side), fit$sides)
  data <- training_data(fit)
  relative <- old[["rows"]] %||% relative_variance(side, latent_at(side, side$data, "variance"))
  relative <- c(relative, rep(1, fit$n - length(relative)))
  weights <- data$weights * relative
  data[c("weights", "relative")] <- list(if (any(abs(weights - 1) > 1e-9)) weights, relative)
  revise(fit, data = data)
}

# Standard errors left out the uncertainty of a family's constants, and a Student's were too small.
with_old_moves <- function(fit) {
  likelihood <- likelihood_of(fit)
  estimated <- (length(likelihood$values) > 0L && "noise" %in% fit$learned) ||
    (likelihood$latents > 1L && (lacks_kernel(fit$scales) || ncol(fit$data$h) > 1L))
  if (likelihood$conjugate || !estimated || length(fit$sides) > 0L || !holds_rows(fit)) {
    return(fit)
  }
  model <- resume_model(observed_model(fit), fit$latent)
  if (fit$latent$settled) model$rows$settled <- list(latent = fit$latent, value = -fit$log_lik)
  solved <- quietly(with_solved_family(fit, model))
  corrected <- c("moves", if (likelihood$name == "student") c("posterior", "latent"))
  replace(fit, corrected, unclass(solved)[corrected])
}
