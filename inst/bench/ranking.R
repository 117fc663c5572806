# Every approximation, ranked by its error at equal time, and how often equal methods differ.
set.seed(1)
sets <- c(kin40k = "kin40k", `pumadyn-32nm` = "pumadyn32nm", pol = "pol", map = "precipitation")
sets <- lapply(sets, read_data)
some <- function(rows, most) rows[sample.int(nrow(rows), min(nrow(rows), most)), ]
at_sizes <- function(make, sizes, ...) lapply(sizes, make, ...)
few <- c(25, 100, 300)
many <- c(100, 400, 1200)
entries <- c(
  at_sizes(approx_subset, c(500, 2000, 6000)), at_sizes(approx_sor, many),
  at_sizes(approx_dtc, many), at_sizes(approx_vfe, few), at_sizes(approx_vfe, few, bound = "tight"),
  at_sizes(approx_pep, few), at_sizes(approx_fitc, few), at_sizes(approx_pitc, many),
  at_sizes(approx_local, many), at_sizes(approx_pic, many),
  at_sizes(function(k) approx_vecchia(neighbours = k), c(10, 30, 80)),
  at_sizes(approx_gplasso, few[-1L]), at_sizes(approx_icf, many[-1L]), list(approx_exact())
)
study <- compare_approx(
  y ~ ., lapply(sets, function(set) some(set$train, 10000)), entries,
  test = lapply(sets, function(set) some(set$test, 3000)),
  shared = TRUE, exact = FALSE, time_limit = 20, control = gp_control(max_iter = 100)
)
saveRDS(study, output_file("ranking.rds"))
grDevices::png(output_file("ranking.png"), 7, 8, "in", res = 110)
plot(study, "rmse")
grDevices::dev.off()

study$time <- study$fit_time + study$predict_time
study$name <- sub(" *[(,].*", "", study$approx)
write_table("ranking", stack_rows(c(1, 10), function(budget) {
  errors <- ifelse(!study$failed & study$time <= budget, study$rmse, Inf)
  best <- tapply(errors, study[c("name", "data")], min)
  ratios <- sweep(best, 2L, apply(best, 2L, min), "/")
  table <- data.frame(budget, name = rownames(best), ratios, rank = rowMeans(apply(best, 2L, rank)))
  table[order(table$rank), ]
}))

# Two rivals are equal if each has one of two like predictors, or each takes rows at random.
on <- function(name) function(train, test) predict(stats::lm(train[c("y", name)]), test)
at_random <- function(skip) {
  function(train, test) {
    stats::runif(skip)
    predict(stats::lm(y ~ a + b, some(train, 30)), test)
  }
}
pairs <- list(predictors = list(on("a"), on("b")), rows = list(at_random(0), at_random(50)))
designs <- list(
  `One split` = list(), `One test set, 5 repeats` = list(test = 1:40, repeats = 5),
  `5 folds` = list(folds = 5), `10 random splits` = list(repeats = 10)
)
replicates <- as.integer(Sys.getenv("LEANGP_BENCH_REPLICATES", "200"))
write_table("ranking-null", stack_rows(names(designs), function(design) {
  data.frame(design, lapply(pairs, function(pair) {
    mean(replicate(replicates, {
      rows <- data.frame(a = stats::rnorm(200), b = stats::rnorm(200))
      rows$y <- rows$a + rows$b + stats::rnorm(200)
      arguments <- c(list(y ~ a + b, rows, pair, exact = FALSE), designs[[design]])
      min(summary(do.call(compare_approx, arguments))$p_value, na.rm = TRUE) < 0.05
    }))
  }))
}))
