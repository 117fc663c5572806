read_shard <- function(file, read) {
  if (is.null(read)) {
    if (!file.exists(file)) abort("data", "There is no such file.")
    read <- if (grepl("\\.rds$", file, ignore.case = TRUE)) readRDS else utils::read.csv
  }
  table <- read(file)
  if (!is.data.frame(table) && !is.matrix(table)) reject("read", "a reader of data frames", table)
  table
}
