# Fits that were saved by earlier releases. No other file knows their shapes. Each step takes a fit
# from one format to the next.

migrate_fit <- function(fit) {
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
  if (!likelihood$conjugate) {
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
  if (!is.null(old[["family"]])) {
    return(as_likelihood(old$family))
  }
  likelihood <- if (!is.null(fit[["responses"]])) {
    responses_likelihood(fit$responses, fit$blueprint)
  } else if (!is.null(fit[["dispersion"]])) {
    varying_likelihood()
  } else {
    normal_likelihood()
  }
  revise(
    likelihood,
    values = old$noise_sd, floor = old$noise_floor, interval_df = old[["df"]] %||% Inf
  )
}

# Format 3 gained fields from release to release. It could record the precision of estimated
# variances, and one trend for the whole of a lasso's path.
from_format_3 <- function(fit) {
  fields <- names(formals(new_placement))
  fit$model$placement <- do.call(new_placement, only_fields(fit$model$placement, fields))[fields]
  fit$blueprint$options <- as.list(fit$blueprint[["options"]])
  if (!is.null(fit[["path"]])) fit$path$trend <- NULL
  fit
}
