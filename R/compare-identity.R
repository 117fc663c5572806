# What an entry or a study depends on, as a digest. A label is only for printing.

#' @param study List, whose data's columns hide any variables of their names in the workspace.
#' @noRd
identity_of <- function(value, study) {
  study_digest(with_captures(value, names(study$arguments$data)))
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
