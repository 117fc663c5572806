# Where a trend has aliased columns, the data determine it only at rows whose columns are related as
# the training rows' were.

#' How the trend's aliased columns follow from the others in the training rows
#' @return A list of that `map`, and the aliased columns' `sizes`.
#' @noRd
trend_aliases <- function(fit) {
  rows <- encode_new(fit$blueprint, training_variables(fit))
  decomposition <- qr(cbind(trend_columns(fit$trend, rows$h)), tol = 1e-11)
  # The few rows that are kept from shards may not determine it.
  map <- trend_to_user(fit$trend) %*% qr.coef(decomposition, rows$aliased)
  list(map = map, sizes = apply(abs(rows$aliased), 2L, max))
}

#' How far some encoded rows depart from that, as a matrix that is zero in the estimable rows
#' @noRd
alias_gaps <- function(fit, rows) {
  if (is.null(rows[["aliased"]]) || nrow(rows$h) == 0L) {
    return(matrix(0, nrow(rows$h), 0L))
  }
  aliases <- trend_aliases(fit)
  gaps <- rows$aliased - rows$h %*% aliases$map
  sizes <- abs(rows$h) %*% abs(aliases$map) + rep(aliases$sizes, each = nrow(gaps))
  gaps[is.na(gaps) | abs(gaps) <= 1e-6 * sizes] <- 0
  unname(gaps)
}

check_estimable <- function(fit, rows) {
  lost <- which(rows$complete)[rowSums(alias_gaps(fit, rows) != 0) > 0]
  if (length(lost) > 0L) {
    aliased <- fit$blueprint$trend_names[!fit$blueprint$trend_kept]
    warn(
      "estimable", "The data do not determine the trend in row ", enumerate(lost, "", 3L),
      ". The answer there takes the aliased coefficient of ", enumerate(aliased), " to be zero."
    )
  }
}
