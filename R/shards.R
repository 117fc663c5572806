#' Data in several files
#'
#' Give this as the `data` of [sparse_gp()] to fit more rows than one process should hold. With a
#' cluster in [gp_control()], each worker reads its own files and keeps their rows. Without one, the
#' files are read in turn, and each step streams copies of them from `tempdir()`.
#'
#' It works with SoR, DTC, VFE, FITC, local GPs, PITC and PIC. The fitting process sees only a
#' sample of about 20,000 rows, with every level of each factor. That sample sets the starting
#' values, and the constants of terms such as `poly()` and `scale()`, for all shards alike.
#'
#' A block never spans two shards, so shards that cover separate regions give the best blocks.
#' Predictions by local GPs and PIC read the shards that they touch again, in the calling process.
#' The fit keeps only 200 rows, for plots, and so has no fitted values or leave-one-out predictions.
#'
#' @param files Character: the paths, as the workers see them.
#' @param read Function of one path that returns a data frame. `NULL` is [readRDS()] for `.rds`
#'   files and [utils::read.csv()] for others.
#' @return A `gp_shards`.
#' @examples
#' files <- replicate(4, tempfile(fileext = ".rds"))
#' invisible(Map(saveRDS, split(quakes, 1:4), files))
#' sparse_gp(depth ~ lat + long, gp_shards(files), approx_vfe(20))
#' unlink(files)
#' @export
gp_shards <- function(files, read = NULL) {
  if (!is.character(files) || length(files) == 0L || anyNA(files) || anyDuplicated(files)) {
    reject("files", "one or more distinct paths", files)
  }
  if (!is.null(read) && !is.function(read)) reject("read", "a function", read)
  home <- if (!is.null(read)) environment(read)
  if (!is.null(home) && !isNamespace(home)) read <- lean_function(read, ".read", character())
  # Workers, and later predictions, may have another working directory.
  structure(list(files = normalizePath(files, mustWork = FALSE), read = read), class = "gp_shards")
}

#' @export
print.gp_shards <- function(x, ...) {
  cat(length(x$files), " shards: ", enumerate(basename(x$files), ""), "\n", sep = "")
  invisible(x)
}
