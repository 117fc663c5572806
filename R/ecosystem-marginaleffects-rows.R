# The rows that marginaleffects asks about, and what it asks of them.

#' The view of each of a fit's latent functions, in the order of `latent_sources()`
#' @noRd
linear_views <- function(fit) {
  if (is.null(fit$linear$views)) {
    parts <- lapply(c(list(fit), unname(fit$sides)), function(part) latent_fits(before_moves(part)))
    views <- lapply(do.call(c, parts), linear_view)
    names(views) <- c(rep("main", length(parts[[1L]])), names(fit$sides))
    assign("views", views, fit$linear)
  }
  fit$linear$views
}

#' A `type` of `predict()`, or "count" or "zlink", from the names that other packages use
#' @noRd
effect_type <- function(fit, type) {
  others <- c(probs = "response", latent = "link", zprob = "zero", disp = "dispersion")
  own <- c("response", "link", "conditional", "zero", "dispersion", "quantile", "survival")
  type <- check_choice(type %||% "response", c(own, "count", "zlink", names(others)), "type")
  type <- if (type %in% names(others)) others[[type]] else type
  if (type %in% c("zero", "zlink", "count")) zero_part(fit)
  type
}

effect_quantity <- function(fit, type, at) {
  if (type %in% c("quantile", "survival")) {
    if (!is_number(at)) reject(if (type == "quantile") "p" else "times", "one number", at)
    if (type == "quantile" && likelihood_of(fit)$discrete) {
      abort("unsupported", "A count's quantile has no slope. Use `predict()`.")
    }
    quantity <- distribution_quantity(type, at)
    return(if (likelihood_of(fit)$plug_in) at_known_values(quantity) else quantity)
  }
  switch(type,
    link = link_quantity,
    response = function(likelihood, latent) expected_response(likelihood, latent)$mean,
    conditional = function(likelihood, latent) {
      expected_response(likelihood, latent[names(latent) != "zero"])$mean
    },
    count = function(likelihood, latent) inverse_link(likelihood, latent$mean),
    zero = function(likelihood, latent) latent$zero[, 3L],
    zlink = function(likelihood, latent) latent$zero[, 1L],
    dispersion = function(likelihood, latent) exp(modelled_scale(fit)(likelihood, latent))
  )
}

#' `read_rows()` as an environment, which is kept because marginaleffects predicts the same few
#' tables once for each coefficient
#' @noRd
effect_rows <- function(fit, newdata, type) {
  weights <- effect_weights(fit, newdata)
  key <- list(type, only_fields(as.list(newdata), known_variables(fit)), NROW(newdata), weights)
  asked <- Find(function(seen) identical(seen$key, key), fit$linear$tables)
  if (is.null(asked)) {
    whole <- type %in% c("dispersion", "quantile", "survival")
    sides <- if (whole) names(fit$sides) else if (type != "link") mean_sides(fit)
    asked <- list2env(read_rows(fit, newdata, "variance", weights, whole, sides = sides))
    asked$key <- key
    if (!is.null(fit[["linear"]])) assign("tables", c(asked, fit$linear$tables), fit$linear)
  }
  asked
}

# A quantile, or a log-normal mean, depends on the row's weight.
effect_weights <- function(fit, newdata) {
  newdata[["(weights)"]] %||% replayed_weights(fit$blueprint, newdata) %||% 1
}

#' Those rows' `latent_sources()`, each with the number of its `view` and its `basis` there
#' @noRd
effect_sources <- function(asked) {
  views <- linear_views(asked$fit)
  asked$sources <- asked$sources %||% lapply(latent_sources(asked), function(source) {
    view <- match(source$part, names(views)) + source$column - 1L
    c(source, list(view = view, basis = linear_basis(source, views[[view]])))
  })
}

#' What `predict()` knows better than marginaleffects does about single rows
#' @param mfx marginaleffects' record of its call.
#' @return A list with limits that stay within the range of the mean, and with the `std.error` if
#'   the coefficients fall short of it.
#' @noRd
row_doubts <- function(asked, mfx, newdata, type, ...) {
  fit <- asked$fit
  if (mfx@calling_function != "predictions" || !isTRUE(fit$linear$doubts)) {
    return(list())
  }
  share <- seen_share(asked)
  if (!isFALSE(mfx@by) || !is.null(mfx@hypothesis) || type %in% c("count", "zlink")) {
    if (share < 0.8 && !isTRUE(mfx@by)) warn_of_anchors(share)
    return(list())
  }
  bounded <- type != "link" && likelihood_of(fit)$link != "identity"
  wanted <- c(std.error = share < 0.95, conf.low = bounded, conf.high = bounded)
  if (any(wanted)) {
    found <- predict(
      fit, newdata, TRUE, "confidence", mfx@conf_level,
      weights = effect_weights(fit, newdata), type = type, ...
    )
    ends <- matrix(found$fit, ncol = 3L)
    list(std.error = found$se.fit, conf.low = ends[, 2L], conf.high = ends[, 3L])[wanted]
  }
}

#' The least share of a latent function's variance at some rows that its view carries
#' @noRd
seen_share <- function(asked) {
  shares <- vapply(effect_sources(asked), function(source) {
    sum(source$basis^2, na.rm = TRUE) / sum(source$variance, na.rm = TRUE)
  }, 0)
  min(shares, 1, na.rm = TRUE)
}

warn_of_anchors <- function(share) {
  warn(
    "anchors", "marginaleffects sees ", round(100 * share), "% of this fit's variance at single ",
    "rows, so an average of few rows has too small a standard error. Use `gp_average()`."
  )
}
