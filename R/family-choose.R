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
  likelihood <- as_likelihood(family)
  if (inherits(likelihood, "family_by_response")) likelihood <- likelihood$choose(frame)
  asked <- likelihood
  if (is_censored(frame$blueprint)) likelihood <- censored_form(likelihood, frame)
  likelihood <- bind_likelihood(likelihood, frame)
  if (!is.null(asked$zero)) environment(asked$zero) <- globalenv() # or a fit would save it
  if (is_normal(likelihood)) likelihood else revise(likelihood, asked = asked)
}

#' Whether a `family` reads a matrix as several responses
#' @noRd
stacks_responses <- function(family) is_normal(suppressMessages(as_likelihood(family)))

#' A stand-in for the family that suits the response, which has not yet been read
#' @param choose Function of a frame, which gives that family.
#' @noRd
family_by_response <- function(name, choose) {
  new_likelihood(
    name, name, "unknown", "a number", choose = choose, parents = "family_by_response"
  )
}

family_makers <- function() {
  list(
    gaussian = stats::gaussian, binomial = stats::binomial, poisson = stats::poisson,
    Gamma = stats::Gamma, negbin = family_negbin, beta = family_beta, student = family_student,
    ordinal = family_ordinal, multinomial = family_multinomial, tweedie = family_tweedie,
    lognormal = family_lognormal, boxcox = family_boxcox, weibull = family_weibull,
    quasipoisson = stats::quasipoisson, quasibinomial = stats::quasibinomial,
    auto = function() family_by_response("auto", NULL)
  )
}

as_likelihood <- function(family) {
  makers <- family_makers()
  found <- if (is_string(family)) makers[[sub("^family_", "", family)]] %||% family else family
  if (is.function(found)) found <- tryCatch(found(), error = function(error) family)
  if (is.null(found) || (inherits(found, "gp_family") && is_string(found[["zeros"]]))) {
    return(found[["asked"]] %||% found %||% normal_likelihood())
  }
  if (!inherits(found, "family") || !is_string(found$family) || !is_string(found$link)) {
    reject("family", paste("a family or one of", enumerate(names(makers), "\"", 20L)), family)
  }
  nearest_family(found) %||% from_glm_family(found$family, found$link)
}

#' Our nearest equivalent of another package's family, announced by a message, or `NULL`
#' @noRd
nearest_family <- function(family) {
  name <- tolower(sub("[ (].*", "", family$family))
  switch(paste(name, family$link),
    "negative log" = from_negative_binomial(family),
    "tweedie log" = from_tweedie(family),
    "beta logit" = using("family_beta()", family_beta()),
    "scaled identity" = using("family_student()", family_student()),
    "gaussian log" = using(
      "family_lognormal()", family_lognormal(), ", whose noise grows with the mean"
    ),
    "quasipoisson log" = family_by_response(name, function(frame) {
      if (ncol(frame$x) == 0L) {
        return(quasi_form(poisson_family(), "at least 0"))
      }
      whole <- all(frame$y == round(frame$y))
      if (whole) using("family_negbin()", family_negbin()) else from_tweedie(NULL)
    }),
    if (name == "quasibinomial") from_quasibinomial(family$link)
  )
}

using <- function(text, family, ...) {
  inform("family", "Using `", text, "`", ..., ".")
  family
}

# mgcv's Tweedie() has a fixed power. So does its tw(), if `n.theta` is zero.
from_tweedie <- function(family) {
  power <- if (is.function(family$getTheta)) {
    if (!isTRUE(family$n.theta > 0)) family$getTheta(TRUE)
  } else if (!is.null(family)) {
    log2(family$variance(2))
  }
  shown <- if (!is.null(power)) signif(power, 6L)
  using(paste0("family_tweedie(", shown, ")"), family_tweedie(power))
}

#' A family whose standard errors are scaled by Pearson's dispersion, which needs no kernel
#' @noRd
quasi_form <- function(family, wanted) {
  revise(family, label = paste0("quasi", family$name), wanted = wanted, quasi = TRUE)
}

from_quasibinomial <- function(link) {
  family_by_response("quasibinomial", function(frame) {
    binomial <- from_glm_family("binomial", link)
    y <- frame$y
    if (ncol(frame$x) == 0L) {
      return(quasi_form(binomial, "from 0 to 1"))
    }
    single <- if (is.matrix(y)) all(rowSums(y) <= 1) else all(y == round(y))
    if (single && is.null(frame$weights)) {
      return(using("binomial()", binomial, ", since single trials cannot be overdispersed"))
    }
    if (!is.matrix(y) && is.null(frame$weights) && link == "logit") {
      return(using("family_beta()", family_beta()))
    }
    abort(
      "unsupported", "`quasibinomial()` is for a model with no kernel or groups. Use ",
      "`binomial()`, and for overdispersion add `(1 | id)` with a level for each row."
    )
  })
}

# MASS's family has a fixed size. So does mgcv's, if its `n.theta` is zero.
from_negative_binomial <- function(family) {
  learned <- isTRUE(family$n.theta > 0)
  size <- if (!learned && is.function(family$getTheta)) {
    if (is.null(family$n.theta)) family$getTheta() else family$getTheta(TRUE)
  } else if (!learned) {
    1 / (family$variance(1) - 1)
  }
  shown <- if (!learned) signif(size[[1L]], 6L)
  using(paste0("family_negbin(", shown, ")"), family_negbin(size[1L]))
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
      gaulss = "gaussian(), dispersion = ~ x", inverse.gaussian = "Gamma(\"log\")",
      Tweedie = "family_tweedie()", Zero = "family_hurdle(poisson())", Cox = "family_weibull()"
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
