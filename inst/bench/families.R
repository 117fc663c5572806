# What a family costs over a normal fit, and noise that varies.
data <- simulate_inputs(20000, 6)
data$yes <- stats::rbinom(20000, 1, stats::plogis(2 * data$y))
write_table("families-cost", stack_rows(list(approx_auto(), approx_vfe(100)), function(approx) {
  times <- vapply(list(stats::gaussian(), stats::binomial()), function(family) {
    set.seed(1)
    seconds(quietly(sparse_gp(yes ~ . - y, data, approx, family = family)))
  }, 0)
  data.frame(
    approx = format(approx), normal = times[[1]], binomial = times[[2]],
    ratio = times[[2]] / times[[1]]
  )
}))

binomial_memory <- function(rows) {
  data <- simulate_inputs(rows, 6)
  data$y <- stats::rbinom(rows, 1, stats::plogis(2 * data$y))
  before <- memory_mb("VmRSS")
  time <- seconds(fit <- quietly(sparse_gp(y ~ ., data, family = stats::binomial())))
  data.frame(rows, approx = format(fit$approx), time, added_mb = memory_mb() - before)
}
write_table("families-memory", stack_rows(c(4e4, 4e5), function(rows) {
  in_process(binomial_memory, rows)
}))

crash <- MASS::mcycle
set.seed(1)
fold <- sample(rep_len(1:10, nrow(crash)))
scores <- stack_rows(1:10, function(k) {
  test <- crash[fold == k, ]
  fit <- sparse_gp(accel ~ times, crash[fold != k, ], dispersion = ~times)
  ends <- predict(fit, test, interval = "prediction")
  rival <- mgcv::gam(list(accel ~ s(times, k = 20), ~ s(times)), mgcv::gaulss(), crash[fold != k, ])
  found <- predict(rival, test, type = "response", se.fit = TRUE)
  sd <- sqrt(found$se.fit[, 1]^2 + 1 / found$fit[, 2]^2)
  data.frame(
    part = ifelse(test$times < 14, "quiet", "loud"),
    coverage = test$accel >= ends[, 2] & test$accel <= ends[, 3],
    nlpd = vapply(seq_len(nrow(test)), function(i) gp_scores(fit, test[i, ])[["nlpd"]], 0),
    gaulss_nlpd = -stats::dnorm(test$accel, found$fit[, 1], sd, log = TRUE)
  )
})
write_table("families-dispersion", stats::aggregate(scores[-1], scores[1], mean))
