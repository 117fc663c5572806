# Shared by demo.R and test.R, which are run from the package's folder.
if (!file.exists("DESCRIPTION")) stop("Run this from leangp's top folder.")
if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = "-j2")
if (identical(unname(getOption("repos")), "@CRAN@")) utils::chooseCRANmirror(ind = 1)

# A script cannot answer R's question about making a personal library.
if (file.access(.libPaths()[[1]], 2) != 0) {
  personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][[1]]
  dir.create(personal, showWarnings = FALSE, recursive = TRUE)
  .libPaths(c(personal, .libPaths()))
}

install_missing <- function(packages) {
  absent <- function() Filter(function(name) system.file(package = name) == "", packages)
  if (length(absent()) > 0) utils::install.packages(absent())
  if (length(absent()) > 0) stop("Could not install ", toString(absent()))
}

# Builds a copy, so that no objects are left in the sources and none left there are used.
install_leangp <- function(library = .libPaths()[[1]], options = NULL) {
  install_missing(c("Rcpp", "RcppEigen", "RcppParallel"))
  copy <- file.path(tempfile(), "leangp")
  dir.create(copy, recursive = TRUE)
  file.copy(c("DESCRIPTION", "NAMESPACE", "R", "inst", "man", "src"), copy, recursive = TRUE)
  unlink(list.files(file.path(copy, "src"), "\\.(o|so|dll)$", full.names = TRUE, recursive = TRUE))
  arguments <- c("CMD", "INSTALL", options, "-l", shQuote(c(library, copy)))
  if (system2(file.path(R.home("bin"), "R"), arguments) != 0) stop("leangp did not install.")
}
