#' Add observations to a fit
#'
#' The hyperparameters, inducing points and block boundaries stay as they are, and the trend is
#' estimated again. To update the hyperparameters too, fit all the rows with `start = fit`.
#'
#' | Approximation | With \eqn{k} new rows |
#' |---|---|
#' | SoR, DTC, VFE, FITC | Updated in \eqn{O(km^2 + m^3)} time, to equal a fit to all rows |
#' | Basis functions | The same. For rows off the grid, it grows and all rows are refitted |
#' | Kalman filter | All rows are refitted, with any inducing points chosen again |
#' | GPLasso, `refit = TRUE` | The same, keeping its active rows; the lasso path is dropped |
#' | Local GPs, PITC, PIC | New rows join their nearest blocks, and all rows are refitted |
#' | Vecchia | New rows come last in the ordering, and all rows are refitted |
#' | Exact, subset, ICF, GPLasso with `refit = FALSE` | Refitted, with the new rows |
#'
#' With a [family][families], all rows are refitted, so a fit to [several files][gp_shards] is
#' refused. A message says whenever all rows are refitted.
#'
#' @param fit A fit from [sparse_gp()].
#' @param newdata Data frame with the predictors and the response, which for a fit from `x` and `y`
#'   is named `y`. Incomplete rows are left out. The fit's `subset` is not applied.
#' @param weights Numeric: the new rows' weights, which may be computed from the columns of
#'   `newdata`. By default they are computed as the fit's own were. `NULL` gives each row weight 1.
#'   If the fit has a `noise_sd` for each row, give `(sigma(fit) / sd)^2` for the new rows' `sd`.
#' @param allow_new_levels Logical: whether a factor may have levels that the fit does not.
#' @return The updated fit.
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes[1:800, ], approx_vfe(30))
#' nobs(add_rows(fit, quakes[801:1000, ]))
#' @export
add_rows <- function(fit, newdata, weights = NULL, allow_new_levels = FALSE) {
  newdata <- as_sf_table(newdata)
  if (is_one_ts(newdata)) {
    series <- unpack_series(newdata)
    newdata <- series$x
    newdata[[open_fit(fit)$blueprint$response]] <- series$y
  }
  weights <- if (missing(weights)) {
    added_weights(open_fit(fit), newdata)
  } else {
    eval(substitute(weights), if (is.list(newdata)) newdata, parent.frame())
  }
  added <- add_table(fit, newdata, weights, check_flag(allow_new_levels))
  if (holds_rows(added) && added$n > fit$n) {
    added$batches <- c(fit[["batches"]], list(new_batch(added, newdata, weights)))
  }
  added
}

added_weights <- function(fit, newdata) {
  if (isTRUE(fit$blueprint[["known_noise"]])) {
    abort(
      "argument", "Each of the fit's rows has a known noise sd. Give the new rows' as ",
      "`weights = (sigma(fit) / sd)^2`."
    )
  }
  weights <- replayed_weights(fit$blueprint, newdata)
  if (is.null(weights) && !is.null(fit$call$weights)) {
    warn(
      "weights", "The fit has weights, which the columns of `newdata` do not give, so each new ",
      "row has a weight of 1. Give `weights`."
    )
  }
  weights
}

#' What `update()` needs to add the same rows again: the `table` of the columns in use, and
#' `weights`
#' @noRd
new_batch <- function(fit, newdata, weights) {
  blueprints <- lapply(c(list(fit), fit$sides), `[[`, "blueprint")
  own <- predictor_variables(fit$blueprint, 1L)
  needed <- names(fit$responses$variables) %||%
    unique(c(own, unlist(lapply(blueprints, predictor_variables))))
  table <- with_geometry_name(newdata, fit$blueprint, needed)
  columns <- named_columns(table, needed, isTRUE(fit$blueprint$by_position), "newdata")
  list(table = as_frame(columns, NROW(columns[[1L]])), weights = weights)
}

add_table <- function(fit, newdata, weights, allow_new_levels) UseMethod("add_table")

#' @export
add_table.default <- function(fit, newdata, weights, allow_new_levels) {
  if (is_side(check_fit(fit))) abort("unsupported", "Add rows to the whole fit, not to a part.")
  fit <- if (allow_new_levels) with_new_levels(fit, newdata) else check_fit(fit)
  new <- observed_table(fit, newdata, weights)
  if (!all(new$usable) && is.data.frame(newdata)) {
    latest <- greatest_values(newdata)
    earlier <- as.list(fit$data[["latest"]])
    fit$data$latest <- replace(earlier, names(latest), Map(max, latest, earlier[names(latest)]))
  }
  if (length(new$y) == 0L) {
    return(fit)
  }
  withCallingHandlers(extend_fit(fit, new), leangp_error_singular = function(error) {
    if (isTRUE(error$overflow)) {
      abort(
        "data", "The new rows are all but impossible under the fit's parameters, which ",
        "`add_rows()` holds fixed. Fit all the rows afresh."
      )
    }
  })
}

