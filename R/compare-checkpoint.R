# A checkpoint is a file of serialised records, so that adding a fit does not rewrite the others.
# The first record identifies the study. Each later one is a split or a finished fit.

#' @return A journal: a list of the `splits` and the `results` that the file holds, and a function
#'   that will `add` a record.
#' @noRd
open_checkpoint <- function(path, design) {
  if (is.null(path)) {
    return(list(add = function(record) NULL))
  }
  if (!is_string(path) || dir.exists(path)) reject("checkpoint", "the name of a file", path)
  study <- design$study
  study$arguments <- without_resources(study$arguments)
  study$all_shared <- NULL
  header <- list(leangp_checkpoint = 2L, study = identity_of(list(study, design$division), study))
  records <- if (isTRUE(file.size(path) > 0)) read_records(path) else list(header)
  if (length(records) == 0L || !identical(names(records[[1L]]), names(header))) {
    abort("argument", "`checkpoint` names a file that is not a study's checkpoint: ", path, ".")
  }
  if (identical(records[[1L]]$leangp_checkpoint, 1L)) {
    records <- migrate_checkpoint(records, header, entry_keys(design), study, design)
  }
  if (!identical(records[[1L]], header)) {
    abort(
      "argument", "The checkpoint ", path, " is from a study with other data or settings. Name ",
      "another file, or delete this one."
    )
  }
  # A killed run may have left half a record, behind which new ones could not be read.
  whole <- paste0(path, ".part")
  write_records(records, whole, "wb")
  file.rename(whole, path)
  journal <- list(splits = list(), results = list())
  for (record in records[-1L]) journal[[record$kind]][[record$key]] <- migrate_parts(record$value)
  c(journal, list(add = function(record) write_records(list(record), path, "ab")))
}

# What a fit's record is known by, less the number of its split.
entry_keys <- function(design, ids = vapply(design$entries, entry_id, "", design$study)) {
  paste(names(design$entries), ids, design$study$all_shared)
}

read_records <- function(path) {
  connection <- file(path, "rb")
  on.exit(close(connection))
  records <- list()
  repeat {
    record <- tryCatch(unserialize(connection), error = function(error) NULL)
    if (!is.list(record)) break
    records[[length(records) + 1L]] <- record
  }
  records
}

write_records <- function(records, path, mode) {
  connection <- tryCatch(suppressWarnings(file(path, mode)), error = function(error) {
    abort("argument", "The checkpoint cannot be written in ", dirname(path), ".")
  })
  on.exit(close(connection))
  for (record in records) serialize(record, connection)
}
