# Rows of weight zero take no part in a fit, but as in lm() they get fitted values and residuals.

#' Encode the complete rows of weight zero
#' @param idle List from `choose_rows()`, or `NULL`.
#' @param variables Named list: for all the user's rows, the variables that `x` does not hold.
#' @return `NULL`, or a list: their `places` among the complete rows; and the `rows`, `x`, `h`,
#'   `offset`, `y` and `variables` of those that are `usable`, with finite values and no level of
#'   their own.
#' @noRd
encode_idle <- function(blueprint, idle, variables) {
  if (is.null(idle)) {
    return(NULL)
  }
  usable <- Reduce(`&`, Map(function(column, type) {
    if (!is.null(type$levels)) {
      return(utf8_labels(column) %in% type$levels)
    }
    is.finite(rowSums(as.matrix(encode_column(column, type, ""))))
  }, idle$columns[names(blueprint$types)], blueprint$types))
  for (label in names(blueprint$trend_levels)) {
    usable <- usable & utf8_labels(idle$columns[[label]]) %in% blueprint$trend_levels[[label]]
  }
  encoded <- if (any(usable)) {
    encode_columns(blueprint, lapply(idle$columns, take_rows, usable), idle$rows[usable], TRUE)
  }
  if (any(usable)) encoded$h <- encoded$h[, blueprint$trend_kept, drop = FALSE]
  encoded$variables <- lapply(variables, take_rows, idle$rows[usable])
  c(encoded, list(places = idle$places, usable = usable, rows = idle$rows[usable]))
}

#' The rows that a fit gives values for when there is no `newdata`
#' @return A list: which are `complete`, and for those `x`, `h`, `offset` and `variables`; and for
#'   all of them `y` and any `weights`.
#' @noRd
shown_rows <- function(fit) {
  data <- training_data(fit)
  idle <- data[["idle"]]
  own <- pad_rows(
    fit, seq_along(data$y), length(data$y) + replace(cumsum(idle$usable), !idle$usable, NA)
  )
  if (any(idle$usable)) {
    idle$weights <- numeric(length(idle$rows))
    fields <- c("x", "h", "offset", "y", "weights")
    data[fields] <- lapply(fields, function(field) bind_rows(list(data[[field]], idle[[field]])))
    data$variables <- Map(function(...) bind_rows(list(...)), data$variables, idle$variables)
  }
  complete <- !is.na(own)
  rows <- data[c("x", "h", "offset")]
  variables <- data$variables
  if (!is.null(idle)) {
    rows <- lapply(rows, take_rows, own[complete])
    variables <- lapply(variables, take_rows, own[complete])
  }
  c(rows, list(
    variables = variables, y = data$y[own], weights = data$weights[own], complete = complete
  ))
}

#' Pad values for the training rows, for those of weight zero and as `na.exclude` asks
#' @param idle Values for the rows of weight zero.
#' @noRd
pad_rows <- function(fit, values, idle = NA) {
  places <- fit$data[["idle"]]$places
  if (!is.null(places)) {
    fitted <- !seq_len(NROW(values) + length(places)) %in% places
    values <- take_rows(values, replace(cumsum(fitted), places, NA))
    if (!is.matrix(values)) values[places] <- idle
  }
  stats::napredict(fit$data$na_action, values)
}

#' Name padded values after the data's rows, as lm() does
#' @noRd
name_rows <- function(fit, values) {
  data <- training_data(fit)
  labels <- as.character(data[["labels"]] %||% pad_rows(fit, data$rows))
  if (is.matrix(values)) `rownames<-`(values, labels) else stats::setNames(values, labels)
}
