# All that a random model may refuse. Each name matches the verbs of helper-random.R, or "fit", and
# each value matches the messages that they may give.
allowed_refusals <- list(
  "^fit$" = c(
    "^(`approx_(gplasso|icf)\\(\\)`|Vecchia with inducing points) cannot fit the .* family",
    "^Conjugate gradients are for a normal response", "^(Power EP|Tight VFE) needs normal errors",
    "^`approx_markov\\(\\)` needs a term in one numeric input",
    "^`approx_basis\\(\\)` needs terms in at most three", "\"auto\"` cannot go with weights",
    "^The (hurdle|zero-inflated) .* takes no subset",
    "(binomial|Poisson|multinomial|ordinal) family has no scale for `dispersion`",
    "^An offset would move all classes", "^Several responses cannot share an offset",
    "^With several responses, `dispersion` takes only", "^Without a kernel, several responses",
    "^There are missing values in `lonlat", "is never 0, so the zeros", "has the single class"
  ),
  "." = c("has a level that the training rows did not", "^This needs a fit to one response"),
  "^(class|quantiles|survival|terms|zeros)$" = "^`type` must be one of \"response\", \"link\", not",
  "^class$" = c("must be for a numeric response", "family has no classes"),
  "^(prediction|quantiles|survival)$" = "^Classes are predicted only by probabilities",
  "^(joint|effects|batch|proposal)$" = "^A multinomial fit has no",
  "^(batch|proposal)$" = c(
    "^A (hurdle|zero-inflated) .* no single latent function", "^This fit has no inputs",
    "possible runs? ha(s|ve) not been made"
  ),
  "^proposal$" = "^`newdata` has no column `w`",
  "^added$" = "^The new rows are all but impossible",
  "^effects$" = "^This fit has no groups",
  "^zeros$" = "^This fit has no part for the zeros",
  "^prior$" = "^This fit has a trend and no kernel",
  "^terms$" = "^This fit is a constant",
  "^standardised$" = "not \"deviance\"",
  "^plot$" = c(
    "^A (simultaneous band|variogram) needs", "^Censored responses have no observed mean",
    "^Classes (are drawn as|have no)", "^The optimiser did not run",
    "^This fit has no (inputs|partial residuals|predictors)"
  )
)

is_allowed_refusal <- function(verb, message) {
  allowed <- allowed_refusals[vapply(names(allowed_refusals), grepl, NA, verb)]
  any(vapply(unlist(allowed), grepl, NA, message))
}
