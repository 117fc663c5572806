# The weak prior. Each parameter's logarithm is measured from its typical value, which has the
# data's units. Like parameters, such as a term's length-scales, are tied: their mean has one wide
# Student density, and each one's departure from it a narrow one. Student tails give way when the
# data insist. The trend has a flat prior, which makes the likelihood the restricted one.

prior_widths <- c(shared = 1.5, sd = 0.8, other = 0.55)

#' Each free parameter's departure from its tie's mean, and those means, in units of their priors
#' @return A list of the `entries` in the table, their `tie`, `within` and its `scale`, and
#'   `between` and its `width`.
#' @noRd
prior_departures <- function(table) {
  entries <- which(table$free & !table$role %in% c("period", "loading"))
  tie <- match(table$tie[entries], unique(table$tie[entries]))
  logs <- log(table$value[entries] / table$typical[entries])
  means <- as.vector(rowsum(logs, tie)) / tabulate(tie)
  scale <- unname(prior_widths[ifelse(table$role[entries] == "signal", "sd", "other")])
  # With many inputs, slightly short length-scales isolate every row, and would pass for noise.
  short <- table$role[entries][!duplicated(tie)] == "length" & means < 0
  width <- prior_widths[["shared"]] / tabulate(tie)^(0.75 * short)
  list(
    entries = entries, tie = tie, scale = scale, within = (logs - means[tie]) / scale,
    width = width, between = means / width
  )
}

#' A model's negative log prior, up to a constant
#' @return A list: the `value`, and its `gradient` by each entry of the table, on the learner's
#'   scale.
#' @noRd
prior_penalty <- function(model) {
  table <- model$parameters
  gradient <- numeric(length(table$value))
  if (!identical(model$prior, "weak") || !any(table$free)) {
    return(list(value = 0, gradient = gradient))
  }
  df <- 4
  cost <- function(z) sum((df + 1) / 2 * log1p(z^2 / df))
  slope <- function(z) (df + 1) * z / (df + z^2)
  z <- prior_departures(table)
  own <- slope(z$within) / z$scale
  shared <- slope(z$between) / z$width - as.vector(rowsum(own, z$tie))
  gradient[z$entries] <- own + (shared / tabulate(z$tie))[z$tie]
  loadings <- table$free & table$role == "loading"
  loaded <- table$value[loadings] / table$typical[loadings]
  gradient[loadings] <- slope(loaded) / table$typical[loadings]
  list(value = cost(z$within) + cost(z$between) + cost(loaded), gradient = gradient)
}

#' How many parameters the data, rather than the prior, have determined
#'
#' A tied parameter's squared departure has for its expectation the share of its prior variance that
#' the data remove.
#' @noRd
determined_count <- function(table) {
  z <- prior_departures(table)
  length(z$between) + sum(pmin(z$within^2, 1)) + sum(table$free) - length(z$entries)
}

#' Widen a run's model for having estimated its own hyperparameters
#'
#' As in a linear model with q more coefficients, the residuals are too small by a factor of
#' (n - p - q) / (n - p), predictions err by a further q / n, and intervals are Student's. Only a
#' kernel with parts that were searched for, on few rows, is free enough for `chance_factor()` to
#' matter.
#'
#' @param n Number: the rows that it was learned from.
#' @noRd
allow_for_learning <- function(run, n, control) {
  model <- run$model
  learned <- learning(model, union(model$learn, model$pilot))
  whole <- all(c("kernel", "noise") %in% learned$learn) && !any(model$parameters$given)
  if (!identical(model$prior, "weak") || !is.null(model$family) || !whole || is.null(run$trace)) {
    return(run)
  }
  rest <- max(n - ncol(model$targets) + 1, 1)
  q <- determined_count(learned$parameters) - 1
  searched <- n <= 3000 && length(auto_node(model$kernel$source)$features) > 0L
  q <- min(if (searched) q * chance_factor(model, control) else q, rest / 2)
  run$model <- amplify(model, sqrt(rest / (rest - q) * (1 + q / n)))
  run$model$df <- max(rest - q, 1)
  run
}

choose_prior <- function(prior, kernel, start) {
  if (!is.null(prior)) {
    return(check_choice(prior, c("none", "weak")))
  }
  if (is.null(kernel) && !is.null(start)) {
    return(start$prior %||% "none")
  }
  if (is.null(kernel) || has_auto(kernel)) "weak" else "none"
}

#' How many times more a parameter gains by chance than it would under normal errors
#'
#' Where a few rows hold most of the error, those few determine the variances. Takeuchi's criterion
#' then counts each parameter (kurtosis - 1) / 2 times.
#' @noRd
chance_factor <- function(model, control) {
  if (!is_dense(model) || !is.null(model$family)) {
    return(1)
  }
  evaluation <- evaluate_with_floor(model, control$threads)
  on.exit(evaluation$release())
  model <- for_core(evaluation$model)
  found <- call_core(core_leave_one_out(model, evaluation$posterior(), NULL, control$threads))
  squares <- (model_response(model) - found$mean)^2 / (pmax(found$variance, 0) + row_noise(model))
  kurtosis <- mean(squares^2, na.rm = TRUE) / mean(squares, na.rm = TRUE)^2
  if (is.finite(kurtosis)) clamp((kurtosis - 1) / 2, 1, 5) else 1
}
