local_text <- function(lines, encoding = "UTF-8", end = "\n", open = file, env = parent.frame()) {
  path <- withr::local_tempfile(fileext = ".csv", .local_envir = env)
  connection <- open(path, "wb")
  on.exit(close(connection))
  text <- enc2utf8(paste0(lines, end, collapse = ""))
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], connection)
  path
}

# The files as one table, read as a fit reads them.
read_for <- function(paths, formula = y ~ ., ...) {
  read <- gp_shards(paths, ...)$read
  recipe <- list(formula = formula, trend = ~1, captured = capture_symbols(NULL, baseenv()))
  recipe$schema <- settle_schema(Filter(length, task_survey(NULL, paths, read, recipe)))
  do.call(rbind, lapply(paths, read_shard, read, recipe))
}

expect_refusal <- function(paths, pattern) {
  testthat::expect_error(read_for(paths), pattern, class = "leangp_error_shard")
}
