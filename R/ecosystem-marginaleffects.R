# The posterior as a linear model: the latent function is its mean plus Cov(x, anchors) R z, where R
# whitens the anchors' covariance and the coefficients z are standard normal.

most_anchors <- 150L

# marginaleffects predicts the same few tables once for each coefficient.
linear_views <- new.env(parent = emptyenv())

#' What is remembered of a fit, which is forgotten when another is asked for
#' @return An environment with the `anchors`, their `whitener`, the `share` of the variance that
#'   they explain, and the `tables` seen.
#' @noRd
linear_view <- function(fit) {
  key <- fit[c("posterior", "model", "log_lik", "n")]
  if (!identical(key, linear_views$key)) {
    check_one_latent(fit, "function.")
    data <- training_data(fit, sample = TRUE)
    rows <- lapply(data[c("x", "h")], take_rows, spaced_rows(nrow(data$x), 1000L))
    covariance <- predict_encoded(fit, rows, "covariance")$covariance
    least <- 1e-8 * max(diag(covariance))
    factor <- suppressWarnings(chol(covariance, pivot = TRUE, tol = least))
    kept <- seq_len(min(attr(factor, "rank"), most_anchors))
    list2env(list(
      key = key, anchors = lapply(rows, take_rows, attr(factor, "pivot")[kept]), tables = list(),
      whitener = backsolve(factor[kept, kept, drop = FALSE], diag(length(kept))),
      share = sum(factor[kept, ]^2) / sum(diag(covariance))
    ), linear_views)
  }
  linear_views
}

#' The latent `mean` and `variance` at new rows, and their `basis` for the coefficients
#' @noRd
linear_rows <- function(fit, newdata) {
  view <- linear_view(fit)
  rows <- encode_new(fit$blueprint, newdata)
  seen <- Find(function(table) identical(table$rows, rows), view$tables)
  if (is.null(seen)) {
    own <- seq_len(nrow(view$whitener))
    cross <- with_factor_cache(lapply(row_chunks(nrow(rows$x), 500L), function(chunk) {
      joint <- Map(rbind, view$anchors, take_data(rows[c("x", "h")], chunk))
      predict_encoded(fit, joint, "covariance")$covariance[-own, own, drop = FALSE]
    }))
    seen <- c(
      predict_encoded(fit, rows, "variance"),
      list(rows = rows, basis = bind_rows(cross) %*% view$whitener)
    )
    view$tables <- c(list(seen), utils::head(view$tables, 3L))
  }
  seen
}

#' @exportS3Method marginaleffects::get_coef
get_coef.sparse_gp <- function(model, ...) {
  count <- nrow(linear_view(check_fit(model))$whitener)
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
  newdata <- newdata %||% training_variables(fit)
  latent <- linear_rows(fit, newdata)
  if (!is.null(fit[["shift"]])) latent$mean <- latent$mean + drop(latent$basis %*% fit$shift)
  likelihood <- likelihood_of(fit)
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
  y <- training_data(x, sample = TRUE)$y
  table[[x$blueprint$response]] <- decode_response(likelihood_of(x), y, x$blueprint)
  table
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
