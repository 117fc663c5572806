# marginaleffects finds standard errors by changing a model's coefficients. For `hypotheses()` they
# are the trend's. For predictions and comparisons, the fit gains an environment `linear`, and they
# are those of each latent function's `linear_view()`, followed by one for each of its moves.

# marginaleffects steps by a share of each coefficient, and from zero would see only rounding error.
coefficient_origin <- 1e4

#' @exportS3Method marginaleffects::sanitize_model_specific
sanitize_model_specific.sparse_gp <- function(model, calling_function = NULL, vcov = TRUE,
                                              by = FALSE, ...) {
  fit <- check_fit(model)
  if (identical(calling_function, "hypotheses")) {
    return(fit)
  }
  if (!is.null(vcov) && !is.logical(vcov)) reject("vcov", "TRUE or FALSE", vcov)
  fit <- effects_fit(fit, ...)
  fit$linear <- list2env(list(doubts = !isFALSE(vcov)), parent = emptyenv())
  if (!isFALSE(vcov) && !identical(calling_function, "predictions") && isFALSE(by)) {
    shares <- lapply(linear_views(fit), function(view) view$shares[c("population", "training")])
    if (any(vapply(shares, function(share) stats::na.omit(share)[1L] < 0.8, NA), na.rm = TRUE)) {
      abort(
        "unsupported", "marginaleffects cannot follow all of this fit's uncertainty at single ",
        "rows. Ask for an average, or give `vcov = FALSE`."
      )
    }
  }
  fit
}

effects_fit <- function(fit, ..., re.form = NULL, allow_new_levels = FALSE,
                        allow.new.levels = allow_new_levels) {
  refused <- list(include_random = TRUE, random.only = FALSE, exclude = NULL, zitype = NULL)
  check_unused(..., .only = refused, .idle = ...names())
  asked_fit(fit, re.form, allow.new.levels)
}

#' Whose each of those coefficients is: the number of its view, or 0 for a move
#' @noRd
coefficient_owners <- function(fit) {
  counts <- vapply(linear_views(fit), function(view) nrow(view$whitener), 0L)
  c(rep(seq_along(counts), counts), integer(ncol(constant_changes(fit))))
}

#' @exportS3Method marginaleffects::get_coef
get_coef.sparse_gp <- function(model, ...) {
  if (is.null(model[["linear"]])) {
    return(coef(model, complete = FALSE))
  }
  count <- length(coefficient_owners(model))
  shift <- model[["shift"]] %||% numeric(count)
  stats::setNames(coefficient_origin + shift, paste0("z", seq_len(count)))
}

#' @exportS3Method marginaleffects::set_coef
set_coef.sparse_gp <- function(model, coefs, ...) {
  if (!is.null(model[["linear"]])) {
    return(replace(model, "shift", list(unname(coefs) - coefficient_origin)))
  }
  fit <- check_one_latent(model, "trend whose coefficients can be set.")
  change <- solve(trend_to_user(fit$trend), coefs - coef(fit, complete = FALSE))
  fit$trend$removed <- fit$trend$removed + unname(change)
  replace(fit, "shift", NA)
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.sparse_gp <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) {
    return(NULL)
  }
  if (is.null(model[["linear"]])) {
    if (is.character(vcov) || inherits(vcov, "formula")) reject("vcov", "TRUE or a matrix", vcov)
    given <- if (!isTRUE(vcov)) given_covariance(vcov, model)
    return(trend_estimates(check_fit(model), given)$covariance)
  }
  names <- names(get_coef.sparse_gp(model))
  structure(diag(length(names)), dimnames = list(names, names))
}

#' @exportS3Method marginaleffects::get_predict
get_predict.sparse_gp <- function(model, newdata = NULL, type = NULL, ..., mfx = NULL, p = NULL,
                                  times = NULL) {
  shift <- model[["shift"]]
  if (anyNA(shift)) abort("unsupported", "The trend's coefficients alone give no standard errors.")
  fit <- if (is.null(model[["linear"]])) effects_fit(check_fit(model), ...) else model
  type <- effect_type(fit, type)
  newdata <- newdata %||% whole_variables(fit)
  asked <- effect_rows(fit, newdata, type)
  likelihood <- likelihood_of(fit)
  latent <- asked$latent
  if (!is.null(shift)) {
    owners <- coefficient_owners(fit)
    changes <- lapply(effect_sources(asked), function(source) {
      moved <- if (!is.null(source$moves)) source$moves %*% shift[owners == 0L]
      drop(source$basis %*% shift[owners == source$view] + (moved %||% 0))
    })
    latent <- shift_latent(fit, latent, asked$sources, changes)
    likelihood$values <- likelihood$values * exp(c(constant_changes(fit) %*% shift[owners == 0L]))
  }
  values <- quantity_at(likelihood, latent, effect_quantity(fit, type, p %||% times))
  found <- data.frame(rowid = newdata[["rowid"]] %||% seq_len(NROW(values)), estimate = c(values))
  if (is.matrix(values)) {
    found$group <- factor(rep(likelihood$levels, each = nrow(values)), likelihood$levels)
  }
  if (is.null(shift) && !is.null(mfx)) {
    columns <- row_doubts(asked, mfx, newdata, type, p = p, times = times)
    found[names(columns)] <- lapply(columns, c)
  }
  found
}

register_marginaleffects <- function(...) {
  options(
    marginaleffects_model_classes = union(getOption("marginaleffects_model_classes"), "sparse_gp")
  )
}
