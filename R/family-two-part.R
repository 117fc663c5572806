# Responses whose zeros have a latent function of their own. The user's family holds the `part` for
# the other values. A fit has that part's likelihood, with the class `likelihood_two_part` in front.
# Its latent values have the further field `zero`, from `zero_values()`.

#' @rdname leangp-zeros
#' @export
family_hurdle <- function(family, zero = NULL) {
  part <- two_part_base(family, c("poisson", "negbin", "gamma", "lognormal"))
  label <- paste("hurdle", part$label)
  two_part_family("hurdle", label, if (part$discrete) truncated_family(part) else part, zero)
}

#' @rdname leangp-zeros
#' @export
family_inflated <- function(family, zero = ~1) {
  part <- two_part_base(family, c("poisson", "negbin"))
  label <- paste("zero-inflated", part$label)
  two_part_family("inflated_counts", label, inflated_family(part), zero)
}

two_part_base <- function(family, names) {
  part <- if (!missing(family)) as_likelihood(family)
  if (!isTRUE(part$name %in% names)) {
    known <- c("poisson()", "family_negbin()", "Gamma(\"log\")", "family_lognormal()")
    abort(
      "argument", "`family` must be one of ", enumerate(known[seq_along(names)]),
      if (!is.null(part)) paste0(", and not the ", part$label, " family"), "."
    )
  }
  part
}

two_part_family <- function(name, label, part, zero) {
  new_family(
    name, label, "log", if (part$discrete) part$wanted else "at least 0",
    part = part, zero = check_side_formula(zero, "zero"), discrete = part$discrete,
    parents = "family_two_part"
  )
}

#' @export
valid_response.family_two_part <- function(likelihood, y, weights) {
  y == 0 | valid_response(likelihood$part, y, weights)
}

#' @export
with_noise.family_two_part <- function(likelihood, frame, noise_sd, varies) {
  if (length(noise_sd) > 1L) {
    abort("unsupported", "A hurdle takes one `noise_sd`. For each row's, give `weights`.")
  }
  revise(likelihood, part = with_noise(likelihood$part, frame, noise_sd, varies))
}

#' The likelihood of a fit to both parts
#' @param solved The likelihood with which the other values were fitted.
#' @param whole The user's family, or an earlier result of this function.
#' @noRd
with_zeros <- function(solved, whole) {
  fields <- c(
    whole[c("label", "wanted", "asked")],
    list(part_label = solved$label, sides = c(solved$sides, "zero"), has_zeros = TRUE)
  )
  hurdle <- if (!inherits(solved, "family_inflated")) "likelihood_hurdle"
  with_class(replace(solved, names(fields), fields), c(hurdle, "likelihood_two_part"))
}

#' The likelihood with which the other values were fitted
#' @noRd
solved_part <- function(likelihood) {
  revise(
    without_class(likelihood, c("likelihood_hurdle", "likelihood_two_part")),
    label = likelihood$part_label, sides = setdiff(likelihood$sides, "zero"), has_zeros = FALSE
  )
}

#' The likelihood of a response that is not one of the zero part's
#' @noRd
without_zeros <- function(likelihood) uninflated(solved_part(likelihood))

#' The `zero` field of some rows' latent values
#' @param likelihood,latent Those of the zero part.
#' @return A matrix: the log odds' mean and variance, and the probability's mean and sd.
#' @noRd
zero_values <- function(likelihood, latent) {
  chance <- expected_response(likelihood, latent)
  cbind(latent$mean, latent$variance, clamp(chance$mean, 1e-15, 1 - 1e-15), chance$sd)
}

#' @export
modelled_rows.likelihood_hurdle <- function(likelihood, y) y > 0

#' @export
valid_response.likelihood_two_part <- function(likelihood, y, weights) y == 0 | NextMethod()

