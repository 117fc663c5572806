# Checks that the data determine each part of a fit.

# The figure is the number of faults that are found.
judge_identified <- function(evidence) {
  fit <- evidence$fit
  faults <- c(
    undetermined_trend(fit, "the trend"), undetermined_groups(modelled_fit(fit)),
    undetermined_zeros(fit$sides[["zero"]]), undetermined_dispersion(fit$sides[["dispersion"]])
  )
  if (length(faults) > 0L || length(fit$sides) > 0L) {
    new_verdict(
      length(faults), length(faults) > 0L, paste(faults, collapse = " "), kind = "unidentified"
    )
  }
}

#' A part's trend at some of its rows
#' @return A list of its `value`, and of the `error` that comes from the likelihood's constants.
#' @noRd
moved_trend <- function(part) {
  data <- training_data(part)
  h <- trend_columns(part$trend, take_rows(data$h, spaced_rows(length(data$y), 5000L)))
  trend <- function(moved) h %*% (moved$trend$removed + trend_weights(moved))
  list(value = c(trend(part)), error = sqrt(moved_variance(summary_moves(part, trend))))
}

# A coefficient that runs off to infinity has a standard error that grows faster still.
diverges <- function(trend) any(trend$error > pmax(5, abs(trend$value) / 1.5))

undetermined_trend <- function(fit, name) {
  if (isTRUE(fit$posterior[["firm"]]) && length(fit$blueprint$trend_labels) > 0L) {
    paste0(
      "The data hardly determine ", name, " in some rows, as when classes are separable or a ",
      "level has only zeros. Its coefficients and intervals depend on a prior: see `?families`."
    )
  } else if (likelihood_of(fit)$truncated && !is.null(fit$moves) && diverges(moved_trend(fit))) {
    paste0(
      "The positive counts do not tell a small `size` from a small mean, so the intercept means ",
      "little. Predicted responses are not harmed. To estimate it, fix the `size`."
    )
  }
}

undetermined_zeros <- function(side) {
  if (is.null(side)) {
    return(NULL)
  }
  if (!is_side(side)) {
    undetermined_trend(side, "the chance of a zero")
  } else if (diverges(moved_trend(side))) {
    at_limit("chance of an extra zero", "`zero`, or use a family without extra zeros")
  }
}

# Where responses do not vary, the dispersion falls until it is stopped far below the others.
undetermined_dispersion <- function(side) {
  trend <- if (!is.null(side)) moved_trend(side)
  if (!is.null(side) && (diverges(trend) || diff(range(trend$value)) > 20)) {
    at_limit("dispersion", "`dispersion`, or leave it out")
  }
}

at_limit <- function(part, remedy) {
  paste0(
    "The data do not determine the ", part, " in some rows, where it is at its limit, so those ",
    "coefficients and their standard errors mean little. Simplify ", remedy, "."
  )
}

# An intercept for each row is more noise. Neither normal errors nor one trial can show how much.
undetermined_groups <- function(fit) {
  spec <- fit$model$spec
  effects <- if (holds_rows(fit) && "kernel" %in% fit$learned) kernel_effects(spec$kernel)
  effects <- Filter(is_random_intercept, effects)
  data <- if (length(effects) > 0L) training_data(fit)
  alone <- Find(function(effect) {
    is.null(find_repeats(data$x[, effect$groups, drop = FALSE]))
  }, effects)
  if (is.null(alone) || length(unique(data$weights)) > 1L) {
    return(NULL)
  }
  one_trial <- is_classifier(spec$likelihood) && all(data$y == round(data$y), data$weights == 1) &&
    !is_marked(data$y)
  if (one_trial || (has_normal_errors(spec$likelihood) && learns_noise(spec))) {
    groups <- predictor_variables(fit$blueprint, fit$blueprint$input_terms[alone$groups])
    paste0(
      "Each level of ", enumerate(groups), " has one row, so the data cannot tell its effects ",
      "from the noise, and their sd is arbitrary. Leave that term out."
    )
  }
}