#' A table's complete rows of positive weight, with responses encoded for the likelihood
#' @return Encoded rows, with which of the table's are `usable`, and the same rows of its `sides`.
#' @noRd
observed_table <- function(fit, newdata, weights) {
  likelihood <- likelihood_of(fit)
  new <- encode_new(fit$blueprint, newdata, response = TRUE)
  weights <- check_weights(weights, new$n)
  if (!is.null(likelihood[["stacked"]])) {
    weights <- (weights %||% 1) / response_variances(likelihood, newdata)
  }
  sides <- lapply(fit$sides, encode_side, newdata)
  usable <- new$complete & ((weights %||% 1) > 0) %in% TRUE
  for (side in sides) usable <- usable & side$complete
  used <- function(rows) {
    kept <- usable[rows$complete]
    rows <- c(take_data(rows, kept), list(variables = lapply(rows$variables, take_rows, kept)))
    c(rows, list(usable = usable, rows = which(usable)))
  }
  new <- c(used(new), list(weights = weights[usable], sides = lapply(sides, used)))
  side <- fit$sides[["dispersion"]]
  if (!is.null(side)) {
    new$relative <- relative_variance(side, latent_at(side, new$sides$dispersion, "variance"))
  }
  observe_rows(likelihood, new, fit$blueprint)
}

encode_side <- function(side, newdata) {
  blueprint <- side$blueprint
  rows <- encode_new(blueprint, newdata)
  read <- new_columns(blueprint, newdata, names(blueprint$terms)[-1L], "newdata")
  variables <- read$variables[intersect(names(side$data$variables), names(read$variables))]
  replace(rows, "variables", list(lapply(variables, take_rows, rows$complete)))
}

#' Solve a fit for its rows and some `new` ones, from `observed_table()`
#'
#' Under normal errors the dispersion stays as it is, and only gives the new rows their weights.
#' @noRd
extend_fit <- function(fit, new) {
  likelihood <- likelihood_of(fit)
  fit$has_added_rows <- TRUE
  for (name in setdiff(names(fit$sides), if (likelihood$conjugate) "dispersion")) {
    side <- fit$sides[[name]]
    if (side$n != fit$n) abort("unsupported", "This fit's dispersion lacks rows. Fit it again.")
    rows <- replace(new$sides[[name]], "y", list(as.double(new$y == 0)))
    if (name == "zero" && likelihood$counts_rows) rows$weights <- new$weights
    extend <- if (is_side(side)) append_rows else extend_fit
    fit$sides[[name]] <- quietly(extend(side, rows))
  }
  if (likelihood$zeros != "hurdle") {
    return(extend_modelled(fit, new))
  }
  rows <- new$y > 0
  whole <- append_rows(fit, new)
  whole$data <- training_data(whole)
  added <- replace(frame_rows(new, rows), "usable", list(rows[rows]))
  part <- modelled_fit(fit)
  if (any(rows) || any(vapply(part$sides, is_side, NA) & !likelihood$conjugate)) {
    part <- extend_modelled(part, added, which(whole$data$y > 0))
  }
  whole$sides[names(part$sides)] <- part$sides
  if (likelihood$varies) whole$data$relative[whole$data$y > 0] <- training_data(part)$relative
  solved <- c(solution_fields, "model", "trend", "moves")
  replace(whole, solved, unclass(part)[solved])
}

#' @param side_rows As in `new_request()`.
#' @noRd
extend_modelled <- function(fit, new, side_rows = NULL) {
  likelihood <- likelihood_of(fit)
  if (likelihood$conjugate) {
    return(extend_approx(fit$approx, append_rows(fit, new), new))
  }
  training_data(fit) # refuses if the rows are in shards
  if (length(fit$sides) > 0L) {
    return(refit_with_sides(with_all_rows(append_rows(fit, new)), side_rows))
  }
  own <- model_of(fit, likelihood_rows(likelihood, new, fit$trend))
  prior <- latent_at(fit, new, "variance")
  base <- own$rows$observed[, 3L]
  added <- lone_pseudo(own, as.matrix(prior$mean - base), as.matrix(prior$variance))
  latent <- replace(fit$latent, names(added), Map(rbind, fit$latent[names(added)], added))
  fit <- with_all_rows(append_rows(fit, new))
  model <- resume_model(extend_placement(fit$approx, fit, length(new$y)), latent)
  if (latent$settled) {
    roles <- row_roles(fit, new)
    gains <- predictive_log_density(likelihood, new$y, c(prior, list(weights = roles$precision)))
    model$rows$settled <- list(latent = latent, value = -fit$log_lik - sum(roles$copies * gains))
  }
  with_solved_family(fit, model)
}

# The sides' trends are among the optimiser's parameters, so the fit is made again from itself.
refit_with_sides <- function(fit, side_rows) {
  frame <- function(part) c(training_data(part), list(blueprint = part$blueprint))
  control <- c(do.call(gp_control, fit$control), list(extends = TRUE))
  start <- as_start(fit)
  start$inducing <- fit$model$placement$inducing
  approx <- if (chose_approx(fit) || lacks_kernel(fit$scales)) approx_auto() else fit$approx
  request <- new_request(
    fit$call, open_rows(NULL, control), approx, NULL,
    noise_sd = NULL, learn = character(), start = start, prior = NULL, control = control
  )
  request["side_rows"] <- list(side_rows)
  again <- quietly(fit_frame(likelihood_of(fit), request, frame(fit), lapply(fit$sides, frame)))
  again$model$spec$parameters[c("free", "held")] <- fit$model$spec$parameters[c("free", "held")]
  kept <- c("df", "learned", "trace", "choice")
  replace(again, kept, unclass(fit)[kept])
}
