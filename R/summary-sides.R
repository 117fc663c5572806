# What a summary says of a dispersion and of a part for the zeros.

print_noise_range <- function(noise_range, name, digits) {
  if (!is.null(noise_range)) {
    ends <- vapply(noise_range, format, "", digits = digits)
    cat("The", name %||% "noise sd", "varies from", ends[[1L]], "to", paste0(ends[[2L]], "\n"))
  }
}

noise_range <- function(fit) {
  if (likelihood_of(fit)$varies) {
    usual <- if (likelihood_of(fit)$conjugate) sigma(fit) else scale_value(fit)
    range(outer(usual, range(training_data(fit)$relative)^-likelihood_of(fit)$scale$power))
  }
}

scale_name <- function(fit) {
  name <- likelihood_of(fit)$scale$name
  if (!is.null(name)) chartr("_", " ", name)
}

#' The `title` of a side, the `structure` of its kernel and its `coefficients`, or `NULL`
#' @noRd
describe_side <- function(fit, name, tests = TRUE) {
  side <- fit$sides[[name]]
  zero <- name == "zero"
  if (!is.null(side)) {
    list(
      title = if (zero) "log odds of a zero" else paste("log", scale_name(fit)),
      structure = describe_structure(side),
      coefficients = if (tests && zero) coefficient_table(side) else if (tests) scale_table(fit)
    )
  }
}

#' The table of a dispersion's coefficients, for the logarithm of the family's parameter
#' @noRd
scale_table <- function(fit) {
  side <- fit$sides$dispersion
  trend <- trend_of(side)
  power <- likelihood_of(fit)$scale$power
  kept <- side$blueprint$trend_kept
  ones <- fill_rows(drop(trend_to_user(side$trend) %*% unit_trend(side)), kept)
  variance <- if (is.null(trend$moves)) {
    power^2 * diag(trend$covariance)
  } else {
    rowSums(log_scale_moves(fit, fill_rows(trend$moves, kept), ones)^2)
  }
  z_table(-power * trend$estimate + log(scale_value(fit)) * ones, sqrt(variance))
}

print_side <- function(side, digits) {
  if (!is.null(side)) {
    print_coefficients(side$coefficients, paste("Trend of the", side$title), digits)
    kernel <- paste0("Kernel of the ", side$title, ": ", side$structure[[1L]])
    writeLines(strwrap(kernel, exdent = 2L))
  }
}

print_coefficients <- function(table, title, digits) {
  if (NROW(table) > 0L) {
    cat("\n", title, ":\n", sep = "")
    tests <- grep("value$", colnames(table))
    stats::printCoefmat(table, digits, FALSE, cs.ind = 1:2, tst.ind = tests)
  }
}

#' How the logarithm of the scale parameter changes with each of a fit's moves
#' @noRd
scale_moves <- function(fit) {
  table <- fit$model$spec$parameters
  own <- table$group == "noise"
  apply(moves_of(fit)$values %||% matrix(0, sum(own)), 2L, function(move) {
    moved <- set_values(fit$model, replace(table$value, own, table$value[own] * exp(1e-5 * move)))
    log(scale_value(fit, moved) / scale_value(fit)) / 1e-5
  })
}

#' The same for a linear summary of the logarithm of a scale that varies
#' @param moves Matrix or `NULL`: the moves of that summary of the dispersion's latent function.
#' @param ones Numeric: that summary of a function that is one everywhere.
#' @noRd
log_scale_moves <- function(fit, moves, ones) {
  outer(ones, scale_moves(fit)) - likelihood_of(fit)$scale$power * (moves %||% 0)
}
