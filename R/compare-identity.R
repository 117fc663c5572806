# What an entry or a study depends on, as a digest. A label is only for printing.

#' @param study List, whose data's columns hide any variables of their names in the workspace.
#' @noRd
identity_of <- function(value, study) {
  study_digest(with_captures(value, names(study$arguments$data)))
}

#' A value in which each function and formula is its code, with the values that the code finds
#' @param seen Character: the names that are already being followed, which ends recursion.
#' @noRd
with_captures <- function(value, columns, seen = character()) {
  if (is.list(value) && !is.data.frame(value)) {
    return(`attributes<-`(lapply(unclass(value), with_captures, columns, seen), attributes(value)))
  }
  env <- if (is.function(value) || inherits(value, "formula")) environment(value)
  if (is.null(env) || isNamespace(env)) {
    return(value)
  }
  free <- if (is.function(value)) free_symbols(value) else all.names(value)
  found <- capture_symbols(sort(free, method = "radix"), env, seen)$values
  for (name in intersect(columns, names(found))) {
    if (identical(get0(name, env), get0(name, globalenv()))) found[[name]] <- NULL
  }
  list(value, unname(Map(function(own, name) {
    with_captures(own, columns, c(seen, name))
  }, found, names(found))))
}

# The settings of a control that cannot change a result.
without_resources <- function(arguments) {
  arguments$control[c("threads", "memory_limit")] <- NULL
  arguments
}

#' The digest that is the same for fits of one model, on any data and splits
#' @noRd
entry_id <- function(entry, study) {
  arguments <- without_resources(study$arguments)
  arguments$data <- NULL
  if (is_rival(entry) && !entry$shared) arguments <- only_fields(arguments, c("weights", "family"))
  arguments[names(entry)] <- entry
  arguments <- arguments[order(names(arguments), method = "radix")]
  substr(identity_of(list(arguments, study$level, study[["time_limit"]]), study), 1L, 12L)
}
