# How often 95% intervals from the default fit cover the simulated truth, under each family. Every
# replicate has its own smooth functions. LEANGP_BENCH_REPLICATES sets their number, and
# LEANGP_BENCH_FAMILIES is a regular expression that picks families.
source(bench_file("likelihoods-data.R"), local = TRUE)

replicates <- as.integer(Sys.getenv("LEANGP_BENCH_REPLICATES", "40"))
kinds <- c("coefficient", "function", "zero", "class_1", "class_2", "class_3", "response")

covers <- function(limits, truth) mean(limits[, "lwr"] <= truth & truth <= limits[, "upr"])

# The share of each response's step in the distribution function that lies in the central 95%.
# This is the mean of a randomised interval's coverage, so discrete responses also aim at 0.95.
central_share <- function(below, upto) {
  inside <- pmin(upto, 0.975) - pmax(below, 0.025)
  ifelse(upto > below, pmax(inside, 0) / (upto - below), inside >= 0)
}

response_coverage <- function(fit, new, support) {
  y <- new$y
  cdf <- function(at) {
    times <- unique(at)
    above <- matrix(predict(fit, new, type = "survival", times = times), nrow(new))
    1 - above[cbind(seq_along(at), match(at, times))]
  }
  if (support == "classes") {
    chances <- predict(fit, new)
    below <- rowSums(chances * (col(chances) < as.integer(y)))
    return(mean(central_share(below, below + chances[cbind(seq_along(y), as.integer(y))])))
  }
  if (support == "counts") {
    return(mean(central_share(cdf(y - 1), cdf(y))))
  }
  limits <- predict(fit, new, interval = "prediction")
  inside <- limits[, "lwr"] <= y & y <= limits[, "upr"]
  if (any(y == 0)) inside[y == 0] <- central_share(0, cdf(0 * y))[y == 0]
  mean(inside)
}

coverages <- function(fit, data, support) {
  truth <- data$truth
  found <- stats::setNames(rep(NA_real_, length(kinds)), kinds)
  # The intercept is left out, because the function's own mean is confounded with it.
  limits <- stats::confint(fit)
  limits <- limits[!grepl("(Intercept)", rownames(limits), fixed = TRUE), ]
  found[["coefficient"]] <- covers(`colnames<-`(limits, c("lwr", "upr")), truth$coefficients)
  limits <- predict(fit, data$test, interval = "confidence")
  if (support == "classes") {
    for (k in 1:3) found[[paste0("class_", k)]] <- covers(limits[, k, ], truth$mean[, k])
  } else {
    found[["function"]] <- covers(limits, truth$mean)
  }
  if (!is.null(truth$zero)) {
    limits <- predict(fit, data$test, type = "zero", interval = "confidence")
    found[["zero"]] <- covers(limits, truth$zero)
  }
  found[["response"]] <- response_coverage(fit, data$test, support)
  found
}

# Such small fits gain more from separate processes than from threads.
cluster <- parallel::makeCluster(threads)
parallel::clusterCall(cluster, function(libraries, common) {
  .libPaths(libraries)
  source(common)
  options(leangp.threads = 1)
}, .libPaths(), bench_file("common.R"))

results <- lapply(chosen_families, function(case) {
  time <- seconds(runs <- parallel::clusterApplyLB(cluster, seq_len(replicates), function(seed) {
    set.seed(seed)
    data <- simulate_family(case, 450, 200)
    tryCatch(coverages(fit_family(case, data$train), data, case$support), error = conditionMessage)
  }))
  failures <- unlist(Filter(is.character, runs))
  for (failure in unique(failures)) message("A replicate failed: ", failure)
  found <- vapply(Filter(is.numeric, runs), identity, numeric(length(kinds)))
  list(found = found, failed = length(failures), time = time)
})
parallel::stopCluster(cluster)

by_family <- function(statistic) {
  stack_rows(names(results), function(family) {
    result <- results[[family]]
    values <- stats::setNames(lapply(seq_along(kinds), \(k) statistic(result$found[k, ])), kinds)
    data.frame(family, values, result[c("failed", "time")], check.names = FALSE)
  })
}

write_table("calibration", by_family(mean))
# Intervals from one fit tend to miss together, so a coverage's error comes from the replicates.
errors <- by_family(function(values) stats::sd(values) / sqrt(length(values)))
write_table("calibration-errors", errors[c("family", kinds)])
