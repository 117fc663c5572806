# Checks of the left-out errors, which under a sound model are a standard normal sample. Each fails
# only if its figure is both far enough out to matter and unlikely to be chance.

judge_coverage <- function(evidence) {
  errors <- evidence$errors
  if (is.null(errors)) {
    return(NULL)
  }
  n <- length(errors)
  inside <- sum(abs(errors) <= stats::qt(0.975, evidence$likelihood$interval_df))
  narrow <- inside < 0.9 * n && stats::pbinom(inside, n, 0.95) < 0.002
  # A series' intervals are widened to suit its latest rows, so they may over-cover the earlier
  # ones.
  wide <- inside > 0.99 * n && stats::pbinom(n - inside, n, 0.05) < 0.002 && has_noise(evidence) &&
    !has_feature(evidence$fit$model, "series")
  table <- evidence$fit$model$spec$parameters
  remedy <- if (any(!table$free & !table$held)) {
    "Let the data set the parameters, with `learn = c(\"kernel\", \"noise\")`."
  } else if (is_stacked(evidence)) {
    "Try transforming the responses."
  } else {
    "Fix any other check that fails, or look for a pattern in `plot(fit, \"loo\")`."
  }
  new_verdict(
    inside / n, narrow || wide, "The 95% prediction intervals are too ",
    if (narrow) "narrow" else "wide", ": they cover ", format_share(inside / n), " of the rows ",
    "when each is left out. ", remedy
  )
}

judge_skew <- function(evidence) {
  errors <- if (!evidence$likelihood$discrete && has_noise(evidence)) evidence$errors
  if (is.null(errors)) {
    return(NULL)
  }
  # A few outliers are not skew.
  errors <- errors - stats::median(errors)
  errors <- clamp(errors, -3.5 * usual_size(errors), 3.5 * usual_size(errors))
  skew <- mean((errors - mean(errors))^3) / stats::sd(errors)^3
  remedy <- if (isTRUE(skew > 0) && is_plain_scale(evidence) && all(evidence$data$y > 0)) {
    positive_remedy(evidence)
  } else {
    "Try a transformation of the response, or another `family`."
  }
  new_verdict(
    skew, abs(skew) > max(0.5, 3.3 * sqrt(6 / length(errors))), "The errors are skewed to the ",
    if (skew > 0) "right" else "left", ", so prediction intervals miss mostly on that side. ",
    remedy
  )
}

# Compares the errors' sizes in fifths of each input's range, by their ranks, so that a few outliers
# do not count.
judge_constant_noise <- function(evidence) {
  fit <- evidence$fit
  names <- c(input_owners(fit$blueprint), trend_owners(fit$blueprint))
  applies <- could_vary(evidence$likelihood) && has_noise(evidence) && !is_stacked(evidence)
  if (!applies || all(names == "(Intercept)") || length(evidence$errors) < 50L) {
    return(NULL)
  }
  sizes <- abs(unshaped_errors(evidence))
  rows <- take_data(evidence$data, evidence$left$index)
  inputs <- seq_along(fit$blueprint$inputs)
  columns <- cbind(rows$x[, inputs, drop = FALSE], rows$h)
  found <- vapply(seq_along(names), function(k) {
    groups <- columns[, k]
    labelled <- k %in% which(fit$blueprint$categorical)
    if (!labelled) groups <- ceiling(5 * rank(groups) / length(sizes))
    kept <- groups %in% which(tabulate(groups) >= 10L)
    parts <- split(sizes[kept], as.integer(groups[kept]))
    medians <- if (length(parts) > 1L) vapply(parts, stats::median, 0)
    if (!isTRUE(max(medians, 0) > 1.2 * min(medians, Inf))) {
      return(c(ratio = 1, chance = 1))
    }
    chance <- stats::kruskal.test(sizes[kept], as.integer(groups[kept]))$p.value
    c(ratio = max(medians) / min(medians), chance = chance)
  }, c(ratio = 0, chance = 0))
  # Only a ratio that is not chance counts.
  ratios <- replace(found["ratio", ], !(found["chance", ] < 1e-3 / length(names)) %in% TRUE, 1)
  worst <- which.max(ratios)
  name <- names[[worst]]
  new_verdict(
    max(ratios), max(ratios) > 2, "The residuals' size changes with `", name, "`, so ",
    if (has_shape(fit)) "confidence" else "prediction",
    " intervals are too wide in some places and too narrow in others. Try `dispersion = ~ ",
    if (worst %in% inputs) term_code(fit$blueprint, name) else name, "`."
  )
}

could_vary <- function(likelihood) !is.null(likelihood$scale) && !likelihood$varies

judge_outliers <- function(evidence) {
  errors <- if (has_noise(evidence)) evidence$errors
  if (is.null(errors)) {
    return(NULL)
  }
  n <- length(errors)
  sizes <- abs(errors) / usual_size(errors)
  wild <- sizes > max(5, stats::qt(0.002 / n, n / 2, lower.tail = FALSE)) & abs(errors) > 3
  rows <- unique(user_rows(evidence, evidence$left$index[wild][order(-sizes[wild])]))
  new_verdict(
    max(sizes), any(wild), "The response in row ", enumerate(rows, ""), " lies far from what the ",
    "other rows predict. Check it, or ", outlier_remedy(evidence$likelihood)
  )
}

#' A robust estimate of the sd of normal errors, from the smallest nine tenths of them
#' @noRd
usual_size <- function(errors) {
  squares <- sort(errors^2)[seq_len(ceiling(0.9 * length(errors)))]
  sqrt(mean(squares) / (stats::pchisq(stats::qchisq(0.9, 1), 3) / 0.9))
}

user_rows <- function(evidence, index) {
  cells <- evidence$fit$responses$cells
  if (is.null(cells)) evidence$data$rows[index] else row(cells)[match(index, cells)]
}
