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
#' A message says when all rows are solved again.
#'
#' @param fit A fit from [sparse_gp()].
#' @param newdata Data frame with the inputs and the response, which for a fit from `x` and `y` is
#'   named `y`. Incomplete rows are left out.
#' @param weights Numeric: the new rows' weights, perhaps computed from `newdata`. `NULL` is 1.
#' @return A fit.
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes[1:800, ], approx_vfe(30))
#' nobs(add_rows(fit, quakes[801:1000, ]))
#' @export
add_rows <- function(fit, newdata, weights = NULL) {
  fit <- check_fit(fit)
  new <- encode_new(fit$blueprint, newdata, response = TRUE)
  weights <- eval(substitute(weights), if (is.list(newdata)) newdata, parent.frame())
  new <- usable_rows(new, check_weights(weights, new$n))
  if (length(new$y) == 0L) {
    return(fit)
  }
  adds_up <- !is.null(fit$sums) && fit$model$residual != "blocks"
  if (!adds_up) training_data(fit) # refuses if the rows are in shards
  fit <- append_rows(fit, new)
  if (adds_up) {
    return(add_to_sums(fit, new))
  }
  inform(
    "refit", "Solving all ", format_count(fit$n), " rows again: ", fit$approx$label,
    " has no cheaper update."
  )
  fit$data <- training_data(fit)
  if (is.null(fit$approx$residual)) refit_factor(fit) else refit_residual(fit, new)
}

usable_rows <- function(new, weights) {
  usable <- new$complete & !is.na(weights %||% 1) & (weights %||% 1) > 0
  kept <- usable[new$complete]
  rows <- lapply(new[intersect(c("x", "y", "h", "offset"), names(new))], take_rows, kept)
  c(rows, list(
    weights = weights[usable], variables = lapply(new$variables, take_rows, kept), usable = usable
  ))
}

# The rows wait in a list, so that the cost does not grow with those already there.
append_rows <- function(fit, new) {
  data <- fit$data
  before <- sum(fit$n, length(data$na_action))
  fit$n <- fit$n + length(new$y)
  if (!is.null(fit$shards)) {
    return(fit)
  }
  if (inherits(data$na_action, "exclude")) {
    data$na_action <- structure(c(data$na_action, before + which(!new$usable)), class = "exclude")
  }
  new$rows <- data$n_given + which(new$usable)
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
  for (name in names(data$variables)) {
    data$variables[[name]] <- bind_rows(lapply(parts, function(part) part$variables[[name]]))
  }
  data$added <- NULL
  data
}

add_to_sums <- function(fit, new) {
  model <- fit$model
  model[row_fields] <- list(new$x, trend_targets(fit$trend, new), new$weights)
  evaluation <- evaluate_here(model, fit_threads(fit), function(own) {
    if (!identical(lengths(own), lengths(fit$sums))) {
      abort("damaged", "The fit is damaged in `sums`. Fit it again.")
    }
    add_parts(fit$sums, own)
  })
  fit$path <- NULL
  solve_again(fit, model, evaluation)
}

refit_residual <- function(fit, new) {
  added <- fit$n - length(new$y) + seq_along(new$y)
  threads <- fit_threads(fit)
  if (!is.null(fit$model$subset)) {
    fit$model$subset <- c(fit$model$subset, added)
    fit$approx$m <- length(fit$model$subset)
  }
  model <- training_model(fit)
  if (model$residual == "neighbours") {
    count <- min(fit$approx$neighbours, fit$n - 1L)
    check_neighbour_memory(fit$n, nrow(model$inducing), count, FALSE, fit$control)
    earlier <- model$neighbours
    model$neighbours <- earlier_neighbours(model$x, model$metric, count, seq_len(fit$n), threads)
    model$neighbours[, -added] <- rbind(earlier, matrix(0L, count - nrow(earlier), ncol(earlier)))
    return(solve_again(fit, model))
  }
  if (is.null(fit$approx[["blocks"]])) {
    model <- as_exact(model)
  } else if (is.null(model$partition)) { # labelled blocks: the new rows make one more
    model$block_count <- model$block_count + 1L
    model$labels <- c(model$labels, rep(model$block_count, length(added)))
  } else {
    model$labels <- c(model$labels, new_blocks(fit, new$x))
  }
  check_placed_blocks(model, FALSE, fit$control)
  solve_again(fit, model)
}

refit_factor <- function(fit) {
  approx <- fit$approx
  if (approx$name == "gplasso") approx[c("m", "lambda")] <- list(max(approx$m, 1L), NULL)
  data <- c(fit$data, list(blueprint = fit$blueprint))
  setup <- fit_setup(data, approx, NULL, NULL, character(), fit, fit$control)
  refitted <- fit_approx(approx, setup)
  kept <- c("call", "learned", "df", "converged", "trace")
  refitted[kept] <- fit[kept]
  refitted
}
