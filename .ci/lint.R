# lintr finds a package's own functions through its namespace, and a test's through its helpers.
suppressWarnings(pkgload::load_all(compile = FALSE, quiet = TRUE))
for (file in c("inst/bench/common.R", "inst/bench/mixed-data.R", "inst/scripts/setup.R")) source(file)
folders <- c(".ci", "R", "inst", "tests", "vignettes")
files <- list.files(folders, "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE)
lints <- parallel::mclapply(setdiff(files, "R/RcppExports.R"), lintr::lint)
lints <- Filter(length, lints)
invisible(lapply(lints, print))
quit(status = as.integer(length(lints) > 0))
