#' A digest of a value, which is the same in every session
#'
#' Functions and formulas count by their code alone.
#' Saved checkpoints and fits hold such digests, so the bytes that are hashed must not change.
#' @param plain Function that replaces a value within by what identifies it.
#' @return A string.
#' @noRd
digest_of <- function(value, plain = identity) {
  path <- tempfile()
  on.exit(unlink(path))
  connection <- file(path, "wb")
  write <- function(value) {
    value <- plain(value)
    if (is.function(value)) value <- utils::removeSource(value)
    if (is.function(value) || is.language(value)) value <- deparse(value, control = NULL)
    writeBin(c(typeof(value), names(value), as.character(length(value))), connection)
    if (is.factor(value)) value <- as.character(value)
    if (is.list(value)) {
      lapply(unclass(value), write)
    } else if (is.atomic(value) && !is.null(value)) {
      values <- as.vector(unclass(value))
      if (is.character(values)) values <- enc2utf8(values)
      writeBin(values, connection, endian = "little")
    }
  }
  tryCatch(write(value), finally = close(connection))
  unname(tools::md5sum(path))
}
