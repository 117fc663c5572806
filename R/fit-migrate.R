# Fits that were saved by earlier releases. Formats 1 and 2 had one flat `model`.

# Format 1 kept the kernel's parameters with the kernel.
from_format_1 <- function(fit) {
  old <- fit$model[["kernel"]]$table
  table <- join_parameters(
    new_parameters(old$name, old$value, old$lower, old$upper, old$role, old$given, !old$free),
    noise_parameter(fit$model$noise_sd, fit$scales)
  )
  table$free <- !table$held & table$group %in% fit$learned
  fit$model[["parameters"]] <- table
  fit$scales[c("kind", "bare")] <- frame_columns(fit$blueprint)[c("kind", "bare")]
  fit
}

# Format 2 had no likelihood for normal responses, and a noise sd of one under a family.
from_format_2 <- function(fit) {
  if (fit$format_version == 1L) fit <- from_format_1(fit)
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
  fit$approx <- as_approx(fit$approx)
  fit[setdiff(c(solution_fields, "choice", "shards", "responses"), names(fit))] <- list(NULL)
  revise(fit, format_version = 3L)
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

# One release estimated standard errors in mixed precision without recording it. It was the first to
# plan ranks, so its fits with an automatic kernel can be told from older ones.
with_recorded_precision <- function(fit) {
  placement <- fit$model$placement
  if (!is.null(placement$regions) && is.null(placement$mixes_precision)) {
    fit$model$placement$mixes_precision <- "ranked" %in% names(fit$blueprint[["derived"]])
  }
  fit
}