#' Apply a generic to the non-zero part, on the rows whose responses that part can produce
#' @param generic Function, such as `predictive_cdf()`.
#' @param otherwise Number: the answer for the other rows.
#' @noRd
ask_part <- function(generic, likelihood, y, weights, latent, otherwise) {
  rows <- y >= 0 & (modelled_rows(likelihood, y) %||% TRUE)
  found <- rep(otherwise, length(y))
  if (any(rows)) {
    own <- latent_rows(latent, rows)
    found[rows] <- generic(without_zeros(likelihood), y[rows], weights[rows], own)
  }
  found
}

#' @export
predictive_log_density.likelihood_two_part <- function(likelihood, y, weights, latent) {
  chance <- latent$zero[, 3L]
  other <- log1p(-chance) + ask_part(predictive_log_density, likelihood, y, weights, latent, -Inf)
  ifelse(y == 0, log(chance + exp(other)), other)
}

#' @export
predictive_cdf.likelihood_two_part <- function(likelihood, y, weights, latent) {
  chance <- latent$zero[, 3L]
  (y >= 0) * chance + (1 - chance) * ask_part(predictive_cdf, likelihood, y, weights, latent, 0)
}

#' @export
predictive_quantile.likelihood_two_part <- function(likelihood, level, weights, latent) {
  level <- (level - latent$zero[, 3L]) / (1 - latent$zero[, 3L])
  rows <- level > 0
  found <- numeric(length(level))
  if (any(rows)) {
    own <- latent_rows(latent, rows)
    found[rows] <- predictive_quantile(without_zeros(likelihood), level[rows], weights[rows], own)
  }
  found
}

#' @export
draw_responses.likelihood_two_part <- function(likelihood, drawn, weights, blueprint) {
  other <- draw_responses(without_zeros(likelihood), drawn, weights, blueprint)
  other * (stats::runif(length(other)) > stats::plogis(drawn$zero[, 1L]))
}

# The two parts' posteriors are independent.
#' @export
expected_response.likelihood_two_part <- function(likelihood, latent) {
  other <- expected_response(without_zeros(likelihood), latent)
  share <- 1 - latent$zero[, 3L]
  doubt <- latent$zero[, 4L]
  variance <- (share^2 + doubt^2) * other$sd^2 + (doubt * other$mean)^2
  list(mean = share * other$mean, sd = sqrt(variance))
}

# The log mean is a sum of two independent terms. Their distances from median to quantile are added
# in quadrature.
#' @export
mean_quantile.likelihood_two_part <- function(likelihood, level, latent) {
  logs <- function(level) {
    odds <- latent$zero[, 1L] - sqrt(latent$zero[, 2L]) * stats::qnorm(level)
    other <- mean_quantile(without_zeros(likelihood), level, latent)
    cbind(stats::plogis(-odds, log.p = TRUE), log(pmax(other, 1e-300)))
  }
  centre <- logs(0.5)
  bounded_exp(rowSums(centre) + sign(level - 0.5) * sqrt(rowSums((logs(level) - centre)^2)))
}

#' @export
response_residuals.likelihood_two_part <- function(likelihood, type, y, weights, latent) {
  errors <- y - expected_response(likelihood, latent)$mean
  if (type == "response") {
    return(errors)
  }
  part <- without_zeros(likelihood)
  own <- response_weights(part, replace(weights, weights == 0, 1), length(y))
  chance <- latent$zero[, 3L]
  mean <- mean_given(part, latent$mean, latent[["weights"]] %||% 1)
  variance <- (1 - chance) * (response_given(part, latent$mean, own)$variance + chance * mean^2)
  errors * sqrt(weights / own / variance)
}

#' @export
latent_name.likelihood_two_part <- function(likelihood, response) {
  paste0("log(", response, "), zeros apart")
}

#' @export
conventions.likelihood_two_part <- function(likelihood) {
  revise(
    conventions(without_zeros(likelihood)),
    family = likelihood, stats_family = likelihood, residual_scale = 1, constant_normal = FALSE,
    residuals = c("pearson", "response", "quantile")
  )
}

# A log-normal part has a normal fit's method, which knows nothing of zeros.
#' @export
quantile_residuals.likelihood_two_part <- function(likelihood, ...) {
  quantile_residuals.gp_family(likelihood, ...)
}
