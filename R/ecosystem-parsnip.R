#' A model for tidymodels
#'
#' A parsnip specification, for workflows and `tune_grid()`. Give other arguments of [sparse_gp()],
#' such as `kernel`, to `parsnip::set_engine("leangp", ...)`. Factors are not converted to dummy
#' variables. For regression, the model predicts the types `"numeric"`, `"conf_int"`, `"pred_int"`
#' and `"raw"`. With `std_error = TRUE`, an interval comes with its standard deviation, which for
#' `"pred_int"` includes the noise. For classification it predicts `"class"`, `"prob"` and `"raw"`.
#' Except in `"raw"`, a level that training lacked gets the population's prediction.
#'
#' @param mode String: `"regression"` or `"classification"`.
#' @param approx String: an approximation's name, such as `"vfe"`, or an `approx_*()` value. `NULL`
#'   is `"auto"`, or `"vfe"` if there is a `size`.
#' @param size Integer: the named approximation's `m`, or else its `rank` or `block_size`. For
#'   Vecchia it is `neighbours`.
#' @param engine String: only `"leangp"`.
#' @return A model specification.
#' @examplesIf requireNamespace("parsnip", quietly = TRUE)
#' fit <- parsnip::fit(gp_reg(approx = "vfe", size = 10), waiting ~ eruptions, faithful)
#' predict(fit, data.frame(eruptions = 3), type = "pred_int")
#' @export
gp_reg <- function(mode = "regression", approx = NULL, size = NULL, engine = "leangp") {
  need_package("parsnip", "`gp_reg()`")
  register_parsnip()
  parsnip::new_model_spec(
    "gp_reg",
    args = list(approx = rlang::enquo(approx), size = rlang::enquo(size)), eng_args = NULL,
    mode = mode, method = NULL, engine = engine
  )
}

#' An approximation from its name and its main size
#' @noRd
sized_approx <- function(approx = NULL, size = NULL) {
  if (is.factor(approx)) approx <- as.character(approx)
  if (is.null(size) || anyNA(size)) {
    return(as_approx(approx %||% "auto"))
  }
  if (!is.null(approx) && !is_string(approx)) {
    reject("approx", "a name, if there is a `size`", approx)
  }
  make <- approx_maker(approx %||% "vfe")
  setting <- intersect(c("neighbours", "m", "rank", "block_size"), argument_names(make))
  do.call(make, stats::setNames(list(size), setting[1L])[length(setting) > 0L])
}

register_parsnip <- function(...) {
  if ("gp_reg" %in% parsnip::get_model_env()$models) {
    return(invisible())
  }
  parsnip::set_new_model("gp_reg")
  modes <- c("regression", "classification")
  for (mode in modes) {
    parsnip::set_model_mode("gp_reg", mode)
    parsnip::set_model_engine("gp_reg", mode, "leangp")
    parsnip::set_dependency("gp_reg", "leangp", "leangp", mode = mode)
  }
  ranges <- list(
    approx = list(pkg = "dials", fun = "weight_func", values = c("vfe", "fitc", "pic", "vecchia")),
    size = list(pkg = "dials", fun = "num_terms", range = c(5L, 100L))
  )
  for (name in names(ranges)) {
    parsnip::set_model_arg("gp_reg", "leangp", name, name, ranges[[name]], FALSE)
  }
  for (mode in modes) register_parsnip_mode(mode)
}

register_parsnip_mode <- function(mode) {
  set <- function(setter, ...) setter(model = "gp_reg", mode = mode, eng = "leangp", ...)
  set(parsnip::set_fit, value = list(
    interface = "formula", protect = c("formula", "data", "weights"),
    func = c(pkg = "leangp", fun = "sparse_gp"), defaults = list()
  ))
  set(parsnip::set_encoding, options = list(
    predictor_indicators = "none", compute_intercept = FALSE, remove_intercept = FALSE,
    allow_sparse_x = FALSE
  ))
  predicts <- function(type, post = NULL, ...) {
    open <- if (type != "raw") list(allow_new_levels = TRUE) # "raw" takes the user's own
    set(parsnip::set_pred, type = type, value = list(
      pre = NULL, post = post, func = c(fun = "predict"),
      args = c(list(object = quote(object$fit), newdata = quote(new_data), ...), open)
    ))
  }
  predicts("raw")
  if (mode == "classification") {
    predicts("class", function(found, object) {
      fit <- check_fit(object$fit)
      factor(as.character(likeliest_class(likelihood_of(fit), found, fit$blueprint)), object$lvl)
    })
    return(
      predicts("prob", function(found, object) as_tidy(class_table(object$fit, found, object$lvl)))
    )
  }
  predicts("numeric")
  predicts(
    "conf_int", parsnip_bounds("conf_int"),
    interval = "confidence", level = quote(level), se.fit = TRUE
  )
  predicts("pred_int", parsnip_bounds("pred_int"), interval = "prediction", level = quote(level))
}

#' Predicted probabilities as a data frame, with zeros for the `levels` that training lacked
#' @noRd
class_table <- function(fit, expected, levels) {
  likelihood <- likelihood_of(check_fit(fit))
  shares <- class_shares(likelihood, expected)
  places <- match(levels, likelihood$levels, nomatch = ncol(shares) + 1L)
  stats::setNames(as.data.frame(cbind(shares, 0 * shares[, 1L])[, places, drop = FALSE]), levels)
}

#' Make the function that puts an interval of this `type` in parsnip's form
#' @noRd
parsnip_bounds <- function(type) {
  force(type)
  function(found, object) {
    asked <- object$spec$method$pred[[type]]$extras
    ends <- if (is.list(found)) found$fit else found
    table <- data.frame(.pred_lower = ends[, "lwr"], .pred_upper = ends[, "upr"])
    if (isTRUE(asked$std_error) && is.list(found)) {
      table$.std_error <- found$se.fit
    } else if (isTRUE(asked$std_error)) {
      fit <- check_fit(object$fit)
      if (!is_normal(likelihood_of(fit))) {
        abort("unsupported", "With a family, only `type = \"conf_int\"` has a standard error.")
      }
      width <- table$.pred_upper - table$.pred_lower
      table$.std_error <- width / (2 * stats::qt((1 + asked$level) / 2, interval_df(fit)))
    }
    as_tidy(table)
  }
}

#' @exportS3Method parsnip::translate
translate.gp_reg <- function(x, engine = x$engine, ...) {
  x <- parsnip::translate.default(x, engine, ...)
  arguments <- x$method$fit$args
  arguments$approx <- as.call(list(sized_approx, arguments[["approx"]], arguments[["size"]]))
  arguments$size <- NULL
  x$method$fit$args <- arguments
  x
}

#' @importFrom stats update
#' @export
update.gp_reg <- function(object, parameters = NULL, approx = NULL, size = NULL, fresh = FALSE,
                          ...) {
  parsnip::update_spec(
    object, parameters, list(approx = rlang::enquo(approx), size = rlang::enquo(size)), fresh,
    "gp_reg", ...
  )
}
