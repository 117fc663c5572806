local_text <- function(lines, encoding = "UTF-8", end = "\n", open = file, env = parent.frame()) {
  path <- withr::local_tempfile(fileext = ".csv", .local_envir = env)
  connection <- open(path, "wb")
  on.exit(close(connection))
  text <- enc2utf8(paste0(lines, end, collapse = ""))
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], connection)
  path
}

read_for <- function(path, formula = y ~ ., ...) {
  read_shard(path, gp_shards(path, ...)$read, list(formula = formula))
}

expect_refusal <- function(path, pattern) {
  testthat::expect_error(read_for(path), pattern, class = "leangp_error_data")
}
