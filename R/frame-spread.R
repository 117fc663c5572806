#' Drop outliers: values beyond the central 90% range by more than three times its width
#' @noRd
usual_values <- function(values) {
  outside <- ceiling(length(values) / 20)
  if (length(values) < 10L) {
    return(values)
  }
  ends <- c(outside + 1L, length(values) - outside)
  ends <- sort(values, partial = ends)[ends]
  if (diff(ends) == 0) values else values[abs(values - mean(ends)) <= 3.5 * diff(ends)]
}

# For factors and numeric inputs alike, 2 * spread^2 is the mean squared distance between rows.
input_spread <- function(column, categorical) {
  spread <- if (categorical) {
    sqrt((1 - sum((tabulate(column) / length(column))^2)) / 2)
  } else {
    column <- usual_values(column)
    sqrt(mean((column - mean(column))^2))
  }
  if (isTRUE(spread == 0)) 1 else spread
}
