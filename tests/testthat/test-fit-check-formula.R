test_that("a factor in both kernel and trend warns, and a number only fails its check", {
  expect_warning(
    sparse_gp(len ~ supp + dose, ToothGrowth, trend = ~supp), "`supp`",
    class = "leangp_warning_overlap"
  )
  expect_no_warning(line <- sparse_gp(len ~ supp + dose, ToothGrowth, trend = ~ log(dose)))
  expect_match(check_row(line, "overlap")$advice, "`dose`")
  for (formula in c(len ~ dose, len ~ s(dose, by = supp))) {
    expect_true(check_row(sparse_gp(formula, ToothGrowth, trend = ~supp), "overlap")$ok)
  }
})

test_that("an unused geometry is reported, unless the coordinates are inputs", {
  skip_if_not_installed("sf")
  shocks <- sf::st_as_sf(quakes[1:60, ], coords = c("long", "lat"), crs = 4326, remove = FALSE)
  expect_message(
    fit <- sparse_gp(stations ~ mag, shocks), "add `geometry`",
    class = "leangp_message_formula"
  )
  expect_false(check_row(fit, "geometry")$ok)
  expect_message(sparse_gp(depth ~ 1, shocks), "add `geometry`")
  expect_silent(sparse_gp(depth ~ long + lat, shocks))
  expect_true(check_row(sparse_gp(depth ~ geometry, shocks), "geometry")$ok)
})
