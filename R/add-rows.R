#' Add observations to a fit
#'
#' The hyperparameters, inducing points and the edges of blocks stay as they are, and the trend is
#' estimated again. To learn from the new rows too, fit all rows with `start = fit`.
#'
#' | Approximation | With \eqn{k} new rows |
#' |---|---|
#' | SoR, DTC, VFE, FITC | Updated in \eqn{O(km^2 + m^3)} time, to equal a fit to all rows |
#' | GPLasso, refitted | The same, on the active rows that it has; the path is dropped |
#' | Local GPs, PITC, PIC | The rows join their nearest blocks, and all are solved again |
#' | Vecchia | The rows come last in the order, and all are solved again |
#' | Exact, subset, ICF, GPLasso's own weights | Solved again, with the new rows |
#'
#' With a [family][families] all rows are solved again, and a fit to shards is refused. A message
#' says when all rows are solved again.
#'
#' @param fit A fit from [sparse_gp()].
#' @param newdata Data frame with the inputs and the response, which for a fit from `x` and `y` is
#'   named `y`. Incomplete rows are left out.
#' @param weights Numeric: the new rows' weights, perhaps computed from `newdata`. `NULL` is 1.
#' @param allow_new_levels Logical: whether a factor may have levels that the fit does not.
#' @return A fit.
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes[1:800, ], approx_vfe(30))
#' nobs(add_rows(fit, quakes[801:1000, ]))
#' @export
add_rows <- function(fit, newdata, weights = NULL, allow_new_levels = FALSE) {
  weights <- eval(substitute(weights), if (is.list(newdata)) newdata, parent.frame())
  if (has_responses(fit)) {
    return(responses_add_rows(fit, newdata, weights, allow_new_levels))
  }
  fit <- if (check_flag(allow_new_levels)) with_new_levels(fit, newdata) else check_fit(fit)
  new <- encode_new(fit$blueprint, newdata, response = TRUE)
  weights <- check_weights(weights, new$n)
  if (!is.null(fit[["dispersion"]])) weights <- (weights %||% 1) / relative_variance(fit, newdata)
  new <- usable_rows(new, weights)
  if (length(new$y) == 0L) {
    return(fit)
  }
  if (!is.null(fit$model$family)) {
    return(extend_family(fit, observe_rows(fit$model$family, new, fit$blueprint)))
  }
  extend_approx(fit$approx, append_rows(fit, new), new)
}

#' Join a fit's rows, for an approximation that must solve them all again
#' @noRd
with_all_rows <- function(fit) {
  fit$data <- training_data(fit)
  if (!is.null(fit$model$sites)) fit$model$sites <- find_sites(fit$data$x)
  inform(
    "refit", "Solving all ", format_count(fit$n), " rows again: ", fit$approx$label,
    " has no cheaper update."
  )
  fit
}

usable_rows <- function(new, weights) {
  usable <- new$complete & !is.na(weights %||% 1) & (weights %||% 1) > 0
  kept <- usable[new$complete]
  rows <- lapply(new[intersect(c("x", "y", "h", "offset"), names(new))], take_rows, kept)
  c(rows, list(
    weights = weights[usable], variables = lapply(new$variables, take_rows, kept), usable = usable,
    rows = which(usable)
  ))
}

# The rows wait in a list, so that the cost does not grow with those already there.
append_rows <- function(fit, new) {
  data <- fit$data
  before <- sum(fit$n, length(data$na_action), length(data[["idle"]]$places))
  fit$n <- fit$n + length(new$y)
  if (!holds_rows(fit)) {
    return(fit)
  }
  if (inherits(data$na_action, "exclude")) {
    data$na_action <- structure(c(data$na_action, before + which(!new$usable)), class = "exclude")
  }
  new$rows <- data$n_given + which(new$usable)
  new$labels <- if (inherits(data$na_action, "exclude")) {
    data$n_given + seq_along(new$usable)
  } else {
    new$rows
  }
  data$n_given <- data$n_given + length(new$usable)
  data$added <- c(data$added, list(new[names(new) != "usable"]))
  fit$data <- data
  fit
}

join_added_rows <- function(data) {
  parts <- c(list(data), data$added)
  if (any(lengths(lapply(parts, `[[`, "weights")) > 0L)) {
    parts <- lapply(parts, function(part) {
      replace(part, "weights", list(part$weights %||% rep(1, length(part$y))))
    })
  }
  for (field in c("x", "y", "h", "weights", "offset", "rows")) {
    data[field] <- list(bind_rows(lapply(parts, `[[`, field)))
  }
  if (!is.null(data[["labels"]])) data$labels <- unlist(lapply(parts, `[[`, "labels"))
  for (name in names(data$variables)) {
    data$variables[[name]] <- bind_rows(lapply(parts, function(part) part$variables[[name]]))
  }
  data$added <- NULL
  data
}
