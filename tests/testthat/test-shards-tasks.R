data <- toy_data(300)
data$group <- rep(c("u", "v", "w"), each = 100)
new <- transform(toy_data(9, seed = 2), group = c("w", "v", "u"))
thirds <- split(data, data$group)

test_that("blocks made by a rule do not depend on the workers", {
  shards <- gp_shards(local_shards(thirds))
  approx <- approx_pic(9, block_size = 30)
  expect_same_model(fit_to(shards, approx, local_cluster()), fit_to(shards, approx), new)
})

test_that("an unreadable, mismatched or changed shard is named", {
  faults <- list(
    "not a table", thirds$v[names(data) != "b"], transform(thirds$v, a = as.character(a)),
    transform(thirds$v, b = Inf)[1:3, ]
  )
  for (cluster in list(NULL, local_cluster())) {
    for (fault in faults) {
      shards <- gp_shards(local_shards(list(thirds$u, fault)))
      control <- gp_control(cluster = cluster)
      expect_error(
        fit_fixed(shards, approx_vfe(5), control = control), "part2",
        class = "leangp_error_shard"
      )
    }
  }
  expect_error(
    fit_fixed(gp_shards("absent.csv"), approx_vfe(5)), "absent",
    class = "leangp_error_shard"
  )
  files <- local_shards(thirds[1])
  fit <- fit_fixed(gp_shards(files), approx_local(30))
  for (changed in list(thirds$v, transform(thirds$u, y = sort(y)))) {
    saveRDS(changed, files)
    expect_error(predict(fit, new), "part1", class = "leangp_error_shard")
  }
})
