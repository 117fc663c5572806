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

# Compilers print thousands of lines, which matter only when the build fails.
stop_with_logs <- function(logs, ...) {
  for (log in logs) message(paste(readLines(log, warn = FALSE), collapse = "\n"))
  stop(..., call. = FALSE)
}

least_versions <- c(data.table = "1.16.0")

install_missing <- function(packages, ...) {
  is_absent <- function(name) {
    system.file(package = name) == "" ||
      (name %in% names(least_versions) && utils::packageVersion(name) < least_versions[[name]])
  }
  for (name in packages) {
    if (!is_absent(name)) next
    message("Installing ", name, " and what it needs...")
    folder <- tempfile("logs")
    utils::install.packages(name, quiet = TRUE, keep_outputs = folder, ...)
    if (is_absent(name)) {
      logs <- list.files(folder, "\\.out$", full.names = TRUE)
      failed <- Filter(function(log) is_absent(sub("\\.out$", "", basename(log))), logs)
      stop_with_logs(failed, "Could not install ", name, ".")
    }
  }
}

# Installs a package that only the tests use, unoptimised because that compiles sooner. It and
# what it needs enter `library` together, so a failure cannot leave versions that disagree.
install_optional <- function(package, library) {
  staging <- paste0(library, "-staging")
  unlink(staging, recursive = TRUE)
  for (folder in c(library, staging)) dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  .libPaths(c(staging, library, .libPaths()))
  makevars <- tempfile("Makevars")
  writeLines(paste0(c("C", "CXX", "CXX11", "CXX14", "CXX17", "CXX20"), "FLAGS = -O0"), makevars)
  Sys.setenv(R_MAKEVARS_USER = makevars)
  install_missing(package, Ncpus = 2L, INSTALL_opts = c("--no-docs", "--no-byte-compile"))
  built <- list.files(staging)
  unlink(file.path(library, built), recursive = TRUE)
  stopifnot(file.rename(file.path(staging, built), file.path(library, built)))
  unlink(staging, recursive = TRUE)
}

# Builds a copy, so that no objects are left in the sources and none left there are used.
# Stripping takes the library from 10 MB to under one.
install_leangp <- function(library = .libPaths()[[1]], options = "--strip") {
  install_missing(c("Rcpp", "RcppEigen", "RcppParallel"))
  install_missing(c("data.table", "globals", "parallelly", "withr"))
  copy <- file.path(tempfile(), "leangp")
  dir.create(copy, recursive = TRUE)
  file.copy(c("DESCRIPTION", "NAMESPACE", "R", "inst", "man", "src"), copy, recursive = TRUE)
  unlink(list.files(file.path(copy, "src"), "\\.(o|so|dll)$", full.names = TRUE, recursive = TRUE))
  arguments <- c("CMD", "INSTALL", options, "-l", shQuote(c(library, copy)))
  log <- tempfile("log")
  message("Compiling leangp, which takes a few minutes...")
  status <- system2(file.path(R.home("bin"), "R"), arguments, stdout = log, stderr = log)
  if (status != 0) stop_with_logs(log, "leangp did not install.")
}
