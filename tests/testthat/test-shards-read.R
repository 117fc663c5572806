clean <- data.frame(x = c(1.5, -0.25, 1234.5), town = c("K\u00f6ln", "a b", "Rio"), y = 1:3)
lines <- c("x,town,y", "1.5,K\u00f6ln,1", "-0.25,a b,2", "1234.5,Rio,3")

test_that("marked or stated encodings are decoded, and others are named", {
  marked <- c(paste0("\ufeff", lines[1]), lines[-1])
  for (encoding in names(byte_order_marks)) {
    expect_identical(read_for(local_text(marked, encoding)), clean)
  }
  legacy <- local_text(lines, "latin1")
  expect_identical(read_for(legacy, encoding = "latin1"), clean)
  expect_identical(read_for(local_text(c("# coding: latin-1", lines), "latin1")), clean)
  expect_identical(read_for(legacy)$x, clean$x)
  expect_error(sparse_gp(y ~ ., gp_shards(legacy), "vfe"), "`encoding`", class = "leangp_error")
  expect_refusal(local_text(sub("town", "Gr\u00f6\u00dfe", lines), "latin1"), "`encoding`")
  expect_refusal(local_text(lines, "UTF-16LE"), "`encoding`")
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(read_for(local_text(marked)), clean)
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
  expect_refusal(local_text(c(lines, "1,a,b,4")), "Line 5 has 4 fields")
  expect_refusal(local_text(c(lines, "1,5\" pipe,4", "2,6\" pipe,5")), "Line 5 has a quote")
  expect_refusal(local_text(c(lines, "1,\"open,4", "2,b,5")), "Line 5 has a quote")
  for (bad in list(list(encoding = "none"), list(dec = ";"), list(read = readRDS, dec = ","))) {
    expect_error(do.call(gp_shards, c("a.csv", bad)), class = "leangp_error_argument")
  }
})
