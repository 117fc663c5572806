# From the user's `family` to a likelihood that is bound to a frame's response.

#' @param family As in `sparse_gp()`. If it is `NULL`, the response decides.
#' @noRd
choose_likelihood <- function(family, frame) {
  type <- response_type(frame$blueprint)
  if (is.null(family) && is_labelled(type)) {
    count <- length(response_levels(type, frame$y))
    by_order <- if (type$kind == "ordered") family_ordinal else family_multinomial
    family <- if (count <= 2L) stats::binomial else by_order
  }
  bind_likelihood(as_likelihood(family), frame)
}

#' Whether a `family` reads a matrix as several responses
#' @noRd
stacks_responses <- function(family) suppressMessages(as_likelihood(family))$conjugate

family_makers <- function() {
  list(
    gaussian = stats::gaussian, binomial = stats::binomial, poisson = stats::poisson,
    Gamma = stats::Gamma, negbin = family_negbin, beta = family_beta, student = family_student,
    ordinal = family_ordinal, multinomial = family_multinomial
  )
}

as_likelihood <- function(family) {
  makers <- family_makers()
  found <- if (is_string(family)) makers[[sub("^family_", "", family)]] %||% family else family
  if (is.function(found)) found <- tryCatch(found(), error = function(error) family)
  if (is.null(found) || inherits(found, "gp_likelihood")) {
    return(found %||% normal_likelihood())
  }
  if (inherits(found, "gp_family")) { # saved in format 2, with fewer fields
    usual <- new_likelihood(class(found), found$name, found$label, found$link, found$wanted)
    return(replace(usual, names(found), unclass(found)))
  }
  if (!inherits(found, "family") || !is_string(found$family) || !is_string(found$link)) {
    reject("family", paste("a family or one of", enumerate(names(makers), "\"", 20L)), family)
  }
  if (grepl("^negative binomial", found$family, ignore.case = TRUE) && found$link == "log") {
    return(from_negative_binomial(found))
  }
  from_glm_family(found$family, found$link)
}

# MASS's family holds its size, and mgcv's does if it has none to learn.
from_negative_binomial <- function(family) {
  learned <- isTRUE(family$n.theta > 0)
  size <- if (!learned && is.function(family$getTheta)) {
    if (is.null(family$n.theta)) family$getTheta() else family$getTheta(TRUE)
  } else if (!learned) {
    1 / (family$variance(1) - 1)
  }
  inform("family", "Using `family_negbin(", if (!learned) signif(size[[1L]], 6L), ")`.")
  family_negbin(size[1L])
}

from_glm_family <- function(name, link) {
  if (name == "Gamma" && link == "inverse") {
    inform("link", "Using the log link. Write `Gamma(\"log\")` to silence this message.")
    link <- "log"
  }
  links <- list(
    gaussian = "identity", binomial = c("logit", "probit", "cloglog"), poisson = "log",
    Gamma = "log"
  )[[name]]
  if (is.null(links)) {
    nearest <- c(
      quasipoisson = "family_negbin()", quasibinomial = "family_beta()", Beta = "family_beta()",
      scaled = "family_student()", Ordered = "family_ordinal()", multinom = "family_multinomial()",
      gaulss = "gaussian(), dispersion = ~ x", inverse.gaussian = "Gamma(\"log\")"
    )[sub("[ (].*", "", name)]
    abort(
      "unsupported", "There is no ", name, " family. ",
      if (!is.na(nearest)) paste0("The nearest is `family = ", nearest, "`. "), "See `?families`."
    )
  }
  if (!link %in% links) {
    abort(
      "unsupported", "The ", name, " family has no ", link, " link. Use ", enumerate(links), "."
    )
  }
  switch(name,
    gaussian = normal_likelihood(),
    binomial = binomial_family(link),
    poisson = poisson_family(),
    Gamma = gamma_family()
  )
}
