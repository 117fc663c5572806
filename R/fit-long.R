# A fit to several responses is a fit to one long table. These go between the two shapes.

#' The fit to the long table
#' @noRd
long_fit <- function(fit) {
  fit <- structure(open_fit(fit), class = "sparse_gp")
  likelihood <- likelihood_of(fit)
  whole <- is.character(likelihood$labels) && length(likelihood$units) == length(likelihood$labels)
  check_whole(responses = whole && is.list(fit$responses))
  fit
}

#' New rows, once for each of the responses with these `labels`
#' @param newdata As in `predict()`.
#' @noRd
long_table <- function(fit, newdata, labels = likelihood_of(fit)$labels) {
  blueprint <- fit$blueprint
  needed <- wanted_variables(blueprint)
  newdata <- with_geometry_name(newdata %||% fit$responses$variables, blueprint, needed)
  columns <- named_columns(newdata, needed, isTRUE(blueprint$by_position), "newdata")
  n <- NROW(c(columns, as.list(newdata))[[1L]])
  columns <- lapply(columns, take_rows, rep(seq_len(n), length(labels)))
  columns[[blueprint$stacked]] <- rep(labels, each = n)
  as_frame(columns, n * length(labels))
}

#' Values for a long table as a matrix in the responses' own units
#' @noRd
widen <- function(fit, values) {
  likelihood <- likelihood_of(fit)
  wide <- matrix(values, ncol = length(likelihood$units), dimnames = list(NULL, likelihood$labels))
  wide * rep(likelihood$units, each = nrow(wide))
}

# The user's weights for each row of a long table.
long_weights <- function(fit, newdata, weights, table) {
  own <- if (is.null(newdata)) fit$responses$weights
  weights <- weights %||% if (is.null(own)) 1 else replace(own, which(own == 0), NA)
  rep_len(check_new_weights(weights, nrow(table) / length(likelihood_of(fit)$labels)), nrow(table))
}
