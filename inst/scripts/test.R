# Installs leangp in a temporary library and runs its tests, or those whose files match an argument.
# Tests that need a suggested package are skipped without it.
source("inst/scripts/setup.R")
install_missing(c("testthat", "withr"))
library <- tempfile("library")
dir.create(library)
install_leangp(library)

# This library comes after the build, which must not see it. Workers find it through R_LIBS.
optional <- Filter(dir.exists, Sys.getenv("LEANGP_TEST_LIBRARY"))
.libPaths(c(optional, .libPaths()))
.libPaths(c(library, .libPaths()))
Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), NOT_CRAN = "true")
if (!nzchar(Sys.getenv("TESTTHAT_PARALLEL"))) Sys.setenv(TESTTHAT_PARALLEL = "TRUE")
# With many packages loaded, workers that start with a small heap spend long collecting garbage.
Sys.setenv(R_NSIZE = "12M", R_VSIZE = "600M")

filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter[[1]], reporter = "check", package = "leangp",
  load_package = "installed", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error
cat(sum(!failed & !results$skipped), "passed,", sum(failed), "failed\n")
quit(status = as.integer(any(failed)))
