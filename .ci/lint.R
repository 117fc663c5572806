# lintr finds a package's own functions through its namespace, and a test's through its helpers.
suppressWarnings(pkgload::load_all(compile = FALSE, quiet = TRUE))
for (file in c(
  "inst/bench/common.R", "inst/bench/tables-data.R", "inst/bench/peers-fits.R",
  "inst/scripts/robot-arm.R", "inst/scripts/setup.R"
)) {
  source(file)
}
folders <- c(".ci", "R", "inst", "tests", "vignettes")
files <- list.files(folders, "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE)
lint_file <- lintr::lint
lints <- do.call(c, parallel::mclapply(setdiff(files, "R/RcppExports.R"), lint_file))

# lintr does not know an S3 method whose generic is in another file or a suggested package.
methods <- parseNamespaceFile(basename(getwd()), dirname(getwd()))$S3methods
is_method <- function(lint) {
  lint$linter %in% c("object_name_linter", "object_length_linter") &&
    sub(" <- .*", "", lint$line) %in% paste0(methods[, 1], ".", methods[, 2])
}
lints <- Filter(Negate(is_method), lints)
for (lint in lints) print(lint)
quit(status = as.integer(length(lints) > 0))
