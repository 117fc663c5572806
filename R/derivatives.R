#' Derivatives of the mean
#'
#' The slope of the predicted mean with respect to each numeric predictor, allowing for any
#' transformations, trend and offset. The slopes are five-point finite differences, accurate to
#' about eight digits for a smooth kernel. Each row keeps the same block or neighbours throughout,
#' so jumps between blocks or sets of neighbours do not affect its slope.
#'
#' With a [family][families] they are slopes of the latent mean, on the link scale.
#'
#' @inheritParams predict.sparse_gp
#' @param fit A fit from [sparse_gp()].
#' @param variables Character: the variables to differentiate by. `NULL` is all numeric variables,
#'   dates (slope per day) and times (slope per second).
#' @return A matrix with a row for each observation and a column for each variable. A multinomial
#'   fit gives an array, with such a matrix for each class.
#' @examples
#' fit <- sparse_gp(mpg ~ log(hp) + wt, mtcars)
#' gp_derivatives(fit, data.frame(hp = c(100, 200), wt = 3))
#' @export
gp_derivatives <- function(fit, newdata = NULL, variables = NULL, allow_new_levels = FALSE,
                           re.form = NULL, allow.new.levels = allow_new_levels) {
  fit <- asked_fit(check_fit(fit), re.form, allow.new.levels)
  stack_latent_fits(fit, function(one) latent_slopes(one, newdata, variables))
}

latent_slopes <- function(fit, newdata, variables) {
  blueprint <- fit$blueprint
  if (is.null(newdata)) training_data(fit) # refuses if the rows are in shards
  training <- training_variables(fit)
  smooth <- smooth_variables(blueprint)
  variables <- variables %||% as.character(smooth)
  if (!is.character(variables) || !all(variables %in% smooth)) {
    reject(
      "variables", paste("among the numeric variables,", enumerate(smooth, most = 20L)), variables
    )
  }
  table <- new_columns(blueprint, newdata %||% training, names(blueprint$terms)[-1L], "newdata")
  base <- encode_new(blueprint, as_frame(table$variables, table$n))
  columns <- lapply(table$variables, take_rows, base$complete)
  slopes <- vapply(variables, function(name) {
    step <- difference_step(fit, name, training[[name]], columns[[name]], base$x)
    moved <- function(steps) {
      columns[[name]] <- columns[[name]] + steps * step
      rows <- encode_new(blueprint, as_frame(columns, nrow(base$x)))
      if (!all(rows$complete)) {
        abort("data", "A row lies at the edge of the values that `", name, "` can take.")
      }
      rows$x <- with_steps_of(fit$scales, rows$x, base$x)
      predict_encoded(fit, rows, "mean", anchor = base$x)$mean
    }
    slope <- (8 * (moved(1) - moved(-1)) - (moved(2) - moved(-2))) / (12 * step)
    fill_incomplete(slope, base$complete)
  }, numeric(table$n))
  slopes <- matrix(slopes, table$n, length(variables), dimnames = list(NULL, variables))
  if (is.null(newdata)) pad_rows(fit, slopes) else slopes
}

# A numeric variable that a term turns into a factor, as in factor(cyl), has no slope.
smooth_variables <- function(blueprint) {
  kind_of <- function(types) vapply(types, `[[`, "", "kind")
  stepped <- kind_of(blueprint$types) %in% c("factor", "ordered", "logical") &
    !names(blueprint$types) %in% sprintf("is.na(%s)", blueprint$flagged)
  names <- setdiff(predictor_variables(blueprint), predictor_variables(blueprint, which(stepped)))
  names[kind_of(blueprint$variables[names]) %in% c("numeric", "Date", "POSIXct", "difftime")]
}

# Small beside the scale on which the mean varies, and a power of two so that adding it is exact.
difference_step <- function(fit, name, training, values, x) {
  training <- stats::na.omit(as.double(unclass(training)))
  values <- as.double(unclass(values))
  wiggles <- kernel_metric(spec_of(fit))$scale * fit$scales$spread
  own <- match(name, fit$blueprint$inputs)
  reach <- input_spread(training, FALSE) / max(1, if (is.na(own)) wiggles else wiggles[[own]])
  if (!is.na(own) && nrow(x) > 0L) reach <- reach / pmax(steepness(fit$scales, x)[, own], 1)
  transformed <- name %in% unlist(lapply(Filter(is.call, fit$blueprint$terms[-1L]), all.vars))
  if (transformed && all(training > 0)) {
    reach <- ifelse(values > 0, pmin(reach, values), reach) # as for log()
  }
  2^round(log2(pmax(reach / 500, 1e-15 * abs(values))))
}
