# The default beside boosted trees and a forest, and on additive data beside mgcv.
source(bench_file("tables-data.R"), local = TRUE)

sets <- c(list(normal = regression_tables), family_tables)
table <- stack_rows(names(sets), function(kind) {
  beside_trees(sets[[kind]], kind, family = if (kind == "count") stats::poisson())
})
write_table("tables", table)
groups <- list(numeric = table$kind == "normal", other = table$kind != "normal", all = TRUE)
write_table("tables-summary", stack_rows(names(groups), function(name) {
  cbind(response = name, summarise_tables(table[groups[[name]], ]))
}))

sets <- c(list(normal = further_tables), further_classes)
further <- stack_rows(names(sets), function(kind) beside_trees(sets[[kind]], kind))
write_table("tables-further", further)
write_table("tables-further-summary", summarise_tables(further))

# One split of a small table whose noise varies says little about its coverage.
yacht <- read_data("yacht")$all
write_table("tables-yacht", stack_rows(1:10, function(seed) {
  set.seed(seed)
  held <- sample(nrow(yacht), nrow(yacht) / 4)
  measure(paste("split", seed), sparse_gp(y ~ ., yacht[-held, ]), yacht[held, ])
}))

additive_rows <- function(n) {
  x <- matrix(stats::runif(n * 10), n)
  truth <- 2 * sinpi(x[, 1]) + exp(2 * x[, 2]) + sinpi(6 * x[, 3]) + 3 * abs(x[, 4] - 0.4) + x[, 5]
  data.frame(x, y = truth + stats::rnorm(n, sd = 0.5), truth)
}

write_table("tables-additive", stack_rows(1:3, function(seed) {
  set.seed(seed)
  train <- additive_rows(1500)[1:11]
  test <- additive_rows(3000)
  smooths <- stats::reformulate(sprintf("s(X%d, k = 15)", 1:10), "y")
  fits <- list(quietly(sparse_gp(y ~ ., train)), mgcv::bam(smooths, data = train))
  errors <- vapply(fits, function(fit) sqrt(mean((predict(fit, test) - test$truth)^2)), 0)
  data.frame(
    seed,
    error = errors[[1]], over_gam = errors[[1]] / errors[[2]],
    cars_time = seconds(sparse_gp(dist ~ speed, datasets::cars))
  )
}))
