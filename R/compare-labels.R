# The labels of entries that the user has not named.

#' @param mixed Logical: whether some entries share hyperparameters and others do not.
#' @noRd
entry_label <- function(entry, study, mixed) {
  if (is_rival(entry)) {
    return("rival")
  }
  approx <- entry$approx
  family <- entry[["family"]]
  others <- entry[!names(entry) %in% c("approx", "family", "start", "shared", "learn")]
  plain <- all(names(entry) %in% c("approx", "shared", "learn"))
  parts <- c(
    if (plain || !inherits(approx, "approx_auto")) c(format(approx), approx_variant(approx)),
    if (!is.null(family)) suppressMessages(as_likelihood(family))$label,
    vapply(others, function(value) {
      if (inherits(value, "gp_kernel")) format(value) else substr(deparse1(value), 1L, 60L)
    }, ""),
    if (mixed && entry$shared) "shared",
    learning_label(entry, study)
  )
  paste(parts, collapse = ", ")
}

# The settings, other than sizes, in which an approximation departs from its usual form.
approx_variant <- function(approx) {
  usual <- usual_approx(approx$name)
  rules <- Filter(is_string, unclass(approx)[c("inducing", "rows", "blocks", "factor")])
  c(
    setdiff(unlist(rules), c("kmeans", usual[["factor"]])),
    if (is.function(approx[["inducing"]])) "own rule",
    if (!all(approx[["power"]] %in% c(0, 0.5))) paste("alpha =", approx$power),
    if (isFALSE(approx[["refit"]])) "no refit"
  )
}

learning_label <- function(entry, study) {
  learn <- entry[["learn"]]
  if (entry$shared) {
    moves <- length(points_learned(entry, study)) > 0L
    if (moves) "points learned" else if (!is.null(learn)) "nothing learned"
  } else if (!is.null(learn)) {
    words <- c(kernel = "kernel", noise = "noise", inducing = "points")[learn]
    paste(if (length(words) == 0L) "nothing" else paste(words, collapse = " + "), "learned")
  }
}

#' What an entry with shared hyperparameters still learns: "inducing", or nothing
#' @noRd
points_learned <- function(entry, study) {
  learn <- entry[["learn"]] %||% study$arguments[["learn"]] %||% entry$approx$learn
  kernel <- study$arguments[["kernel"]] %||% study$arguments[["start"]]$kernel
  terms <- if (inherits(kernel, "gp_kernel")) custom_terms(kernel)
  fixed <- any(vapply(terms, function(term) is.null(term$inputs), NA))
  intersect(learn, "inducing"[inducing_count(entry$approx, 2L) > 0L && !fixed])
}
