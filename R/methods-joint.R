#' The trend's coefficients of all of a fit's latent functions, less any that are aliased
#' @return A list of the `estimate`, its `covariance`, and the `part` that each belongs to: "main",
#'   or the name of a side.
#' @noRd
joint_trend <- function(fit) {
  trends <- lapply(c(list(main = fit), side_fits(fit)), trend_of)
  estimate <- join_field(trends, "estimate")
  part <- rep(names(trends), lengths(lapply(trends, `[[`, "estimate")))
  covariance <- matrix(0, length(part), length(part))
  for (name in names(trends)) covariance[part == name, part == name] <- trends[[name]]$covariance
  kept <- !is.na(estimate)
  list(
    estimate = estimate[kept], covariance = covariance[kept, kept, drop = FALSE], part = part[kept]
  )
}
