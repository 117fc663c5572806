# Usage: Rscript inst/bench/run.R DATA_FOLDER OUTPUT_FOLDER [PART ...]
# README.md describes the parts, the data and how the peers are set up.
parts <- c(
  "engine", "accuracy", "peers", "learning", "tables", "series", "default", "families",
  "families-gpboost", "calibration", "likelihoods", "amounts", "choice", "terms", "groups",
  "answers", "spatial", "checks", "study", "ranking", "exact", "scale", "spgp", "pic", "gplasso",
  "optimise", "sobol", "everyday", "cycles", "intervals", "solvers"
)
arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) < 2 || !all(arguments[-(1:2)] %in% parts)) {
  stop("Give a data folder, an output folder and any of these parts: ", toString(parts))
}
if (length(arguments) > 2) parts <- arguments[-(1:2)]
dir.create(arguments[[2]], showWarnings = FALSE, recursive = TRUE)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
Sys.setenv(
  LEANGP_BENCH_HOME = normalizePath(dirname(script)),
  LEANGP_BENCH_DATA = normalizePath(arguments[[1]]),
  LEANGP_BENCH_OUT = normalizePath(arguments[[2]])
)
source(file.path(dirname(script), "common.R"))
cat(R.version.string, "with", extSoftVersion()[["BLAS"]], "on", threads, "threads\n")
for (part in parts) source(bench_file(paste0(part, ".R")), local = new.env())
