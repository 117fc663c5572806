# What a blueprint says about a frame's inputs, and the variables that they come from.

#' The raw variables that predictions need
#' @noRd
predictor_variables <- function(blueprint, labels = names(blueprint$terms)[-1L]) {
  intersect(unlist(lapply(blueprint$terms[labels], all.vars)), names(blueprint$variables))
}

unheld_variables <- function(blueprint) {
  setdiff(predictor_variables(blueprint), setdiff(blueprint$inputs, blueprint$flagged))
}

#' The variables that reach the model only as labels, such as a numeric group
#' @noRd
label_variables <- function(blueprint) {
  labelled <- vapply(blueprint$types, function(type) !is.null(type$levels), NA)
  setdiff(names(blueprint$variables), predictor_variables(blueprint, which(!labelled)))
}

# For each of the kernel's inputs, the label of the term that gives it.
input_owners <- function(blueprint) {
  labels <- blueprint$input_terms
  rep(labels, lengths(Map(input_names, blueprint$types[labels], labels)))
}

# A type for each of the kernel's inputs, where a matrix gives several.
input_types <- function(blueprint) {
  do.call(c, lapply(unname(blueprint$types[blueprint$input_terms]), function(type) {
    count <- length(input_names(type, ""))
    rep(list(if (type$kind == "matrix") list(kind = "numeric") else type), count)
  }))
}

# The numeric inputs outside `s()` and groups, other than the coordinates of a location.
free_numbers <- function(blueprint) {
  which(!blueprint$categorical & blueprint$bare & !is_bundled(blueprint))
}

#' The term of the trend that each of its kept columns belongs to
#' @noRd
trend_owners <- function(blueprint) {
  labels <- c("(Intercept)", attr(blueprint$trend_terms, "term.labels"))
  labels <- labels[blueprint$trend_assign + 1L]
  (if (length(labels) > 0L) labels else blueprint$trend_names)[blueprint$trend_kept]
}
