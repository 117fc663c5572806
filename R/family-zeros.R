# Responses whose zeros have a latent function of their own.

#' @rdname leangp-zeros
#' @export
family_hurdle <- function(family, zero = NULL) {
  with_zeros(two_part_base(family, c("poisson", "negbin", "gamma", "lognormal")), "hurdle", zero)
}

#' @rdname leangp-zeros
#' @export
family_inflated <- function(family, zero = ~1) {
  with_zeros(two_part_base(family, c("poisson", "negbin")), "inflated", zero)
}

two_part_base <- function(family, names) {
  part <- if (!missing(family)) as_likelihood(family)
  if (!isTRUE(part$name %in% names) || part$zeros != "none") {
    known <- c("poisson()", "family_negbin()", "Gamma(\"log\")", "family_lognormal()")
    abort(
      "argument", "`family` must be one of ", enumerate(known[seq_along(names)]),
      if (!is.null(part)) paste0(", and not the ", part$label, " family"), "."
    )
  }
  part
}

#' @param part The family of the other values. A hurdle truncates its counts at zero.
#' @param zeros String: "hurdle" or "inflated".
#' @noRd
with_zeros <- function(part, zeros, zero) {
  truncated <- zeros == "hurdle" && part$discrete
  if (truncated && !is.null(part$scale)) part$scale$moves_mean <- TRUE
  revise(
    part,
    label = paste(if (zeros == "hurdle") zeros else "zero-inflated", part$label), zeros = zeros,
    zero = check_side_formula(zero, "zero"), truncated = truncated,
    wanted = if (part$discrete) part$wanted else "at least 0"
  )
}
