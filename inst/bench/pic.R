# The PIC paper's error against time, at fixed hyperparameters, and PIC's growth with the rows.

kin <- read_data("kin40k")
set.seed(1)
start <- sparse_gp(y ~ ., kin$train, approx_subset(2000), kernel_se())
run <- function(label, size, approx) {
  set.seed(1)
  time <- seconds({
    fit <- sparse_gp(y ~ ., kin$train, approx, start = start, learn = character())
    found <- predict(fit, kin$test, se.fit = TRUE)
  })
  row <- score_row(label, kin$test$y, found$fit, found$se.fit^2 + sigma(fit)^2, time, 0)
  data.frame(label, size, time, row[c("mse", "nlpd")])
}
table <- stack_rows(c(125, 250, 500, 1000, 2000), function(size) {
  rbind(
    run("FITC", size, approx_fitc(size, "random")), run("local GPs", size, approx_local(size)),
    run("PIC", size, approx_pic(size, "random", size))
  )
})
write_table("pic", table)
write_curves("pic", table, "time", "mse")

times <- vapply(c(1e5, 1e6), function(n) {
  data <- simulate_inputs(n, 8)
  median(replicate(3, seconds({
    objective <- gp_objective(
      y ~ ., data, approx_pic(128, block_size = 128), kernel_se(2, 1),
      noise_sd = 0.3
    )
    objective$gr(objective$par)
  })))
}, 0)
write_table(
  "pic-growth", data.frame(n = c(1e5, 1e6), with_clustering = times, ratio = times / times[[1]])
)
