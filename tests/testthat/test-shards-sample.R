fit_small <- function(formula, rows, ...) {
  sparse_gp(formula, rows, approx_vfe(3), ..., learn = character())
}

test_that("what only rows outside the spaced sample show is found", {
  many <- transform(toy_data(24000), f = c("u", "v"), g = "p", rare = 0, id = paste0("s", 1:6000))
  unseen <- setdiff(1:24000, spaced_rows(24000, 20000))
  many$g[many$f == "u" & many$a > 0.5] <- "q"
  many[unseen[100], c("f", "g")] <- c("v", "q")
  many$rare[unseen[2000]] <- 1
  many$a[unseen[3000]] <- NA
  shards <- gp_shards(local_shards(list(many)))
  fit <- fit_small(y ~ a, shards, trend = ~ f * g + rare, na.action = na.pass)
  expect_equal(nobs(fit), 24000)
  expect_named(Filter(is.finite, coef(fit)), names(coef(stats::lm(y ~ f * g + rare, many))))
  expect_length(fit_small(y ~ b + (1 | id), shards)$blueprint$types$id$levels, 6000)
})

test_that("weights or a subset that would differ by shard are refused, and na.fail() fails", {
  data <- toy_data(60)
  shards <- gp_shards(local_shards(split(data, data$a > 0.5)))
  refused <- function(...) expect_error(..., class = "leangp_error_unsupported")
  refused(sparse_gp(y ~ a, shards, "vfe", weights = w / mean(w)), "`weights`")
  refused(sparse_gp(y ~ a, shards, "vfe", subset = a > median(a)), "`subset`")
  gaps <- gp_shards(local_shards(list(data, transform(data, a = NA))))
  expect_error(fit_small(y ~ a, gaps, na.action = na.fail), "part2", class = "leangp_error_shard")
})

test_that("an ordered factor keeps its order where shards declare only some levels", {
  join <- function(...) join_variables(lapply(list(...), function(x) list(x = ordered(x, x))))$x
  sizes <- c("low", "mid", "high")
  expect_identical(join(a = sizes[-2], b = sizes), ordered(c(sizes[-2], sizes), sizes))
  expect_error(join(a = sizes, b = rev(sizes)), class = "leangp_error_shard")
})
