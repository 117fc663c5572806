clean <- data.frame(x = c(1.5, -0.25, 1234.5), town = c("K\u00f6ln", "a b", "Rio"), y = 1:3)
lines <- c("x,town,y", "1.5,K\u00f6ln,1", "-0.25,a b,2", "1234.5,Rio,3")

test_that("a stated encoding is decoded, and any other but UTF-8 is named", {
  marked <- c(paste0("\ufeff", lines[1]), lines[-1])
  expect_identical(read_for(local_text(marked)), clean)
  wide <- local_text(marked, "UTF-16LE")
  expect_identical(read_for(wide, encoding = "UTF-16"), clean)
  legacy <- local_text(lines, "latin1")
  expect_identical(read_for(legacy, encoding = "latin1"), clean)
  expect_identical(read_for(legacy, y ~ x)$x, clean$x)
  for (path in c(wide, legacy, local_text(lines, "UTF-16LE"))) expect_refusal(path, "`encoding`")
  expect_error(read_for(legacy, encoding = "UTF-8"), "`encoding`", class = "leangp_error_shard")
})

test_that("compressed files are opened, whatever their names", {
  for (open in c(gzfile, bzfile, xzfile)) {
    expect_identical(read_for(local_text(lines, open = open)), clean)
  }
  skip_if(Sys.which("zip") == "")
  archive <- withr::local_tempfile(fileext = ".zip")
  utils::zip(archive, local_text(lines), "-jq", zip = "zip")
  expect_identical(read_for(archive), clean)
  utils::zip(archive, local_text(lines), "-jq", zip = "zip")
  expect_refusal(archive, "archive of 2 files")
})

test_that("Parquet is read", {
  skip_if_not_installed("nanoparquet")
  path <- withr::local_tempfile()
  nanoparquet::write_parquet(clean, path)
  expect_identical(read_for(path), clean)
})

test_that("a broken file or setting is refused with its cause", {
  expect_refusal(local_text(""), "empty")
  expect_refusal(local_text(c(lines, "1,a,b,4", lines[2])), "line 5")
  expect_refusal(local_text(c(lines, "1,\"open,4", "2,b,5")), "regular table")
  for (bad in list(list(encoding = "none"), list(dec = ";"), list(read = readRDS, dec = ","))) {
    expect_error(do.call(gp_shards, c("a.csv", bad)), class = "leangp_error_argument")
  }
})
