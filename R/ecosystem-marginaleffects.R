# marginaleffects sees the coefficients of `linear_view()` and then one for each of a fit's moves.
# It sets the fit's `shift` to change them.

#' @exportS3Method marginaleffects::get_coef
get_coef.sparse_gp <- function(model, ...) {
  check_one_function(check_fit(model))
  fit <- check_fit(model)
  count <- nrow(linear_view(fit)$whitener) + sum(ncol(linear_moves(fit)))
  stats::setNames(model[["shift"]] %||% numeric(count), paste0("z", seq_len(count)))
}

#' @exportS3Method marginaleffects::set_coef
set_coef.sparse_gp <- function(model, coefs, ...) replace(model, "shift", list(unname(coefs)))

#' @exportS3Method marginaleffects::get_vcov
get_vcov.sparse_gp <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) {
    return(NULL)
  }
  if (!is.null(vcov) && !isTRUE(vcov)) reject("vcov", "TRUE or FALSE", vcov)
  share <- linear_view(check_fit(model))$share
  if (share < 0.8) {
    warn(
      "anchors", "marginaleffects sees ", round(100 * share), "% of this fit's variance at single ",
      "rows, so their standard errors are too small. Averages are less affected."
    )
  }
  names <- names(get_coef.sparse_gp(model))
  structure(diag(length(names)), dimnames = list(names, names))
}

#' @exportS3Method marginaleffects::get_predict
get_predict.sparse_gp <- function(model, newdata = NULL, type = NULL, ...,
                                  allow_new_levels = FALSE) {
  check_unused(..., .only = list(re.form = NULL), .idle = ...names())
  type <- check_choice(type %||% "response", c("response", "probs", "link"), "type")
  fit <- if (isTRUE(allow_new_levels)) with_new_levels(model, newdata) else check_fit(model)
  check_one_function(fit)
  newdata <- newdata %||% training_variables(fit)
  latent <- linear_rows(fit, encode_new(fit$blueprint, newdata))
  likelihood <- likelihood_of(fit)
  if (!is.null(fit[["shift"]])) {
    own <- seq_len(ncol(latent$basis))
    along <- function(moves) if (is.null(moves)) 0 else drop(moves %*% fit$shift[-own])
    latent$mean <- latent$mean + drop(latent$basis %*% fit$shift[own]) + along(latent$moves)
    likelihood$values <- likelihood$values * exp(along(linear_moves(fit)))
  }
  values <- (if (type == "link") latent else expected_response(likelihood, latent))$mean
  complete <- latent$rows$complete
  values <- fill_rows(values, complete)
  found <- data.frame(rowid = newdata[["rowid"]] %||% seq_along(complete), estimate = c(values))
  if (is.matrix(values)) {
    found$group <- factor(rep(likelihood$levels, each = nrow(values)), likelihood$levels)
  }
  found
}

#' @exportS3Method insight::get_data
get_data.sparse_gp <- function(x, ...) {
  x <- check_fit(x)
  table <- training_variables(x)
  held <- training_data(x, sample = TRUE)
  table[[x$blueprint$response]] <- decode_observed(likelihood_of(x), held$y, x$blueprint)
  name <- weights_column(x)
  if (!is.null(name) && !name %in% names(table)) table[[name]] <- held$weights
  table
}

# How the moves change the likelihood's constants, if those bear on any mean.
linear_moves <- function(fit) if (!is_normal(likelihood_of(fit))) moves_of(fit)$values

check_one_function <- function(fit) {
  if (length(mean_sides(fit)) > 0L) {
    abort(
      "unsupported", "This fit's mean depends on two functions, and marginaleffects can follow ",
      "only one. Use `gp_average()` with `type = \"response\"`."
    )
  }
}

# formula() lacks the trend's variables, and a fit from `x` and `y` has none.
#' @exportS3Method insight::find_formula
find_formula.sparse_gp <- function(x, verbose = TRUE, ...) {
  whole <- stats::formula(if (inherits(x, "sparse_gp_responses")) x else terms(x))
  structure(list(conditional = whole), class = c("insight_formula", "list"))
}

register_marginaleffects <- function(...) {
  options(
    marginaleffects_model_classes = union(getOption("marginaleffects_model_classes"), "sparse_gp")
  )
}
