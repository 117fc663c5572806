#' Make an approximation
#'
#' An approximation is a small value. Those that the engine serves need only these fields; others
#' give methods for the generics below, on the class `approx_<name>`.
#'
#' @param name String: the constructor's suffix.
#' @param label String: the name shown to users.
#' @param residual String: the training covariance beyond the inducing points. "noise",
#'   "variational", "diagonal", "blocks" or "neighbours".
#' @param scheme String: what new points keep of that residual. "none", "diagonal" or "full" among
#'   themselves, or shared with training rows through "blocks" or "neighbours".
#' @param learn Character: what the optimiser learns by default.
#' @param pilot Character: what is by default taken from the pilot fit and then held.
#' @param ... The user's settings.
#' @return A `gp_approx`.
#' @noRd
new_approx <- function(name, label, residual = NULL, scheme = NULL, learn = c("kernel", "noise"),
                       pilot = character(), ...) {
  fields <- list(
    name = name, label = label, residual = residual, scheme = scheme, learn = learn, pilot = pilot,
    ...
  )
  structure(fields, class = c(paste0("approx_", name), "gp_approx"))
}

#' Fit an approximation
#' @param setup List from `fit_setup()`.
#' @return A fit, from `new_fit()`.
#' @noRd
fit_approx <- function(approx, setup) UseMethod("fit_approx")

#' Predict from an approximation
#'
#' @param x,h Matrices of complete new rows: the inputs, and the trend from `trend_columns()`.
#' @param want String: "mean", "variance" or "covariance".
#' @param anchor Matrix like `x`: the points that decide each row's block or neighbours.
#' @return A list of `mean`, which leaves out the offset and the least-squares trend, and the latent
#'   `variance` or `covariance` if wanted.
#' @noRd
predict_approx <- function(approx, fit, x, h, want, anchor = x, ...) UseMethod("predict_approx")

#' Predict each training row from the others
#' @return A list of `mean` and `variance`, as from `predict_approx()`.
#' @noRd
leave_out_approx <- function(approx, fit) UseMethod("leave_out_approx")

approx_names <- function() {
  sub("^approx_", "", sort(grep("^approx_", getNamespaceExports("leangp"), value = TRUE)))
}

as_approx <- function(approx) {
  if (is_string(approx) && tolower(approx) %in% approx_names()) {
    return(getExportedValue("leangp", paste0("approx_", tolower(approx)))())
  }
  if (!inherits(approx, "gp_approx")) {
    wanted <- paste("an `approx_*()` value or one of", enumerate(approx_names(), "\"", 20L))
    reject("approx", wanted, approx)
  }
  approx
}

#' @export
format.gp_approx <- function(x, ...) {
  sizes <- unlist(x[intersect(c("m", "rank", "block_size", "neighbours", "effort"), names(x))])
  settings <- toString(paste(names(sizes), "=", vapply(sizes, format_count, "")))
  if (length(sizes) == 0L) x$label else paste0(x$label, " (", settings, ")")
}

#' @export
print.gp_approx <- function(x, ...) {
  cat("Approximation: ", format(x), "\n", sep = "")
  invisible(x)
}
